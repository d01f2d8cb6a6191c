"""The life of a server process: bind, compile, serve, stop."""

import asyncio
from collections.abc import Callable
from functools import partial

import grpc
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection

from gncd.cli.container import cpu_limit
from gncd.server.admission import SMALL_BYTES
from gncd.server.handlers import Handlers
from gncd.server.instrumented import InstrumentedHost
from gncd.server.lifetime import get_ready, stop_event
from gncd.server.options import Options
from gncd.server.ports import bind, expose_metrics
from gncd.server.threads import Threads
from gncd.stream.contracts import CONTRACTS
from gncd.stream.remote import RemoteEndpoint
from gncd.stream.replicas import Replicas
from gncd.stream.transport import server_options


async def run_server(
    options: Options, stop_with_stdin: bool, announce: Callable[..., None], warm: bool = False
) -> None:
    """Each stage is announced by name. A worker is `warm` from its fork."""
    replicas = {
        name: Replicas.at(at, options.auth.as_caller, grpc.aio)
        for name, at in options.remotes.items()
    }
    for some in replicas.values():
        some.step_timeout_s = options.remote_timeout_s
    remotes = {
        name: partial(RemoteEndpoint, CONTRACTS[name], some) for name, some in replicas.items()
    }
    cpus = max(cpu_limit() // options.workers, 1)
    host = InstrumentedHost(remotes, Threads(cpus, options.max_ground_calls))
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
    address = bind(
        "--listen", options.listen, lambda *_: options.auth.add_port(server, options.listen)
    )
    metrics_address = expose_metrics(options.metrics, metrics.registry)

    probes = grpc.aio.server(options=server_options(SMALL_BYTES))
    health_pb2_grpc.add_HealthServicer_to_server(checks, probes)
    health_address = options.health and bind(
        "--health", options.health, lambda *_: probes.add_insecure_port(str(options.health))
    )

    async def report(status: int) -> None:
        for name in ["", *names]:
            await checks.set(name, status)

    async def become_ready() -> None:
        if not warm:
            await get_ready(options)
        handlers.ready.set()
        await report(health_pb2.HealthCheckResponse.SERVING)
        announce("serving")

    stop = stop_event(stop_with_stdin)
    await report(health_pb2.HealthCheckResponse.NOT_SERVING)
    await server.start()
    await probes.start()
    announce(
        "listening",
        address=address,
        metrics=metrics_address,
        health=health_address,
        **options.summary,
    )
    try:
        async with asyncio.TaskGroup() as tasks:
            starting = tasks.create_task(become_ready())
            await stop.wait()
            starting.cancel()
    finally:
        announce("stopping")
        await checks.enter_graceful_shutdown()
        handlers.stop()
        await server.stop(options.grace_s if handlers.ready.is_set() else 0)
        await probes.stop(0)
        await asyncio.gather(*(closing for some in replicas.values() for closing in some.close()))
        host.threads.close()
        announce("stopped")
