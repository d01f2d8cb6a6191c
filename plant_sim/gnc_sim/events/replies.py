"""Logs what the services say in their replies."""

from functools import partial
from typing import Any

from gnc_sim.events.log import EventLog, Level, utc
from gnc_sim.scenario.load import Scenario
from gncd.codec.quality import STATUS_LABELS
from gncd.codec.rules import resolve
from gncd.v1 import attitude_tracking_pb2, common_pb2, drag_free_pb2, navigation_pb2
from gncd.v1.flight_loop_pb2 import FlightCommands

NAVIGATION = "Navigation"
SERVICES = {"orbit": "OrbitControl", "attitude": "AttitudeTracking", "thrust": "ThrustPlanning"}

_TRACKING, _STARTING = (
    navigation_pb2.NAVIGATION_STATUS_TRACKING,
    navigation_pb2.NAVIGATION_STATUS_STARTING,
)
_ESTIMATES = {
    _STARTING: (Level.WARNING, "the {} estimate is STARTING, and not trusted yet"),
    navigation_pb2.NAVIGATION_STATUS_COASTING: (
        Level.WARNING,
        "the {} estimate is COASTING: there is no recent measurement",
    ),
    navigation_pb2.NAVIGATION_STATUS_LOST: (Level.ALARM, "the {} estimate is LOST"),
}
_COUNTS = {
    "restarts": "the {} filter started again",
    "clock_jumps": "the receiver's clock jumped",
    "passed_over": "the {} filter passed over a measurement that came twice or too late",
    "cycle_slips": "a carrier phase slipped",
    "manoeuvres": "the phases showed a change of orbit that was not commanded",
}
_LEVELS = {
    common_pb2.SOLVER_STATUS_OPTIMAL: Level.INFO,
    common_pb2.SOLVER_STATUS_UNFINISHED: Level.WARNING,
}


class ReplyReader:
    """It runs in every step, so it makes a sentence only when a value has changed."""

    def __init__(self, scenario: Scenario, log: EventLog) -> None:
        self._log, self._now_ns, self._last = log, scenario.epoch_ns, dict[str, Any]()
        self._told, self._starting = set[str](), {"orbit"}  # the filters that have never tracked
        self._starting |= {"attitude"} if scenario.senses_attitude else set()
        self._phases = [
            phase.WhichOneof(phase.DESCRIPTOR.oneofs[0].name) or ""
            for phase in scenario.settings.thrust_planning.mission.phases
        ]
        self._avoidance = scenario.settings.orbit_control.avoidance

    def read(self, epoch_ns: int, commands: FlightCommands) -> None:
        self._now_ns, navigation = epoch_ns, commands.navigation
        self._read_estimate("orbit", navigation.orbit)
        if navigation.HasField("attitude"):
            self._read_estimate("attitude", navigation.attitude)
        if navigation.HasField("disturbance"):
            self._read_accelerometer(navigation.disturbance.health)
        for name, read in (
            ("orbit", self._orbit),
            ("attitude", self._attitude),
            ("thrust", self._thrust),
        ):
            if commands.HasField(name):
                command = getattr(commands, name)
                read(command)
                self._read_quality(SERVICES[name], command.quality)

    def _has_changed(self, topic: str, value: Any, at_first: Any = None) -> bool:
        before, self._last[topic] = self._last.get(topic, at_first), value
        return bool(value != before)

    def _enter(self, topic: str, source: str, level: Level, text: str) -> None:
        self._log.enter(self._now_ns, topic, source, level, text)

    def _note_once(self, source: str, level: Level, text: str) -> None:
        if text not in self._told:
            self._told.add(text)
            self._log.note(self._now_ns, source, level, text)

    def _read_estimate(self, name: str, estimate: Any) -> None:
        note, report = partial(self._log.note, self._now_ns, NAVIGATION), estimate.report
        if self._has_changed(name, status := estimate.status):
            level, text = _ESTIMATES.get(status, (Level.INFO, ""))
            self._enter(name, NAVIGATION, level, text.format(name))
            if status == _TRACKING:
                news = "TRACKING" if name in self._starting else "regained"
                note(Level.INFO, f"the {name} estimate is {news}")
                self._starting.discard(name)
        for field, value in report.ListFields():
            if field.name == "outliers_tai_ns":
                note(Level.WARNING, f"the {name} filter rejected an outlier", len(value))
            elif field.name in _COUNTS:
                note(Level.WARNING, _COUNTS[field.name].format(name), value)

    def _read_accelerometer(self, health: int) -> None:
        good = drag_free_pb2.SAMPLE_HEALTH_GOOD
        if self._has_changed("accelerometer", health):
            word = drag_free_pb2.SampleHealth.Name(health).rpartition("_")[2]
            text = "" if health == good else f"the accelerometer's sample is not used: {word}"
            self._enter("accelerometer", NAVIGATION, Level.WARNING, text)

    def _read_quality(self, service: str, quality: Any) -> None:
        status, detail = quality.status, quality.detail
        if self._has_changed(service, (status, detail, bool(self._starting))):
            level, text = _LEVELS.get(status, Level.ALARM), STATUS_LABELS.get(status, "").upper()
            text = f"{text}: {detail}" if detail else "" if level is Level.INFO else text
            waits = self._starting and status == common_pb2.SOLVER_STATUS_INHIBITED
            self._enter(service, service, Level.INFO if waits else level, text)

    def _orbit(self, command: Any) -> None:
        service = SERVICES["orbit"]
        if self._has_changed("law", mode := command.mode, ""):
            self._enter("law", service, Level.INFO, mode and f"mode '{mode}'")
        threats = [one for one in command.conjunctions if one.HasField("pc")]
        target_pc = resolve(self._avoidance).target_pc if threats else 0.0
        names = tuple(one.name for one in threats if one.pc > target_pc)
        if self._has_changed("threats", names, ()):
            text = "; ".join(
                f"'{one.name}' at {utc(one.epoch_tai_ns)} has a probability of collision of "
                f"{one.pc:.2g}, and of {one.planned_pc:.2g} after the plan"
                for one in threats
                if one.name in names
            )
            self._enter("threats", service, Level.WARNING, text)

    def _attitude(self, command: Any) -> None:
        service, mode = SERVICES["attitude"], command.mode
        note = partial(self._log.note, self._now_ns, service)
        if self._has_changed("goal", goal := command.goal, ""):
            self._enter("goal", service, Level.INFO, goal and f"goal '{goal}'")
        if self._has_changed("mode", (mode, command.mode_reason)):
            name = attitude_tracking_pb2.AttitudeMode.Name(mode).removeprefix("ATTITUDE_MODE_")
            is_safe = mode > attitude_tracking_pb2.ATTITUDE_MODE_IDLE
            text = f"safe mode {name}: {command.mode_reason}" if is_safe else ""
            self._enter("mode", service, Level.WARNING, text)
        if self._has_changed("exposure", exposing := command.imaging.exposing, False):
            self._enter("exposure", service, Level.INFO, f"exposure of '{goal}'" * exposing)
        if self._has_changed("back-offs", command.back_offs, 0):
            note(Level.WARNING, "the loop oscillated, and the law doubled its time scale")
        if self._has_changed("restarts", command.restarts, 0):
            note(Level.WARNING, "the solver diverged, and started again")
        for field in command.outliers:
            note(Level.WARNING, f"rejected an outlier in '{field}'")
        for name in command.found_failed_wheels:
            self._note_once(service, Level.WARNING, found(f"wheel '{name}'"))
        for target in command.targets:
            if target.reason:
                self._note_once(
                    service, Level.WARNING, f"'{target.name}' is not scheduled: {target.reason}"
                )

    def _thrust(self, command: Any) -> None:
        service, done = SERVICES["thrust"], command.phases_done
        if self._phases and self._has_changed("phase", done):
            text = "the mission is over"
            if done < len(self._phases):
                text = f"phase '{done + 1}, {self._phases[done]}'"
            self._enter("phase", service, Level.INFO, text)
        for name in command.found_failed_thrusters:
            self._note_once(service, Level.WARNING, found(f"thruster '{name}'"))


def found(actuator: str) -> str:
    return f"found that {actuator} has failed"
