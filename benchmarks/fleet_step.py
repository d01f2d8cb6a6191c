"""The server's CPU for a vehicle's step in a fleet, against that for a step of the bare echo.

The SDK flies the fleet, and so takes its checkpoints. Metrics are on. The echo serves 64 streams.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import count, islice

from benchmarks.echo import echo_server
from benchmarks.flights import Part, exchanges, parts_of_flights
from benchmarks.streams import cpu_s, many_streams, serving
from benchmarks.timing import Result
from gnc_client import Fleet, Rejected, connect

_VEHICLES, _SEEDS, _ROUNDS, _UNTIMED = 64, 8, 10, 5
# The scenario, its step, the steps in a round, those between two vehicles, and the target in echoes
_FLIGHTS = {
    "attitude": ("uosat-12-sensors", 0.2, 50, 250, 1.3),
    "keeping": ("terrasar-x-tube-250", 10.0, 50, 500, 2.5),
}


def flying(fleet: Fleet, parts: Sequence[Part]) -> Callable[[int], None]:
    """Has them join, and gives a call that flies them all for some steps."""
    for number, part in enumerate(parts):
        fleet.join(str(number), part.settings, part.checkpoint)
    steps = count()

    def fly(more: int) -> None:
        for k in islice(steps, more):
            replies = fleet.step({str(n): part.frames[k] for n, part in enumerate(parts)})
            if any(isinstance(reply, Rejected) for reply in replies.values()):
                raise SystemExit("a step was rejected")

    return fly


def _in_echoes(name: str, parts: Sequence[Part]) -> Result:
    scenario, step_s, steps, _, echoes = _FLIGHTS[name]
    requests, replies = exchanges(scenario, (_UNTIMED + steps) * step_s, f"step_s={step_s}")
    own_s = echo_s = 0.0
    with (
        serving() as server,
        echo_server(replies) as (echo, echo_pid),
        connect(server.address) as client,
        client.fly_fleet() as fleet,
    ):
        fly = flying(fleet, parts)
        fly(_UNTIMED)
        for _ in range(_ROUNDS):
            before_s = cpu_s(server.process.pid)
            fly(steps)
            own_s += cpu_s(server.process.pid) - before_s
            some = requests[: _UNTIMED + steps]
            echo_s += many_streams(echo, some, _VEHICLES, _UNTIMED, clock=lambda: cpu_s(echo_pid))
    return Result(
        f"fleet-{name}", own_s / (_ROUNDS * steps * len(parts)), echo_s / _ROUNDS, 1 / echoes
    )


def run() -> Iterator[Result]:
    for name, (scenario, step_s, steps, apart, _) in _FLIGHTS.items():
        starts = range(0, apart * _VEHICLES // _SEEDS, apart)
        parts = parts_of_flights(scenario, _SEEDS, starts, _UNTIMED + _ROUNDS * steps, step_s)
        yield _in_echoes(name, parts)
