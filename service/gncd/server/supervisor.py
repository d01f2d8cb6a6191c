"""`gncd --workers N`: warms up once, forks the workers, and replaces those that die.

It makes no gRPC object, for those do not survive a fork. It holds the ports, and no flight.
"""

import asyncio
from contextlib import suppress

import structlog

from gncd.cli.container import allow_open_files
from gncd.errors import BadInput, Unreachable
from gncd.server.balancer import Balancer
from gncd.server.lifetime import LAST_WORK_S, get_ready, stop_event
from gncd.server.options import Options
from gncd.server.ports import expose_metrics
from gncd.server.summed_metrics import SummedMetrics
from gncd.server.worker_process import WorkerProcess

_LEAST_LIFE_S = 1.0  # so that a worker which cannot start is not forked without pause
_DESCRIPTORS = 2**16  # each connection takes two


class Supervisor:
    def __init__(self, options: Options) -> None:
        self._options, self._log = options, structlog.get_logger()
        self._serving: list[WorkerProcess] = []
        self._all_started = asyncio.Event()
        self._calls = Balancer("--listen", options.listen, "address")
        self._metrics = SummedMetrics(self._serving, self._calls.connections)
        self._metrics_address = expose_metrics(options.metrics, self._metrics.registry)
        self._probes = Balancer("--health", options.health, "health") if options.health else None
        self._balancers = [each for each in (self._calls, self._probes) if each]

    async def run(self, stop_with_stdin: bool) -> None:
        allow_open_files(_DESCRIPTORS)
        self._stop = stop_event(stop_with_stdin)
        try:
            async with asyncio.TaskGroup() as self._tasks:
                starting = self._tasks.create_task(self._start())
                await self._stop.wait()
                self._log.info("stopping")
                starting.cancel()
                self._calls.refuse_more()
        except* (BadInput, Unreachable) as errors:
            raise errors.exceptions[0] from None
        for balancer in self._balancers:
            await balancer.flushed(LAST_WORK_S)
        self._log.info("stopped")

    async def _start(self) -> None:
        await get_ready(self._options)
        for number in range(self._options.workers):
            self._tasks.create_task(self._keep_worker(number))
        await self._all_started.wait()
        for balancer in self._balancers:
            await balancer.start(self._serving)
        self._log.info(
            "listening",
            address=self._calls.address,
            metrics=self._metrics_address,
            health=self._probes and self._probes.address,
            **self._options.summary,
        )
        self._log.info("serving")

    async def _keep_worker(self, number: int) -> None:
        while not self._stop.is_set():
            pause = asyncio.create_task(asyncio.sleep(_LEAST_LIFE_S))
            try:
                status = await self._run_worker(WorkerProcess(number, self._options))
                why = f"by signal {-status}" if status < 0 else f"with status {status}"
            except (BadInput, OSError) as error:  # its certificate has gone, or memory is short
                if isinstance(error, BadInput) and not self._all_started.is_set():
                    raise
                why = f"before it served: {error}"
            if self._stop.is_set():
                return
            if not self._all_started.is_set():
                raise Unreachable(f"worker {number} ended {why}")
            self._log.warning("worker ended", worker=number, detail=why)
            self._metrics.replaced.inc()
            await pause

    async def _run_worker(self, worker: WorkerProcess) -> int:
        """Gives its exit status."""

        async def drain_on_stop() -> None:
            await self._stop.wait()
            worker.stop()
            deadline.reschedule(loop.time() + self._options.grace_s + LAST_WORK_S)

        loop = asyncio.get_running_loop()
        draining = asyncio.create_task(drain_on_stop())
        try:
            with suppress(TimeoutError):
                async with asyncio.timeout(None) as deadline:
                    if await worker.started():
                        self._admit(worker)
                        await worker.ended()
        finally:
            draining.cancel()
            with suppress(ValueError):
                self._serving.remove(worker)
            status = worker.reap()
        return status

    def _admit(self, worker: WorkerProcess) -> None:
        self._log.info("worker started", worker=worker.number, pid=worker.pid)
        self._serving.append(worker)
        if len(self._serving) == self._options.workers:
            self._all_started.set()
