"""Times a case beside its peer, in turns, and gives the ratio with its spread."""

import statistics
import time
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Row:
    """One line of the benchmark table: a figure from each repeat, and what it must reach."""

    case: str
    against: str
    values: tuple[float, ...]
    at_least: float | None = None
    at_most: float | None = None
    unit: str = "x"
    note: str = ""

    @property
    def median(self):
        return statistics.median(self.values)

    @property
    def met(self):
        return (self.at_least is None or self.median >= self.at_least) and (
            self.at_most is None or self.median <= self.at_most
        )


def seconds(work, clock=time.process_time):
    """The time that `work()` takes, and its answer. Use a wall clock for other processes."""
    start = clock()
    answer = work()
    return clock() - start, answer


def peak_megabytes():
    """Linux only. `ru_maxrss` would include the peak of the process that started this one."""
    return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1e3


def speed_ratios(ours, peer, agree, *, scale=1.0, repeats=5, clock=time.process_time):
    """The peer's time over ours, for each repeat.

    `agree(our_answer, peer_answer)` must raise if they differ. `scale` is our count of samples over
    the peer's, where the peer is too slow to do as many.
    """
    agree(ours(), peer())  # also warms both up
    return tuple(scale * seconds(peer, clock)[0] / seconds(ours, clock)[0] for _ in range(repeats))
