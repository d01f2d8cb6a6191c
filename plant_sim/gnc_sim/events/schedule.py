"""Logs what a scenario has the plant and the operator do."""

from gnc_sim.events.log import EventLog, Level, utc
from gnc_sim.scenario.load import Scenario
from gnc_sim.scenario.schema import Fault
from gnc_sim.truth.faults import faults_of
from gncd.codec.conjunctions import read_message
from gncd.codec.rules import resolve
from gncd.v1.flight_loop_pb2 import Change

PLANT, OPERATOR = "Plant", "Operator"
UNANNOUNCED = " failed unannounced"


def log_schedule(log: EventLog, scenario: Scenario, end_ns: int) -> None:
    """As far as the flight got."""
    for timed in sorted(faults_of(scenario, ""), key=lambda timed: timed.start_ns):
        if timed.start_ns <= end_ns:
            lasts_ns = min(timed.end_ns, end_ns) - timed.start_ns
            log.note(timed.start_ns, PLANT, Level.FAULT, _fault(timed.fault), lasts_ns=lasts_ns)
    for epoch_ns, change in scenario.changes:
        if epoch_ns <= end_ns:
            log.note(epoch_ns, OPERATOR, Level.INFO, _change(change))
    for other in scenario.objects:
        if other.epoch_ns <= end_ns:
            log.note(other.epoch_ns, PLANT, Level.INFO, f"encounter with '{other.name}'")


def _fault(fault: Fault) -> str:
    if fault.kind.endswith("_failure"):
        kind = fault.kind.removesuffix("_failure")
        return f"{kind} '{fault.name}'" + (" failed" if fault.announced else UNANNOUNCED)
    text = fault.kind.replace("_", " ").replace("gnss", "GNSS")
    text += f" of '{fault.name}'" if fault.name else ""
    text += f", of size {fault.size:g}" if fault.size else ""
    return text + (f", {100 * fault.probability:g} % of the time" if fault.probability < 1 else "")


def _change(change: Change) -> str:
    match change.WhichOneof("kind"):
        case "add_target":
            return f"added the target '{change.add_target.name}'"
        case "drop_target":
            return f"dropped the target '{change.drop_target}'"
        case "set_tube":
            return f"set a tube of {resolve(change.set_tube).radius_m:g} m"
        case "fail_thruster":
            return f"took thruster '{change.fail_thruster}' out of use"
        case "fail_wheel":
            return f"took wheel '{change.fail_wheel}' out of use"
        case "inhibit_thrust":
            return "inhibited thrust" if change.inhibit_thrust else "allowed thrust again"
    message = read_message(change.conjunction)
    return f"sent a conjunction message for '{message.name}' at {utc(message.epoch_ns)}"
