"""Sets this process up, and runs it as a server or as the supervisor of several."""

import asyncio
import gc
import os
import sys
import threading

import structlog

from gncd.astro.leap_seconds import expiry_note
from gncd.server.heap import limit_spare_memory
from gncd.server.lifetime import LAST_WORK_S
from gncd.server.logs import log_as_json
from gncd.server.options import Options
from gncd.server.serve import run_server
from gncd.server.supervisor import Supervisor

_OBJECTS_BETWEEN_COLLECTIONS = 10_000  # more than a large fleet holds for one round of steps


def serve(options: Options, stop_with_stdin: bool = False) -> None:
    """Returns when the server has stopped. The process then ends, whatever still computes."""
    log_as_json()
    log = structlog.get_logger()
    if note := expiry_note():
        log.warning("leap seconds expired", detail=note)
    # Each kernel of a step hands the interpreter lock to a waiting thread, for this long.
    sys.setswitchinterval(2e-4)
    limit_spare_memory()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    if options.workers > 1:
        asyncio.run(Supervisor(options).run(stop_with_stdin))
    else:
        asyncio.run(run_server(options, stop_with_stdin, log.info))
    end = threading.Timer(LAST_WORK_S, os._exit, [0])
    end.daemon = True
    end.start()
