"""Runs chunks on a Dask client or a concurrent.futures executor.

Each of the executor's tasks hands its chunk to a worker process of ours, on its own machine. So a
crash or a hang costs one sample there too, and threads do not share OpenSees' one model.
"""

import threading
import time
import uuid
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from contextlib import suppress
from typing import Any, NamedTuple

from sfem.errors import AnalysisError, EngineDisagreement, InputError
from sfem.running.backlog import Backlog, Pace
from sfem.running.job import Task
from sfem.running.pool import Pool, usable_cores
from sfem.running.results import Emit, Piece
from sfem.running.worker import HAND_BACK_SECONDS

IDLE_SECONDS = 5.0
LOST_TASKS = 3


class _Order(NamedTuple):
    token: str
    payload: bytes
    vectorized: bool
    timeout: float | None


class _Reply(NamedTuple):
    pieces: list[Piece]
    unfinished: list[range]
    seconds: float | None


class Remote:
    """Keeps an executor supplied with chunks. The executor stays the caller's, and stays open."""

    def __init__(
        self, executor: Any, payload: bytes, vectorized: bool, timeout: float | None
    ) -> None:
        self._client = executor if hasattr(executor, "get_executor") else None
        self._executor = executor.get_executor(pure=False) if self._client else executor
        self._order = _Order(uuid.uuid4().hex, payload, vectorized, timeout)
        self._running: dict[Future[_Reply], range] = {}
        self._lost: dict[int, int] = {}
        self._slots, self._counted = 1, -float("inf")

    def run(self, backlog: Backlog, emit: Emit) -> None:
        """Run the whole backlog."""
        while backlog.count or self._running:
            # Two tasks to a slot, so that one travels while the other runs.
            while backlog.count and len(self._running) < 2 * self._count_slots():
                task = backlog.take(self._slots)
                try:
                    self._running[self._executor.submit(_work, self._order, task)] = task.rows
                except Exception as error:
                    raise _broken(error) from error
            wait(self._running, 1.0, FIRST_COMPLETED)  # which does not see every cancelled one
            for future in [future for future in self._running if future.done()]:
                self._collect(future, backlog, emit)

    def close(self) -> None:
        """Withdraw what has not started, and end our workers where they can be reached."""
        while self._running:
            self._running.popitem()[0].cancel()
        _release(self._order.token)
        if self._client:
            with suppress(Exception):  # a cluster that is gone has no workers to end
                self._client.run(_release, self._order.token, on_error="ignore")

    def _collect(self, future: Future[_Reply], backlog: Backlog, emit: Emit) -> None:
        rows = self._running.pop(future)
        try:
            reply = future.result()
        except (InputError, EngineDisagreement):
            raise
        except (Exception, CancelledError) as error:
            # No sample can reach the executor's own process, so none is to blame.
            self._lost[rows.start] = self._lost.get(rows.start, 0) + 1
            if self._lost[rows.start] == LOST_TASKS:
                raise _broken(error) from error
            reply = _Reply([], [rows], None)
        for piece in reply.pieces:
            emit(piece)
        backlog.give_back(reply.unfinished)
        if reply.seconds is not None:
            backlog.pace.observe(len(rows) - sum(map(len, reply.unfinished)), reply.seconds)

    def _count_slots(self) -> int:
        if time.monotonic() > self._counted + 1:  # a cluster may grow as its jobs start
            self._counted = time.monotonic()
            if self._client:
                with suppress(Exception):  # `submit` will say what is wrong
                    self._slots = max(1, sum(self._client.nthreads().values()))
            else:
                self._slots = getattr(self._executor, "_max_workers", None) or usable_cores()
        return self._slots


def _broken(error: BaseException) -> AnalysisError:
    return AnalysisError(
        f"the executor has failed ({type(error).__name__}: {error}): with store=, the same call "
        "on a working executor carries on from here"
    )


# What follows runs on the executor's side.


class _Lease:
    """A pool of one worker, kept between tasks and closed when none has come for a while."""

    def __init__(self, order: _Order) -> None:
        self.token = order.token
        self.pool = Pool(order.payload, 1, order.timeout)
        self.expiry: threading.Timer | None = None  # None while a task holds it
        self.released = False


_leases: list[_Lease] = []
_lock = threading.Lock()


def _work(order: _Order, task: Task) -> _Reply:
    """Run a chunk, or as much of it as takes about a second."""
    lease, warm = _borrow(order)
    pieces: list[Piece] = []
    pace = Pace(order.vectorized).hold(len(task.rows), probing=False)  # the caller has chosen both
    backlog = Backlog(task, [task.rows], pace)
    start = time.monotonic()
    try:
        while (backlog.count or lease.pool.busy) and not lease.released:
            lease.pool.step(backlog, pieces.append)
            if pieces and not lease.pool.busy and time.monotonic() > start + HAND_BACK_SECONDS:
                break
    except BaseException:
        lease.released = True
        raise
    finally:
        _give_back(lease)
    seconds = time.monotonic() - start if warm and not task.probe else None
    return _Reply(pieces, list(backlog.spans), seconds)


def _borrow(order: _Order) -> tuple[_Lease, bool]:
    with _lock:
        for lease in _leases:
            if lease.token == order.token and lease.expiry:
                lease.expiry.cancel()
                lease.expiry = None
                return lease, True
        _leases.append(_Lease(order))
        return _leases[-1], False


def _give_back(lease: _Lease) -> None:
    with _lock:
        if lease.released:
            _end(lease)
        else:
            lease.expiry = threading.Timer(IDLE_SECONDS, _expire, [lease])
            lease.expiry.daemon = True
            lease.expiry.start()


def _expire(lease: _Lease) -> None:
    with _lock:
        if lease.expiry is threading.current_thread():
            _end(lease)


def _release(token: str) -> None:
    with _lock:
        for lease in [lease for lease in _leases if lease.token == token]:
            lease.released = True
            if lease.expiry:
                _end(lease)


def _end(lease: _Lease) -> None:
    if lease.expiry:
        lease.expiry.cancel()
        lease.expiry = None
    lease.pool.close()
    _leases.remove(lease)
