"""A scenario, checked and ready to fly."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, get_args

import numpy as np
from pydantic import BaseModel, ValidationError

from gnc_sim.scenario.files import SHIPPED, Tables, find, merge, parse_assignment, read_tables
from gnc_sim.scenario.schema import Orbit, Setup
from gnc_sim.scenario.settings import fill
from gncd.arrays import Array
from gncd.astro.constants import EARTH_RADIUS
from gncd.astro.elements import elements_from_keplerian, elements_from_state, state_from_elements
from gncd.astro.frames import Frame, convert_state
from gncd.astro.reference import Reference
from gncd.astro.station import state_at_station
from gncd.astro.time import TimeScale, nanoseconds, parse_epoch
from gncd.errors import BadInput, suggest
from gncd.v1.flight_loop_pb2 import FlightLoopSettings
from gncd.v1.vehicle_pb2 import Vehicle
from gncd.wire.rules import resolve
from gncd.wire.values import check_epoch, read_state, within, write_state

_SERVICE_KEYS = tuple(FlightLoopSettings.DESCRIPTOR.fields_by_name)


@dataclass(frozen=True)
class Scenario:
    name: str
    setup: Setup
    settings: FlightLoopSettings  # as sent to the services
    vehicle: Vehicle  # with its defaults filled in
    epoch_ns: int
    initial_state: Array
    reference: Reference | None
    folder: Path  # from which the files that it names are found

    @property
    def end_ns(self) -> int:
        return self.after(self.setup.duration_s)

    @property
    def senses_attitude(self) -> bool:
        """With sensors and no inertia, the body is ideal: it holds the orbit frame exactly."""
        return (
            self.vehicle.HasField("inertia_kg_m2") or "star_tracker" in self.setup.model_fields_set
        )

    def after(self, seconds: float) -> int:
        return self.epoch_ns + nanoseconds(seconds)


def load_scenario(name: str, assignments: Iterable[str] = (), seed: int | None = None) -> Scenario:
    path = find(name)
    tables = read_tables(path)
    for assignment in assignments:
        tables = merge(tables, parse_assignment(assignment))
    if seed is not None:
        tables["seed"] = seed
    try:
        return _build(path, tables)
    except BadInput as error:
        raise BadInput(f"{name}: {error.field}", error.cause) from None


def _build(path: Path, tables: Tables) -> Scenario:
    setup = _validate({key: value for key, value in tables.items() if key not in _SERVICE_KEYS})
    epoch_ns = _read_epoch(setup.epoch)
    check_epoch(epoch_ns + nanoseconds(setup.duration_s), "duration_s")
    settings = FlightLoopSettings()
    fill(settings, {key: tables[key] for key in _SERVICE_KEYS if key in tables}, epoch_ns)
    with within("vehicle"):
        vehicle = resolve(settings.vehicle)
    if setup.plant.step_jitter_s >= setup.step_s / 2:
        raise BadInput("plant.step_jitter_s", "must be less than half of step_s")
    if settings.HasField("attitude_tracking") and not settings.attitude_tracking.HasField(
        "period_s"
    ):
        settings.attitude_tracking.period_s = setup.step_s
    nominal, actual = _initial_states(setup, epoch_ns)
    if setup.ranging:
        settings.navigation.orbit.ranging.SetInParent()
        if not settings.navigation.orbit.ranging.HasField("first_orbit"):
            write_state(settings.navigation.orbit.ranging.first_orbit, epoch_ns, nominal)
    for own in (settings.thrust_planning.allocation, settings.thrust_planning.mission):
        if own.ByteSize() and not own.HasField("command_span_s"):
            own.command_span_s = 2 * max(setup.step_s, settings.orbit_period_s)
    reference = None
    if settings.HasField("orbit_control") and not settings.orbit_control.HasField("drag_free"):
        reference = _complete_orbit_control(settings, setup, epoch_ns, nominal)
    return Scenario(
        path.stem,
        setup,
        settings,
        vehicle,
        epoch_ns,
        actual,
        reference,
        Path() if path.parent == SHIPPED else path.parent,
    )


def _validate(tables: Tables) -> Setup:
    try:
        return Setup.model_validate(tables)
    except ValidationError as errors:
        # A misspelt key is also a missing one, and the misspelling is the better message.
        error = min(errors.errors(), key=lambda error: error["type"] != "extra_forbidden")
    field = "".join(f"[{p}]" if isinstance(p, int) else f".{p}" for p in error["loc"]).lstrip(".")
    if error["type"] == "extra_forbidden":
        known = _keys_of(error["loc"][:-1])
        raise BadInput(field, f"is not a known key; {suggest(str(error['loc'][-1]), known)}")
    if error["type"] == "missing":
        raise BadInput(field, "is required")
    raise BadInput(field, f"{error['msg'].removeprefix('Input ')}, not {error['input']!r}")


def _keys_of(path: tuple[int | str, ...]) -> list[str]:
    def models_in(annotation: Any) -> Iterator[type[BaseModel]]:
        if isinstance(annotation, type) and issubclass(annotation, BaseModel):
            yield annotation
        for argument in get_args(annotation):
            yield from models_in(argument)

    model: type[BaseModel] = Setup
    for key in path:
        if isinstance(key, str):
            model = next(models_in(model.model_fields[key].annotation))
    return [*model.model_fields, *(() if path else ("extends", *_SERVICE_KEYS))]


def _read_epoch(text: str) -> int:
    stamp, _, scale = text.strip().rpartition(" ")
    with within("epoch"):
        if text.strip().upper().endswith("Z"):
            return parse_epoch(text, TimeScale.UTC)
        if not scale[:1].isalpha():
            raise BadInput(
                "", f"'{text}' must end in its time scale, as in '2021-03-20T12:00:00 UTC'"
            )
        return parse_epoch(stamp, TimeScale.named(scale))


def _nominal_elements(orbit: Orbit, epoch_ns: int) -> tuple[Array, Frame]:
    if orbit.elements == "station":
        tilt, drift = (
            np.radians([orbit.ix_deg, orbit.iy_deg]),
            math.radians(orbit.drift_deg_day) / 86400,
        )
        state = state_at_station(
            epoch_ns,
            math.radians(orbit.longitude_deg),
            np.array([0, drift, orbit.ex, orbit.ey, *tilt]),
        )
        return elements_from_state(convert_state(epoch_ns, state, Frame.GCRF, Frame.TOD)), Frame.TOD
    if orbit.frame is None:
        raise BadInput("orbit.frame", "is required, and never assumed")
    angles = orbit.i_deg, orbit.raan_deg, orbit.perigee_argument_deg, orbit.mean_anomaly_deg
    return elements_from_keplerian(orbit.a_m, orbit.e, *map(math.radians, angles)), Frame(
        orbit.frame
    )


def _initial_states(setup: Setup, epoch_ns: int) -> tuple[Array, Array]:
    """The GCRF states of the nominal orbit and of the vehicle."""
    error = setup.injection
    nominal, frame = _nominal_elements(setup.orbit, epoch_ns)
    offset = [
        error.a_m,
        error.ex,
        error.ey,
        *np.radians([error.i_deg, error.raan_deg, error.u_deg]),
    ]
    states = []
    for field, elements in [("orbit.a_m", nominal), ("injection", nominal + offset)]:
        perigee_m = elements[0] * (1 - math.hypot(*elements[1:3]))
        if perigee_m <= EARTH_RADIUS or elements[0] <= 0:
            raise BadInput(
                field,
                f"puts the perigee {perigee_m:.0f} m from the centre, "
                "inside the Earth (the unit is metres)",
            )
        states.append(convert_state(epoch_ns, state_from_elements(elements), frame, Frame.GCRF))
    return states[0], states[1]


def _complete_orbit_control(
    settings: FlightLoopSettings, setup: Setup, epoch_ns: int, nominal: Array
) -> Reference:
    """Unless the file says otherwise, the reference is the nominal orbit in the truth's field."""
    control = settings.orbit_control
    if not control.reference.HasField("state"):
        write_state(control.reference.state, epoch_ns, nominal)
    if not control.reference.HasField("gravity_degree"):
        control.reference.gravity_degree = setup.environment.gravity_degree
    if not control.HasField("command_span_s"):
        control.command_span_s = min(2 * max(setup.step_s, settings.orbit_period_s), 86400)
    with within("orbit_control.reference.state"):
        return Reference(*read_state(control.reference.state), control.reference.gravity_degree)
