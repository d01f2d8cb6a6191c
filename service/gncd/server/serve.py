"""The life of a server process: bind, compile, serve, stop."""

import asyncio
import gc
import os
import signal
import socket
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from typing import Any

import grpc
import structlog
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection
from prometheus_client import start_http_server

from gncd.astro.leap_seconds import expiry_note
from gncd.cli.container import cpu_limit
from gncd.errors import BadInput
from gncd.server.admission import SMALL_BYTES
from gncd.server.handlers import Handlers
from gncd.server.heap import limit_spare_memory
from gncd.server.instrumented import InstrumentedHost
from gncd.server.metrics import Metrics
from gncd.server.options import Options
from gncd.server.warm_up import warm_up
from gncd.server.workers import Workers
from gncd.stream.contracts import CONTRACTS
from gncd.stream.remote import RemoteEndpoint
from gncd.stream.replicas import Replicas
from gncd.stream.transport import server_options, split_address

_LAST_WORK_S = 1.0


def serve(options: Options, stop_with_stdin: bool = False) -> None:
    """Returns when the server has stopped. The process then ends, whatever still computes."""
    # Each kernel of a step hands the interpreter lock to a waiting thread, for this long.
    sys.setswitchinterval(2e-4)
    limit_spare_memory()
    asyncio.run(_serve(options, stop_with_stdin))
    end = threading.Timer(_LAST_WORK_S, os._exit, [0])
    end.daemon = True
    end.start()


async def _serve(options: Options, stop_with_stdin: bool) -> None:
    log = structlog.get_logger()
    replicas = {
        name: Replicas.at(at, options.auth.as_caller, grpc.aio)
        for name, at in options.remotes.items()
    }
    for some in replicas.values():
        some.step_timeout_s = options.remote_timeout_s
    remotes = {
        name: partial(RemoteEndpoint, CONTRACTS[name], some) for name, some in replicas.items()
    }
    host = InstrumentedHost(remotes, Workers(cpu_limit(), options.max_ground_calls))
    handlers, metrics = Handlers(options, host), host.metrics

    server = grpc.aio.server(
        interceptors=options.auth.interceptors(metrics.refused("credentials").inc),
        options=server_options(options.max_message_bytes),
    )
    server.add_generic_rpc_handlers([handlers.of_service(name) for name in options.services])
    names = [CONTRACTS[name].full_name for name in options.services]
    checks = health.aio.HealthServicer()
    health_pb2_grpc.add_HealthServicer_to_server(checks, server)
    reflection.enable_server_reflection(
        [*names, health.SERVICE_NAME, reflection.SERVICE_NAME], server
    )
    address = _bind(
        "--listen", options.listen, lambda *_: options.auth.add_port(server, options.listen)
    )
    metrics_address = options.metrics and _bind(
        "--metrics", options.metrics, partial(_expose, metrics)
    )

    probes = grpc.aio.server(options=server_options(SMALL_BYTES))
    health_pb2_grpc.add_HealthServicer_to_server(checks, probes)
    health_address = options.health and _bind(
        "--health", options.health, lambda *_: probes.add_insecure_port(str(options.health))
    )

    async def report(status: int) -> None:
        for name in ["", *names]:
            await checks.set(name, status)

    async def become_ready() -> None:
        await _in_background(partial(warm_up, options.computed_here if options.warm_up else ()))
        gc.freeze()  # or each full collection walks the compiler's objects, and stalls every flight
        handlers.ready.set()
        await report(health_pb2.HealthCheckResponse.SERVING)
        log.info("serving")

    stop = _stop_event(stop_with_stdin)
    await report(health_pb2.HealthCheckResponse.NOT_SERVING)
    await server.start()
    await probes.start()
    log.info(
        "listening",
        address=address,
        metrics=metrics_address,
        health=health_address,
        services=options.services,
        cpus=cpu_limit(),
        max_message_mib=options.max_message_bytes // 2**20,
    )
    if note := expiry_note():
        log.warning("leap seconds expired", detail=note)
    try:
        async with asyncio.TaskGroup() as tasks:
            starting = tasks.create_task(become_ready())
            await stop.wait()
            starting.cancel()
    finally:
        log.info("stopping")
        await checks.enter_graceful_shutdown()
        handlers.stop()
        await server.stop(options.grace_s if handlers.ready.is_set() else 0)
        await probes.stop(0)
        await asyncio.gather(*(closing for some in replicas.values() for closing in some.close()))
        host.workers.close()
        log.info("stopped")


def _bind(flag: str, address: str, bind: Callable[[str, int], int]) -> str:
    """The address with its real port. A plain socket is tried first, for it says what is wrong."""
    host, port = split_address(address, flag)
    bare_host = host.strip("[]")
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        socket.create_server((bare_host, port), family=family).close()
        return f"{host}:{bind(bare_host, port)}"
    except (OSError, RuntimeError) as error:
        number = getattr(error, "errno", None) or 0
        why = os.strerror(number) if number > 0 else str(error)
        raise BadInput(flag, f"cannot listen on {address}: {why}") from None


def _expose(metrics: Metrics, host: str, port: int) -> int:
    return int(start_http_server(port, host, metrics.registry)[0].server_port)


def _stop_event(with_stdin: bool) -> asyncio.Event:
    stop, loop = asyncio.Event(), asyncio.get_running_loop()
    for number in (signal.SIGTERM, signal.SIGINT):
        loop.add_signal_handler(number, stop.set)
    if with_stdin:

        def check_stdin() -> None:
            if not os.read(0, 4096):
                loop.remove_reader(0)
                stop.set()

        loop.add_reader(0, check_stdin)
    return stop


def _in_background(work: Callable[[], Any]) -> "asyncio.Future[Any]":
    """On a thread that does not hold up the exit, for compilation cannot be interrupted."""
    future: Future[Any] = Future()
    future.set_running_or_notify_cancel()

    def run() -> None:
        try:
            future.set_result(work())
        except Exception as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return asyncio.wrap_future(future)
