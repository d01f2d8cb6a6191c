"""A replan of the longest shipped acquisition, early on, when its horizon is longest."""

from collections.abc import Iterator

from benchmarks.timing import Result, median_time
from gnc_sim.scenario.load import load_scenario
from gncd.arrays import Array
from gncd.astro.forces import ForceModel
from gncd.astro.propagation import propagate
from gncd.orbit.service import OrbitControl
from gncd.v1 import navigation_pb2, orbit_control_pb2
from gncd.wire.values import write_state

_FORCE = dict.fromkeys(("radial", "along", "cross"), 1.35)


def _step(epoch_ns: int, state: Array) -> orbit_control_pb2.OrbitControlStep:
    step = orbit_control_pb2.OrbitControlStep(
        limits={"positive_n": _FORCE, "negative_n": _FORCE, "isp_s": 2210}
    )
    step.navigation.epoch_tai_ns = epoch_ns
    step.navigation.orbit.status = navigation_pb2.NAVIGATION_STATUS_TRACKING
    write_state(step.navigation.orbit.state, epoch_ns, state)
    return step


def run() -> Iterator[Result]:
    scenario = load_scenario("terrasar-x-a")
    settings = scenario.settings.orbit_control
    settings.vehicle.CopyFrom(scenario.vehicle)
    service = OrbitControl(settings)
    planned, _ = service.step(service.start(), _step(scenario.epoch_ns, scenario.initial_state))
    flown = planned.memory.plan.between(scenario.epoch_ns, planned.memory.due_ns)
    accelerations = flown.values / scenario.vehicle.mass_kg
    state = propagate(
        ForceModel(40, True, True), flown.edges_ns, scenario.initial_state, accelerations
    )[-1]
    step = _step(planned.memory.due_ns, state)
    yield Result("leo-replan", median_time(lambda: service.step(planned, step), 20, cpu=True), 0.1)
