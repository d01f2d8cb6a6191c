"""One of the processes of `gncd --workers N`: a fork that is an ordinary server, on loopback.

Its standard input is a socket to the supervisor. It reports there, in JSON lines, and it stops
when that closes.
"""

import asyncio
import gc
import json
import os
import signal
import socket
from contextlib import suppress
from dataclasses import replace
from typing import Any, NoReturn

import structlog

from gncd.errors import BadInput
from gncd.server.heap import share_one_heap
from gncd.server.lifetime import STOP_SIGNALS
from gncd.server.logs import log_as_json
from gncd.server.options import Options
from gncd.server.serve import run_server
from gncd.stream.transport import split_address

_BEAT_S = 1.0
_MOST_SILENT_S = 60  # by when the SDK has moved its flights
_ANY_PORT = "127.0.0.1:0"


class WorkerProcess:
    def __init__(self, number: int, options: Options) -> None:
        self.number, self.responsive = number, False
        self._ports: dict[str, int] = {}
        self._writer: asyncio.StreamWriter | None = None
        self._link, theirs = socket.socketpair()
        # Until the fork has handlers of its own, a signal to it would reach our event loop.
        signal.pthread_sigmask(signal.SIG_BLOCK, STOP_SIGNALS)
        try:
            self.pid = os.fork() or _be_worker(number, options, theirs)
        finally:
            signal.pthread_sigmask(signal.SIG_UNBLOCK, STOP_SIGNALS)
            theirs.close()

    def port(self, name: str) -> int:
        """That of "address", "health" or "metrics"."""
        return self._ports[name]

    async def started(self) -> bool:
        """False if it ends before it serves. Raises BadInput if it cannot use its options."""
        self._reports, self._writer = await asyncio.open_connection(sock=self._link)
        while report := await self._next_report():
            match report.pop("event"):
                case "refused":
                    raise BadInput(**report)
                case "listening":
                    for name in "address", "health", "metrics":
                        if report[name]:
                            self._ports[name] = split_address(report[name], name)[1]
                case "serving":
                    return True
        return False

    async def ended(self) -> None:
        while await self._next_report():
            pass

    def stop(self) -> None:
        """As on SIGTERM."""
        with suppress(OSError):
            self._link.shutdown(socket.SHUT_WR)

    def reap(self) -> int:
        """Kills it if it still runs. Gives its exit status, or minus a signal's number."""
        os.kill(self.pid, signal.SIGKILL)
        (self._writer or self._link).close()
        return os.waitstatus_to_exitcode(os.waitpid(self.pid, 0)[1])

    async def _next_report(self) -> dict[str, Any] | None:
        """None once it has ended, or hangs."""
        for _ in range(round(_MOST_SILENT_S / (2 * _BEAT_S))):
            try:
                async with asyncio.timeout(2 * _BEAT_S):
                    line = await self._reports.readline()
            except TimeoutError:
                if self.responsive:
                    structlog.get_logger().warning("worker is silent", worker=self.number)
                self.responsive = False
            except ConnectionError:
                break
            else:
                self.responsive = bool(line)
                return json.loads(line) if line else None
        return None


def _be_worker(number: int, options: Options, link: socket.socket) -> NoReturn:
    status = 1
    try:
        gc.freeze()  # a collection would copy the shared pages, and close sockets that are not ours
        share_one_heap()
        signal.set_wakeup_fd(-1)
        for each in STOP_SIGNALS:
            signal.signal(each, signal.SIG_DFL)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, STOP_SIGNALS)
        os.dup2(link.fileno(), 0)
        os.closerange(3, os.sysconf("SC_OPEN_MAX"))
        log_as_json(worker=number)
        ports = {name: _ANY_PORT for name in ("listen", "health", "metrics") if vars(options)[name]}
        asyncio.run(_serve(replace(options, **ports)))  # type: ignore[arg-type]
        status = 0
    except BadInput as error:
        _report("refused", field=error.field, cause=error.cause)
    except OSError as error:
        _report("refused", field=str(error.filename or ""), cause=error.strerror or str(error))
    except BaseException:
        structlog.get_logger().exception("worker failed")
    finally:
        os._exit(status)


async def _serve(options: Options) -> None:
    def beat() -> None:
        _report("alive")
        asyncio.get_running_loop().call_later(_BEAT_S, beat)

    beat()
    await run_server(options, True, _report, warm=True)


def _report(event: str, **facts: Any) -> None:
    with suppress(OSError):  # the supervisor has died, and this process is about to stop
        os.write(0, json.dumps({"event": event, **facts}).encode() + b"\n")
