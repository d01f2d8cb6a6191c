"""Builders for the messages and orbits that many tests need."""

import json
import os
import re
import subprocess
import sys
import time
import warnings
from pathlib import Path

import numpy as np
from typer.testing import CliRunner

from benchmarks import timing
from gnc_client import in_process
from gnc_client.commands.app import app
from gnc_sim.flight import FlightOptions, fly, make_plant
from gnc_sim.link import Link
from gnc_sim.scenario.load import load_scenario
from gnc_sim.scoring.telemetry import Telemetry
from gncd.astro.elements import elements_from_state, mean_motion, state_from_elements
from gncd.astro.forces import ForceModel
from gncd.astro.frames import Frame
from gncd.astro.propagation import propagate
from gncd.astro.time import SECOND, TimeScale, nanoseconds, parse_epoch
from gncd.codec.values import read_state, write_state
from gncd.v1 import navigation_pb2

EPOCH = parse_epoch("2021-03-20T12:00:00", TimeScale.UTC)
LEO_ELEMENTS = np.array([6892944.0, 0.0005, 0.0013, 1.7, 1.57, 0.0])
CASES = Path(__file__).parent / "cases"
ROOT = Path(__file__).parents[1]
ENVIRONMENT = os.environ | {
    "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
}
AXES = {
    "+x": [1, 0, 0],
    "-x": [-1, 0, 0],
    "+y": [0, 1, 0],
    "-y": [0, -1, 0],
    "+z": [0, 0, 1],
    "-z": [0, 0, -1],
}


def at(seconds):
    return EPOCH + nanoseconds(seconds)


def utc(text):
    return parse_epoch(text, TimeScale.UTC)


def leo():
    return state_from_elements(LEO_ELEMENTS)


def coast(seconds, state=None, degree=4):
    epochs = np.array([at(t) for t in seconds])
    return propagate(
        ForceModel(degree), np.append(EPOCH, epochs), leo() if state is None else state
    )[1:]


def xyz(vector):
    return dict(zip("xyz", map(float, vector), strict=True))


def rtn(*vector):
    return dict(zip(("radial", "along", "cross"), vector, strict=True))


def segment(start_s, end_s, *force):
    return {"start_tai_ns": at(start_s), "end_tai_ns": at(end_s), "force_rtn_n": rtn(*force)}


def vehicle(thrust_n=1.0, mass_kg=1000.0, propellant_kg=None, **thruster):
    thruster = {"max_thrust_n": thrust_n, "isp_s": 1500, **thruster}
    thrusters = [
        {"name": name, "direction_body": xyz(axis), **thruster} for name, axis in AXES.items()
    ]
    return {"mass_kg": mass_kg, "propellant_kg": propellant_kg, "thrusters": thrusters}


def estimate(t, state, status=navigation_pb2.NAVIGATION_STATUS_TRACKING):
    message = navigation_pb2.NavigationState(epoch_tai_ns=at(t), orbit={"status": status})
    write_state(message.orbit.state, at(t), state)
    return message


def measurements(seconds, rows, frame=Frame.GCRF):
    message = navigation_pb2.Measurements()
    for t, row in zip(seconds, rows, strict=True):
        write_state(message.gnss_fixes.add(), at(t), row, frame)
    return message


def flight(out, name, *assignments, seed=None, client=None, **options):
    """The summary and the telemetry of a flight, in this process unless a client is given."""
    scenario = load_scenario(name, assignments, seed)
    summary = fly(
        scenario, client or in_process(), out, FlightOptions(**{"report": False, **options})
    )
    return summary, {
        name: column.copy() for name, column in Telemetry(out / "telemetry.csv").items()
    }


def replies_of(name, *assignments):
    """The truth and the reply at each step of a flight."""
    scenario = load_scenario(name, assignments)
    with in_process() as client, client.fly(scenario.settings) as stream:
        for truth, reply, _ in Link(scenario, make_plant(scenario), None).steps(stream):
            yield truth, reply


def case(name):
    return str(CASES / f"{name}.toml")


def missed(summary):
    return [requirement for requirement in summary.requirements if not requirement.met]


def command(name, *arguments, **options):
    """Run one of the installed commands."""
    line = [Path(sys.executable).parent / name, *map(str, arguments)]
    return subprocess.run(line, capture_output=True, text=True, timeout=900, **options)


def eventually(condition, timeout_s=30):
    deadline = time.monotonic() + timeout_s
    while not condition():
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.05)


def record(case, **metrics):
    timing.record(case, {name: float(value) for name, value in metrics.items()})


def flown(asked, plan, model):
    """The epochs and states of the burn table, flown with no feedback."""
    start_ns, state = read_state(asked.initial)
    edges = np.array(
        [
            start_ns,
            *(e for b in plan.burns for e in (b.start_tai_ns, b.end_tai_ns)),
            plan.arrival_tai_ns,
        ]
    )
    thrusts = np.zeros((len(edges) - 1, 3))
    thrusts[1::2] = [
        (b.delta_v_rtn_m_s.radial, b.delta_v_rtn_m_s.along, b.delta_v_rtn_m_s.cross)
        for b in plan.burns
    ]
    thrusts[1::2] /= np.diff(edges)[1::2, None] / SECOND
    return edges, propagate(model, edges, state, thrusts)


def gncctl(*words):
    """In this process. Gives the facts that it prints, and its notes."""
    with warnings.catch_warnings(record=True) as warned:
        warnings.simplefilter("always")
        done = CliRunner().invoke(app, [*map(str, words), "--json"], catch_exceptions=False)
    assert done.exit_code == 0, done.stderr
    return json.loads(done.stdout), done.stderr + "".join(str(one.message) for one in warned)


def two_body(seconds, state=None):
    """The orbit of the files in cases/files, by Kepler's equation."""
    state = np.array([6878137.0, 0, 0, 0, 4732.068044, 5963.154432]) if state is None else state
    elements = elements_from_state(state)
    rate = np.eye(6)[5] * mean_motion(elements[0])
    return np.array([state_from_elements(elements + rate * t) for t in seconds])


def shell(script, folder):
    done = subprocess.run(
        ["bash", "-ec", script],
        cwd=folder,
        env=ENVIRONMENT,
        capture_output=True,
        text=True,
        timeout=900,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def blocks(page, language):
    return re.findall(rf"(?s)```{language}\n(.*?)```", (ROOT / "docs" / page).read_text())
