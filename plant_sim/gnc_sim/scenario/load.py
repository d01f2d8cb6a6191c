"""A scenario, checked and ready to fly."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from gnc_client.formats.environment import read_weather_days
from gnc_client.settings import fill, parse_assignment
from gnc_sim.scenario.files import SHIPPED, Tables, find, merge, read_tables
from gnc_sim.scenario.filter_settings import tell_filters
from gnc_sim.scenario.ideal_plants import check_error_model, ideal_plant_notes
from gnc_sim.scenario.objects import Sighting, TrueObject, is_sighting, message_of, place_objects
from gnc_sim.scenario.schema import Setup
from gnc_sim.scenario.start import designed, read_start
from gncd.arrays import Array
from gncd.astro.atmosphere import DensityModel, SpaceWeather
from gncd.astro.reference import Reference
from gncd.astro.time import SECOND, nanoseconds
from gncd.codec.forces import read_weather
from gncd.codec.reference import read_reference
from gncd.codec.rules import resolve
from gncd.codec.values import check_epoch, write_state, write_vector
from gncd.errors import BadInput, suggest, within
from gncd.v1 import navigation_pb2
from gncd.v1.flight_loop_pb2 import Change, FlightLoopSettings
from gncd.v1.orbit_control_pb2 import ReferenceOrbit
from gncd.v1.vehicle_pb2 import Vehicle

Model = TypeVar("Model", bound=BaseModel)

_SERVICE_KEYS = tuple(FlightLoopSettings.DESCRIPTOR.fields_by_name)
_TURNING_SPAN_S = 1200  # a vehicle that turns to burn must see a slew and a whole burn ahead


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
    changes: list[tuple[int, Change]]  # each with its epoch, in order
    notes: list[str]  # for the report
    objects: list[TrueObject]

    @property
    def end_ns(self) -> int:
        return self.after(self.setup.duration_s)

    @property
    def senses_attitude(self) -> bool:
        """With sensors and no inertia, the body is ideal: it holds the orbit frame exactly."""
        return _senses_attitude(self.vehicle, self.setup)

    @property
    def assumes_pointing(self) -> bool:
        """Thrusters are in use, and point as wanted with no attitude flown to point them."""
        settings = self.settings
        thrusts = settings.HasField("thrust_planning") or settings.HasField("orbit_control")
        if not thrusts or settings.HasField("attitude_tracking") or self.setup.drag_free:
            return False
        level = not self.vehicle.HasField("inertia_kg_m2")
        return level or self.turns_to_burn

    @property
    def turns_to_burn(self) -> bool:
        """In a mission, which with several thrusters holds the orbit frame instead."""
        return (
            self.settings.thrust_planning.HasField("mission") and len(self.vehicle.thrusters) == 1
        )

    @property
    def named_files(self) -> list[Path]:
        setup, air = self.setup, self.setup.environment
        names = [air.weather_file, air.ocean_tides_file]
        names += [setup.orbit.file] * (setup.orbit.elements == "file")
        names += setup.ranging.orbit_files if setup.ranging else []
        return [(self.folder / name).absolute() for name in names if name]

    @cached_property
    def weather(self) -> SpaceWeather:
        air = self.setup.environment
        model = DensityModel(air.density_model)
        days = (
            read_weather_days(
                self.folder / air.weather_file, self.epoch_ns, self.end_ns, model.memory_ns
            )
            if air.weather_file
            else []
        )
        indices = navigation_pb2.SpaceWeather(f107_sfu=air.f107, ap=air.ap, days=days)
        return read_weather(indices, model)

    def after(self, seconds: float) -> int:
        return self.epoch_ns + nanoseconds(seconds)


def load_scenario(name: str, assignments: Iterable[str] = (), seed: int | None = None) -> Scenario:
    return scenario_from(name, find(name), read_tables(find(name)), assignments, seed)


def scenario_from(
    name: str, path: Path, tables: Tables, assignments: Iterable[str], seed: int | None
) -> Scenario:
    """From the tables of a file, which need not be on this machine."""
    for assignment in assignments:
        tables = merge(tables, parse_assignment(assignment))
    try:
        return _build(path, tables if seed is None else tables | {"seed": seed})
    except BadInput as error:
        raise BadInput(f"{name}: {error.field}", error.cause) from None


def _build(path: Path, tables: Tables) -> Scenario:
    setup = _validate(
        Setup,
        {key: value for key, value in tables.items() if key not in (*_SERVICE_KEYS, "changes")},
    )
    folder = Path() if path.parent == SHIPPED else path.parent
    epoch_ns, nominal, actual = read_start(setup, folder)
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
    notes = tell_filters(settings.navigation, setup, _senses_attitude(vehicle, setup))
    thrust, at_once = settings.thrust_planning, setup.drag_free and setup.drag_free.linear
    if at_once and thrust.HasField("continuous") and not thrust.continuous.HasField("latency_s"):
        thrust.continuous.latency_s = 0.0
    check_error_model(setup, settings, bool(tables.get("changes")))
    notes += ideal_plant_notes(setup)
    imaging, star = settings.attitude_tracking.imaging, setup.star_tracker
    blinds = star.blinded_within_deg and settings.HasField("attitude_tracking")
    if blinds and not imaging.HasField("keep_out"):
        imaging.keep_out.angle_rad = min(math.radians(star.blinded_within_deg), math.pi)
        write_vector(imaging.keep_out.axis_body, star.axis_body)
    for name in "ranging", "tracking":
        sensor = getattr(settings.navigation.orbit, name)
        if getattr(setup, name) and not sensor.HasField("first_orbit"):
            write_state(sensor.first_orbit, epoch_ns, nominal)
    for own in (settings.thrust_planning.allocation, settings.thrust_planning.mission):
        if own.ByteSize() and not own.HasField("command_span_s"):
            own.command_span_s = 2 * max(setup.step_s, settings.orbit_period_s)
    reference = None
    if settings.HasField("orbit_control") and not settings.orbit_control.HasField("drag_free"):
        reference = _complete_orbit_control(settings, setup, epoch_ns, nominal)
    elif any(phase.HasField("reach_slot") for phase in settings.thrust_planning.mission.phases):
        _complete_reference(settings.thrust_planning.mission.reference, setup, epoch_ns, nominal)
    objects = place_objects(setup.objects, reference, epoch_ns)
    return Scenario(
        path.stem,
        setup,
        settings,
        vehicle,
        epoch_ns,
        actual,
        reference,
        folder,
        _read_changes(tables.get("changes", []), epoch_ns, objects),
        notes,
        objects,
    )


def _senses_attitude(vehicle: Vehicle, setup: Setup) -> bool:
    return vehicle.HasField("inertia_kg_m2") or "star_tracker" in setup.model_fields_set


def _read_changes(
    tables: Any, epoch_ns: int, objects: list[TrueObject]
) -> list[tuple[int, Change]]:
    if not isinstance(tables, list):
        raise BadInput("changes", "must be a list of tables")
    changes = []
    for index, table in enumerate(tables):
        with within(f"changes[{index}]"):
            at_s, change = table.get("at_s") if isinstance(table, dict) else None, Change()
            if type(at_s) not in (int, float) or not 0 <= (at_s or 0) < 1e9:
                raise BadInput("at_s", "is required: the seconds from the epoch")
            own = {key: value for key, value in table.items() if key != "at_s"}
            if is_sighting(own.get("conjunction")):
                with within("conjunction"):
                    sighting = _validate(Sighting, own.pop("conjunction"))
                    change.conjunction.CopyFrom(message_of(sighting, objects))
            fill(change, own, epoch_ns)
            changes.append((epoch_ns + nanoseconds(at_s or 0), resolve(change)))
    return sorted(changes, key=lambda timed: timed[0])


def _validate(model: type[Model], tables: Tables) -> Model:
    try:
        return model.model_validate(tables)
    except ValidationError as errors:
        # A misspelt key is also a missing one, and the misspelling is the better message.
        error = min(errors.errors(), key=lambda error: error["type"] != "extra_forbidden")
    field = "".join(f"[{p}]" if isinstance(p, int) else f".{p}" for p in error["loc"]).lstrip(".")
    if error["type"] == "extra_forbidden":
        known = _keys_of(model, error["loc"][:-1])
        raise BadInput(field, f"is not a known key; {suggest(str(error['loc'][-1]), known)}")
    if error["type"] == "missing":
        raise BadInput(field, "is required")
    raise BadInput(field, f"{error['msg'].removeprefix('Input ')}, not {error['input']!r}")


def _keys_of(model: type[BaseModel], path: tuple[int | str, ...]) -> list[str]:
    def models_in(annotation: Any) -> Iterator[type[BaseModel]]:
        if isinstance(annotation, type) and issubclass(annotation, BaseModel):
            yield annotation
        for argument in get_args(annotation):
            yield from models_in(argument)

    for key in path:
        if isinstance(key, str):
            model = next(models_in(model.model_fields[key].annotation))
    return [
        *model.model_fields,
        *(("extends", "changes", *_SERVICE_KEYS) if model is Setup else ()),
    ]


def _complete_reference(
    reference: ReferenceOrbit, setup: Setup, epoch_ns: int, nominal: Array
) -> None:
    """Unless the file says otherwise, it is the nominal orbit in the truth's field."""
    if not reference.HasField("state"):
        write_state(reference.state, epoch_ns, nominal)
        if (design := designed(setup)) and design.cycle_ns:
            reference.cycle_s = design.cycle_ns / SECOND
    if not reference.HasField("gravity_degree"):
        reference.gravity_degree = setup.environment.gravity_degree


def _complete_orbit_control(
    settings: FlightLoopSettings, setup: Setup, epoch_ns: int, nominal: Array
) -> Reference:
    control, thrust = settings.orbit_control, settings.thrust_planning
    _complete_reference(control.reference, setup, epoch_ns, nominal)
    if not control.HasField("command_span_s"):
        turns = thrust.HasField("turn_to_burn") or thrust.HasField("mission")
        control.command_span_s = min(
            2 * max(setup.step_s, settings.orbit_period_s) + _TURNING_SPAN_S * turns, 86400
        )
    with within("orbit_control"):
        return read_reference(control.reference)
