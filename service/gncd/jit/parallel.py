"""Runs work whose purpose is to have its kernels compiled, on every processor.

Numba compiles one function at a time in a process. So other processes run the jobs, and what they
compile reaches this one through the cache.
"""

import os
import pickle
import selectors
import subprocess
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from queue import SimpleQueue
from typing import Any

from gncd.cli.container import cpu_limit, memory_limit_bytes
from gncd.jit.cache import can_save
from gncd.jit.kernel import NotCached, only_cached

Job = Callable[[], object]  # that can be pickled
Progress = Callable[[int, int], None]  # jobs done, of how many

_MOST_PROCESSES = 8
_BYTES_PER_PROCESS = 400 * 2**20


def run_compiling(jobs: Sequence[Job], progress: Progress = lambda *_: None) -> None:
    """Each job is run to its end here. Those that share kernels should be next to one another.

    `progress` is called only if there is something to compile.
    """
    uncached = [job for job in jobs if not runs_from_cache(job)]
    if not uncached:
        return
    progress(0, len(uncached))
    room = (memory_limit_bytes() or sys.maxsize) // _BYTES_PER_PROCESS - 1
    processes = min(cpu_limit(), room, len(uncached), _MOST_PROCESSES)
    if shared_out := processes > 1 and can_save():
        _share_out(uncached, processes, progress)
    for done, job in enumerate(uncached, 1):
        job()  # if it failed elsewhere, here is where it says why
        if not shared_out or done == len(uncached):
            progress(done, len(uncached))


def compile_aside(job: Job, when_done: Callable[[], None]) -> None:
    """Returns at once. Another process compiles for the job, and a thread then runs it here."""

    def run() -> None:
        if can_save():
            _share_out([job], 1, lambda *_: None)
        job()
        when_done()

    threading.Thread(target=run, daemon=True).start()


def runs_from_cache(job: Job) -> bool:
    with suppress(NotCached), only_cached():
        job()
        return True
    return False


def _share_out(jobs: Sequence[Job], processes: int, progress: Progress) -> None:
    """A process takes the job that is farthest from those under way, so that little is compiled
    twice. Two work from the ends of the list towards each other.
    """
    waiting, running, done = list(range(len(jobs))), dict[Any, int](), 0

    def give_next(helper: Any) -> None:
        def clearance(index: int) -> int:
            return min((abs(index - other) for other in running.values()), default=0)

        running[helper] = max(waiting, key=clearance)
        waiting.remove(running[helper])
        os.write(helper.stdin.fileno(), pickle.dumps(jobs[running[helper]]))

    with suppress(OSError), ExitStack() as helpers, selectors.DefaultSelector() as finished:
        for _ in range(processes):
            helper: Any = helpers.enter_context(_start_helper())
            finished.register(helper.stdout, selectors.EVENT_READ, helper)
            give_next(helper)
        while running:
            for key, _ in finished.select():
                del running[key.data]
                if os.read(key.fd, 1) and waiting:
                    give_next(key.data)
                else:
                    finished.unregister(key.fd)
                if (done := done + 1) < len(jobs):
                    progress(done, len(jobs))


def _start_helper() -> "subprocess.Popen[bytes]":
    return subprocess.Popen(
        [sys.executable, "-P", "-m", __name__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
    )


def _help() -> None:
    """Writes a byte for each job done. It ends with its input, even in the middle of a job."""
    jobs: SimpleQueue[Job] = SimpleQueue()

    def receive() -> None:
        try:
            while True:
                jobs.put(pickle.load(sys.stdin.buffer))
        finally:
            os._exit(0)

    threading.Thread(target=receive, daemon=True).start()
    sys.stdout = sys.stderr
    while True:
        with suppress(Exception):
            jobs.get()()
        os.write(1, b".")


if __name__ == "__main__":
    _help()
