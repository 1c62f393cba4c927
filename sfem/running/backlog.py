"""The samples still to be run, handed out in chunks whose size follows their measured cost."""

from collections import deque
from collections.abc import Iterable
from math import ceil

from sfem.running.job import Task

CHUNK_SECONDS = 0.25
LARGEST_CHUNK = 2**15
GROWTH = 8


class Pace:
    """Sizes chunks to take a quarter of a second, or longer if each call has a large fixed cost."""

    def __init__(self, vectorized: bool, timeout: float | None = None, size: int = 1) -> None:
        self.size = size
        self.vectorized = vectorized
        self._longest = timeout / 4 if timeout and vectorized else float("inf")
        self._quickest: dict[int, float] = {}
        self._probed = 0

    def observe(self, count: int, seconds: float) -> None:
        """Learn from a chunk of `count` samples that neither a probe nor imports have slowed."""
        seconds = max(seconds, 1e-6)
        self._quickest[count] = min(seconds, self._quickest.get(count, seconds))
        aim = min(max(CHUNK_SECONDS, 4 * self._fixed_cost()), self._longest)
        fitting = min(max(1, int(count * aim / seconds)), GROWTH * count, LARGEST_CHUNK)
        self.size = max(fitting, self.size) if seconds < aim else fitting
        if self.vectorized and len(self._quickest) == 1:
            self.size = max(self.size, 2)  # a second size shows the fixed cost

    def wants_probe(self, count: int) -> bool:
        """Whether to test a chunk for mixed samples: the first, and any far larger."""
        wanted = self.vectorized and count > max(1, 16 * self._probed)
        if wanted:
            self._probed = count
        return wanted

    def _fixed_cost(self) -> float:
        few, many = min(self._quickest), max(self._quickest)
        if not self.vectorized or few == many:
            return 0.0
        each = max(0.0, self._quickest[many] - self._quickest[few]) / (many - few)
        return min(self._quickest[few] - few * each, self._quickest[many])


class Backlog:
    """The stretches of `whole` that no worker has yet."""

    def __init__(self, whole: Task, spans: Iterable[range], pace: Pace) -> None:
        self.whole = whole
        self.pace = pace
        self.spans = deque(spans)
        self.count = sum(map(len, self.spans))

    def take(self, sharers: int = 1) -> Task:
        """The next chunk, small enough to leave work for each of `sharers`."""
        span = self.spans.popleft()
        self.count -= len(span)
        size = min(self.pace.size, ceil((self.count + len(span)) / sharers))
        self.give_back([span[size:]])
        task = self.whole.part(span[:size])
        return task._replace(probe=task.probe or self.pace.wants_probe(len(task.rows)))

    def give_back(self, spans: list[range]) -> None:
        """Put stretches at the front. They are never joined again."""
        self.spans.extendleft(span for span in reversed(spans) if span)
        self.count += sum(map(len, spans))
