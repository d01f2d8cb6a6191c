"""The server's host: slow steps leave the event loop, and every step is measured and logged."""

import asyncio
from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from functools import partial
from time import perf_counter
from typing import Any

import structlog

from gncd.errors import BadInput
from gncd.server.host import Host
from gncd.server.metrics import Metrics, Tally
from gncd.stream.contracts import CONTRACTS
from gncd.stream.session import Endpoint, Service, ServiceStepper, Session, Stepper


class InstrumentedSession(Session):
    def __init__(self, name: str, build: Callable[[Any], Stepper], metrics: Metrics) -> None:
        super().__init__(CONTRACTS[name], build)
        self._metrics, self._name = metrics, name
        self._log = structlog.get_logger().bind(service=name)
        self._steps = self._rejections = 0
        self._epoch_ns, self._dates_itself = -(2**62), name in ("loop", "navigation")
        self._missed, self._rejected = metrics.missed(name), metrics.rejected(name)

    async def handle(self, request: Any) -> Any:
        try:
            response = await super().handle(request)
        except Exception:
            self._log.exception("request failed")
            raise
        if response.HasField("rejection"):
            self._note_rejection(response.rejection.field, response.rejection.cause)
        return response

    async def take(self, step: Any, result: Any) -> None:
        try:
            await self._advance(step, result, 0)
        except BadInput as error:
            self._note_rejection(error.field, error.cause)
            raise

    def close(self) -> None:
        super().close()
        if self.stepper:
            self._log.info("flight closed", steps=self._steps, rejections=self._rejections)

    async def _open(self, opening: Any) -> None:
        await super()._open(opening)
        assert self.stepper is not None
        self._latency = self._metrics.tally(self._name, self.stepper.law).latency
        self._log = self._log.bind(flight_id=self.flight_id, law=self.stepper.law)
        self._log.info("flight opened", resumed=opening.HasField("checkpoint"))

    async def _advance(self, step: Any, result: Any, sequence: int) -> None:
        started = perf_counter()
        await super()._advance(step, result, sequence)
        latency_s = perf_counter() - started
        self._latency.observe(latency_s)
        epoch_ns = (step if self._dates_itself else step.navigation).epoch_tai_ns
        if 0 < epoch_ns - self._epoch_ns < latency_s * 1e9:
            self._missed.inc()
        self._epoch_ns = epoch_ns
        self._steps += 1

    def _note_rejection(self, field: str, cause: str) -> None:
        self._rejected.inc()
        self._rejections += 1
        if self._rejections <= 10 or self._rejections % 1000 == 0:
            self._log.warning("request rejected", field=field, cause=cause)


class InstrumentedStepper(ServiceStepper):
    def __init__(self, service: Service, tally: Tally, workers: Executor) -> None:
        super().__init__(service)
        self._tally, self._workers = tally, workers

    async def take(self, state: Any, step: Any, result: Any) -> Any:
        if self.service.is_slow(state, step):
            loop = asyncio.get_running_loop()
            state, found, solve_s = await loop.run_in_executor(
                self._workers, self._timed, state, step
            )
        else:
            state, found, solve_s = self._timed(state, step)
        status, solved = self.service.outcome(found)
        self._tally.statuses[status] += 1
        if solved:
            self._tally.solves.observe(solve_s)
        result.CopyFrom(found)
        return state

    def _timed(self, state: Any, step: Any) -> tuple[Any, Any, float]:
        started = perf_counter()
        state, result = self.service.step(state, step)
        return state, result, perf_counter() - started


class InstrumentedHost(Host):
    def __init__(
        self, remotes: Mapping[str, Callable[[], Endpoint]], metrics: Metrics, workers: Executor
    ) -> None:
        super().__init__(remotes)
        self._metrics = metrics
        self._workers = workers

    def session(self, name: str) -> Endpoint:
        return InstrumentedSession(name, partial(self.build, name), self._metrics)

    def stepper(self, name: str, service: Service) -> Stepper:
        return InstrumentedStepper(service, self._metrics.tally(name, service.law), self._workers)
