"""How a server's process gets ready, and how it is told to stop."""

import asyncio
import gc
import os
import signal
import threading
from concurrent.futures import Future
from contextlib import suppress

import structlog

from gncd.cli.progress import compiling_bar
from gncd.jit.cache import why_not_shipped
from gncd.server.options import Options
from gncd.server.warm_up import warm_up

STOP_SIGNALS = signal.SIGTERM, signal.SIGINT
LAST_WORK_S = 1.0  # that a process may take to end, once its calls have


def stop_event(with_stdin: bool) -> asyncio.Event:
    stop, loop = asyncio.Event(), asyncio.get_running_loop()
    for number in STOP_SIGNALS:
        loop.add_signal_handler(number, stop.set)
    if with_stdin:

        def check_stdin() -> None:
            with suppress(ConnectionError):
                if os.read(0, 4096):
                    return
            loop.remove_reader(0)
            stop.set()

        loop.add_reader(0, check_stdin)
    return stop


async def get_ready(options: Options) -> None:
    """Warms up on a thread that does not hold up the exit, for that cannot be interrupted."""
    log, warm = structlog.get_logger(), Future[None]()
    warm.set_running_or_notify_cancel()

    def progress(done: int, total: int) -> None:
        why = {} if done else {"detail": why_not_shipped() or "the sources have changed"}
        log.info("compiling", done=done, total=total, **why)
        show(done, total)

    def run() -> None:
        try:
            warm_up(options.computed_here if options.warm_up else (), progress)
            warm.set_result(None)
        except Exception as error:
            warm.set_exception(error)

    with compiling_bar() as show:
        threading.Thread(target=run, daemon=True).start()
        await asyncio.wrap_future(warm)
    gc.freeze()  # or each full collection walks the compiler's objects, and stalls every flight
