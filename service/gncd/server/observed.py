"""The server's host: slow steps leave the event loop, and every step is measured and logged."""

import asyncio
from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from time import perf_counter
from typing import Any

import structlog

from gncd.server.host import Host
from gncd.server.metrics import Metrics
from gncd.session import Endpoint, Service, Session
from gncd.wire.catalogue import CONTRACTS


class ObservedSession:
    def __init__(self, session: Session, metrics: Metrics) -> None:
        self._session = session
        self._metrics = metrics
        self._name = session.contract.name
        self._log = structlog.get_logger().bind(service=self._name)
        self._steps = self._rejections = 0
        self._epoch_ns = -(2**62)
        self._missed, self._rejected = metrics.missed(self._name), metrics.rejected(self._name)

    async def handle(self, request: Any) -> Any:
        started = perf_counter()
        try:
            response = await self._session.handle(request)
        except Exception:
            self._log.exception("request failed")
            raise
        stepper = self._session.stepper
        if response.HasField("result") and stepper:
            self._steps += 1
            latency_s, step = perf_counter() - started, request.step
            self._metrics.step_latency(self._name, stepper.law).observe(latency_s)
            epoch_ns = (
                step if self._name in ("loop", "navigation") else step.navigation
            ).epoch_tai_ns
            if 0 < epoch_ns - self._epoch_ns < latency_s * 1e9:
                self._missed.inc()
            self._epoch_ns = epoch_ns
        elif response.HasField("rejection"):
            self._note_rejection(response.rejection)
        elif request.HasField("open") and stepper:
            self._log = self._log.bind(flight_id=self._session.flight_id, law=stepper.law)
            self._log.info("flight opened", resumed=request.open.HasField("checkpoint"))
        return response

    def close(self) -> None:
        self._session.close()
        if self._session.stepper:
            self._log.info("flight closed", steps=self._steps, rejections=self._rejections)

    def _note_rejection(self, rejection: Any) -> None:
        self._rejected.inc()
        self._rejections += 1
        if self._rejections <= 10 or self._rejections % 1000 == 0:
            self._log.warning("request rejected", field=rejection.field, cause=rejection.cause)


class ObservedHost(Host):
    def __init__(
        self, remotes: Mapping[str, Callable[[], Endpoint]], metrics: Metrics, workers: Executor
    ) -> None:
        super().__init__(remotes)
        self._metrics = metrics
        self._workers = workers

    def session(self, name: str) -> Endpoint:
        session = Session(CONTRACTS[name], lambda settings: self.build(name, settings))
        return ObservedSession(session, self._metrics)

    async def run(self, name: str, service: Service, state: Any, step: Any) -> tuple[Any, Any]:
        if service.is_slow(state, step):
            loop = asyncio.get_running_loop()
            return await loop.run_in_executor(
                self._workers, self._timed, name, service, state, step
            )
        return self._timed(name, service, state, step)

    def _timed(self, name: str, service: Service, state: Any, step: Any) -> tuple[Any, Any]:
        started = perf_counter()
        state, result = service.step(state, step)
        elapsed_s = perf_counter() - started
        status, solved = service.outcome(result)
        self._metrics.steps(name, service.law, status).inc()
        if solved:
            self._metrics.solve_time(name, service.law).observe(elapsed_s)
        return state, result
