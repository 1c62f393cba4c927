"""One worker process, seen from the caller.

The pools of multiprocessing and loky treat one death as the end of all, cannot say whose task it
was, and cannot kill one hung worker. So each worker here is a plain subprocess with its own pipes.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from queue import SimpleQueue
from subprocess import DEVNULL, PIPE
from typing import Any

from sfem.running.results import Piece
from sfem.running.worker import NEW_TASK

ENDED = "ended"

_THREAD_LIMITS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "BLIS_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)

# Before any import can print, the pipes move off descriptors 0 and 1. What compiled code writes to
# either stream goes to the log (LAPACK's last words use standard output); `print` goes nowhere.
_BOOTSTRAP = """\
import os, sys
tasks, reports = open(os.dup(0), "rb"), open(os.dup(1), "wb")
os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
os.dup2(2, 1)
sys.stdout = open(os.devnull, "w", encoding="utf-8")
sys.path[:] = sys.argv[1:]
del sys.argv[1:]
from sfem.running.worker import serve
serve(tasks, reports)
"""

# A worker stuck in compiled code cannot notice that its caller was killed. This shell, which leads
# its process group, waits for the caller's end of a pipe to close and then kills the group.
_GUARD = ("/bin/sh", "-c", "read _; kill -s KILL 0")


class Process:
    """A running worker. Its reports arrive in `inbox` as (address, message), and last ENDED."""

    def __init__(self, payload: bytes, inbox: SimpleQueue[tuple[Any, Any]], address: Any) -> None:
        self._log = b""
        self._guard = None
        if os.name == "posix":
            self._guard = subprocess.Popen(
                _GUARD, stdin=PIPE, stdout=DEVNULL, stderr=DEVNULL, process_group=0
            )
        self._child: Any = subprocess.Popen(
            [sys.executable, "-u", "-c", _BOOTSTRAP, *map(str, sys.path)],
            stdin=PIPE,
            stdout=PIPE,
            stderr=PIPE,
            env=os.environ | dict.fromkeys(_THREAD_LIMITS, "1"),
            process_group=self._guard.pid if self._guard else None,
        )
        self._log_reader = threading.Thread(target=self._read_log, daemon=True)
        self._log_reader.start()
        threading.Thread(target=self._relay, args=(payload, inbox, address), daemon=True).start()

    def send(self, message: Any) -> None:
        """Write to the worker. If it has died, the inbox will say so."""
        with suppress(OSError, ValueError):
            pickle.dump(message, self._child.stdin, pickle.HIGHEST_PROTOCOL)
            self._child.stdin.flush()

    @property
    def exited(self) -> bool:
        """Whether it has ended, even if a child of its own still holds the pipes open."""
        return self._child.poll() is not None

    def kill(self) -> None:
        """End the worker and whatever it has started, and wait for that."""
        if self._guard and self._guard.returncode is None:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._guard.pid, signal.SIGKILL)
            self._guard.communicate()
        self._child.kill()
        self._child.wait()
        with suppress(OSError):
            self._child.stdin.close()

    def post_mortem(self) -> tuple[str, str, str | None]:
        """How it ended, its last words, and the Python stack of a crash."""
        with suppress(subprocess.TimeoutExpired):
            self._child.wait(5)  # the pipe may close a moment before the exit code is known
        self.kill()
        self._log_reader.join(1)
        log = self._log.rpartition(NEW_TASK)[2].decode(errors="replace")
        said, crash, stack = log.replace("Process 0 Terminating", "").partition("Fatal Python")
        return _ending(self._child.returncode), said, crash + stack or None

    def _relay(self, payload: bytes, inbox: SimpleQueue[tuple[Any, Any]], address: Any) -> None:
        self.send(payload)
        names: tuple[str, ...] = ()
        try:
            with self._child.stdout as reports, suppress(EOFError, pickle.UnpicklingError):
                while True:
                    message = pickle.load(reports)
                    if type(message) is tuple:
                        names = names if message[1] is None else message[1]
                        message = Piece(message[0], names, *message[2:])
                    inbox.put((address, message))
        finally:
            inbox.put((address, ENDED))

    def _read_log(self) -> None:
        with self._child.stderr as log:
            while text := log.read1():
                self._log = (self._log + text)[-(2**15) :]


def _ending(code: int) -> str:
    if code >= 0:
        return f"the process exited with code {code}"
    name = next((known.name for known in signal.Signals if known == -code), f"signal {-code}")
    return f"the process was killed by {name}" + (" (segfault)" if name == "SIGSEGV" else "")
