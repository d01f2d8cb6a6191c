"""The server's host: slow steps leave the event loop, and every step is measured and logged."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from time import perf_counter
from typing import Any

import structlog

from gncd.astro.time import DAY, SECOND
from gncd.codec.services import CODECS, Codec
from gncd.errors import BadInput
from gncd.loop.nominal.flights import Packed, StepOne, Stepped, step_all
from gncd.server.host import Host
from gncd.server.load import Load
from gncd.server.metrics import Metrics, Tally
from gncd.server.nominal_kernels import NominalKernels
from gncd.server.shared_batch import SharedBatch
from gncd.server.threads import Threads
from gncd.stream.contracts import CONTRACTS
from gncd.stream.session import Endpoint, Service, ServiceStepper, Session, Stepper

FAILED = "the server failed; its log has the cause"

_LARGE_BYTES = 4000  # of a step that takes about a millisecond to read
_LONG_STEP_NS = DAY // 2  # which takes a quarter of a second in a field of degree 120


class InstrumentedSession(Session):
    """Whoever takes its requests from a socket sets `arrived` for each, and notes the replies."""

    def __init__(
        self, name: str, host: "InstrumentedHost", step_one: StepOne | None = None
    ) -> None:
        super().__init__(CONTRACTS[name], partial(host.build, name, step_one=step_one))
        self._host, self._name, metrics = host, name, host.metrics
        self.arrived = self.taken_up = self._stepped = perf_counter()
        self._unanswered: list[tuple[int, float]] = []  # steps, by their epochs and arrivals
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

    async def take(self, step: Any, result: Any) -> Any:
        started = perf_counter()
        try:
            value = await super().take(step, result)
        except BadInput as error:
            self._note_rejection(error.field, error.cause)
            raise
        self._note_step(step.epoch_ns, perf_counter() - started)
        return value

    def commit(self, state: Any, sequence: int, step: Any, result: Any) -> None:
        super().commit(state, sequence, step, result)
        epoch_ns, started = (
            (step if self._dates_itself else step.navigation).epoch_tai_ns,
            self.taken_up,
        )
        if epoch_ns > self._epoch_ns:
            period_s = (epoch_ns - self._epoch_ns) / SECOND
            self._host.load.note_step(started - self._stepped, period_s, started - self.arrived)
        self._stepped = started
        self._steps += 1
        self._unanswered.append((epoch_ns, self.arrived))

    def note_replies(self) -> None:
        """As they are sent, which in a fleet is later than the step's end."""
        for epoch_ns, arrived in self._unanswered:
            self._note_step(epoch_ns, perf_counter() - arrived)
        self._unanswered.clear()

    def close(self) -> None:
        super().close()
        self.note_replies()
        if self.stepper:
            steps = {"steps": self._steps} if self._steps else {}  # FlightLoop counts for its parts
            self._log.info("flight closed", **steps, rejections=self._rejections)

    async def _open(self, opening: Any) -> None:
        await super()._open(opening)
        assert self.stepper is not None
        self._latency = self._host.metrics.tally(self._name, self.stepper.law).latency
        self._log = self._log.bind(flight_id=self.flight_id, law=self.stepper.law)
        self._log.info("flight opened", resumed=opening.HasField("checkpoint"))

    async def _built(self, settings: Any) -> Stepper:
        stepper: Stepper = await self._host.threads.step(self._build, settings)
        return stepper

    async def _advance(self, step: Any, result: Any, sequence: int) -> None:
        self.taken_up = perf_counter()
        await super()._advance(step, result, sequence)

    def _note_step(self, epoch_ns: int, latency_s: float) -> None:
        self._latency.observe(latency_s)
        if 0 < epoch_ns - self._epoch_ns < latency_s * 1e9:
            self._missed.inc()
        self._epoch_ns = epoch_ns

    def _note_rejection(self, field: str, cause: str) -> None:
        self._rejected.inc()
        self._rejections += 1
        if self._rejections <= 10 or self._rejections % 1000 == 0:
            self._log.warning("request rejected", field=field, cause=cause)


class InstrumentedStepper(ServiceStepper):
    def __init__(self, service: Service, codec: Codec, tally: Tally, threads: Threads) -> None:
        super().__init__(service, codec)
        self._tally, self._threads = tally, threads
        self._epoch_ns = 2**62

    async def take(self, state: Any, step: Any, result: Any) -> Any:
        read = self.codec.read_step
        value = (
            await self._threads.step(read, step) if step.ByteSize() > _LARGE_BYTES else read(step)
        )
        return (await self.apply(state, value, result))[0]

    async def apply(self, state: Any, step: Any, result: Any) -> tuple[Any, Any]:
        if step.epoch_ns - self._epoch_ns > _LONG_STEP_NS:
            state, value, solve_s = await self._threads.long_step(self._timed, state, step, result)
        elif self.service.is_slow(state, step):
            state, value, solve_s = await self._threads.step(self._timed, state, step, result)
        else:
            state, value, solve_s = self._timed(state, step, result)
        self._epoch_ns = step.epoch_ns
        status, solved = self.service.outcome(value)
        self._tally.statuses[status] += 1
        if solved:
            self._tally.solves.observe(solve_s)
        return state, value

    def _timed(self, state: Any, step: Any, result: Any) -> tuple[Any, Any, float]:
        started = perf_counter()
        state, value = self.service.step(state, step)
        solve_s = perf_counter() - started
        self.codec.write_result(result, value)
        return state, value, solve_s


class InstrumentedHost(Host):
    def __init__(self, remotes: Mapping[str, Callable[[], Endpoint]], threads: Threads) -> None:
        super().__init__(remotes)
        self.threads, self.load, self.has_remotes = threads, Load(), bool(remotes)
        self._nominal, self._shared = NominalKernels(), SharedBatch(self.step_all)
        self.metrics = Metrics(lambda: self.load.share)

    def session(self, name: str) -> InstrumentedSession:
        return InstrumentedSession(name, self)

    def stream_session(self, name: str) -> InstrumentedSession:
        """For a stream of its own. Its nominal steps wait for those that other streams have now."""
        return InstrumentedSession(name, self, self._shared.step)

    def stepper(self, name: str, service: Service) -> Stepper:
        tally = self.metrics.tally(name, service.law)
        return InstrumentedStepper(service, CODECS[name], tally, self.threads)

    def step_all(self, flights: Sequence[Packed], frames: Sequence[Any]) -> list[Stepped]:
        """A nominal step counts for each of its services, with its share of the batch's time."""
        started, results = perf_counter(), step_all(flights, frames, self._nominal.are_compiled)
        each_s = (perf_counter() - started) / max(len(results), 1)
        counts = dict[Any, int]()
        for stepped in filter(None, results):
            outcomes = stepped[0].origin.outcomes
            counts[outcomes] = counts.get(outcomes, 0) + 1
        for outcomes, count in counts.items():
            for service, law, status, solved in outcomes:
                tally = self.metrics.tally(service, law)
                tally.statuses[status] += count
                tally.latency.observe(each_s, count)
                tally.solves.observe(each_s, count * solved)
        return results
