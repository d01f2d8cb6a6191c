"""What a server takes on, and why it refuses the rest."""

from collections.abc import Iterator
from contextlib import contextmanager

from gncd.errors import Busy
from gncd.server.load import Load
from gncd.server.metrics import Metrics
from gncd.server.options import Options

SMALL_BYTES = 2**14  # of a message that is not counted


class Admission:
    """Each method holds a place for the length of a `with` block, or raises Busy."""

    def __init__(self, options: Options, metrics: Metrics, load: Load) -> None:
        self._options, self._metrics, self._load = options, metrics, load
        self._taken = dict.fromkeys(("streams", "ground_calls", "memory"), 0)

    @contextmanager
    def stream(self, service: str) -> Iterator[None]:
        """Also for each vehicle of a fleet."""
        most, most_load = self._options.max_streams, self._options.max_load
        with self._holding("streams", 1, most, f"the limit of {most} open streams is reached"):
            if not self._load.admits(most_load):
                self._metrics.refused("overload").inc()
                raise Busy(f"the server is overloaded: its flights need over {most_load:.0%} of it")
            with self._metrics.open_streams(service).track_inprogress():
                yield

    @contextmanager
    def ground_call(self) -> Iterator[None]:
        most = self._options.max_ground_calls
        cause = f"the limit of {most} ground calls at once is reached"
        with self._holding("ground_calls", 1, most, cause):
            yield

    @contextmanager
    def message(self, size: int) -> Iterator[None]:
        most = self._options.max_message_bytes
        cause = f"the limit of {most / 2**20:.0f} MiB of messages at work at once is reached"
        with self._holding("memory", size * (size > SMALL_BYTES), most, cause):
            yield

    def check_fleet_message(self, requests: int) -> None:
        if requests > (most := self._options.max_streams):
            self._metrics.refused("streams").inc()
            raise Busy(f"a fleet's message holds {requests} requests; the limit is {most}")

    @contextmanager
    def _holding(self, reason: str, amount: int, most: int, cause: str) -> Iterator[None]:
        if self._taken[reason] + amount > most:
            self._metrics.refused(reason).inc()
            raise Busy(cause)
        self._taken[reason] += amount
        try:
            yield
        finally:
            self._taken[reason] -= amount
