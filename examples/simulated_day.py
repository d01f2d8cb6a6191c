"""Writes the files of the ground-segment tutorial into the current folder. All are made up.

fixes.csv is a day of a receiver's positions, truth.oem the orbit that they come from, and
event.cdm a warning of an object that passes 14 hours after the last fix.
"""

from dataclasses import replace
from pathlib import Path

import numpy as np

from gnc_client import Ephemeris, Frame, format_epoch, local_server, parse_epoch, write_orbit
from gncd.arrays import Array
from gncd.astro.frames import rtn_from_inertial
from gncd.v1.navigation_pb2 import PropagateRequest

DAY_S, ENCOUNTER_S, FIX_SIGMA_M = 86400, 136800, 2.0
AXES = "R", "T", "N", "RDOT", "TDOT", "NDOT"


def true_orbit() -> Ephemeris:
    """Sun-synchronous, 510 km up."""
    start_ns, state = parse_epoch("2026-06-10T00:00:00", "UTC"), [6.888e6, 0, 0, 0, -980, 7548]
    request = PropagateRequest(
        initial=Ephemeris(np.array([start_ns]), np.array([state]), Frame.GCRF).state(),
        duration_s=ENCOUNTER_S,
        step_s=60,
        vehicle={"mass_kg": 150, "drag_area_m2": 1, "radiation_area_m2": 1.5},
        forces={"gravity_degree": 70},
    )
    with local_server() as client:
        return replace(client.propagate(request), name="EXAMPLE")


def write_fixes(orbit: Ephemeris) -> None:
    rows, fixed = DAY_S // 60 + 1, orbit.in_frame(Frame.ITRF)
    positions = fixed.states[:rows, :3] + np.random.default_rng(1).normal(0, FIX_SIGMA_M, (rows, 3))
    lines = [
        f"{format_epoch(epoch_ns, 'GPS')},{x:.2f},{y:.2f},{z:.2f}\n"
        for epoch_ns, (x, y, z) in zip(fixed.epochs_ns, positions, strict=False)
    ]
    Path("fixes.csv").write_text("time,x_m,y_m,z_m\n" + "".join(lines))


def object_lines(number: int, name: str, state: Array, sigmas: list[float]) -> list[str]:
    keys, covariance = ("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT"), np.diag(sigmas) ** 2
    return [
        f"OBJECT = OBJECT{number}",
        f"OBJECT_DESIGNATOR = {99990 + number}",
        f"OBJECT_NAME = {name}",
        "REF_FRAME = GCRF",
        *(f"{key} = {value / 1e3:.9f}" for key, value in zip(keys, state, strict=True)),
        *(f"C{AXES[i]}_{AXES[j]} = {covariance[i, j]:g}" for i in range(6) for j in range(i + 1)),
    ]


def write_warning(orbit: Ephemeris) -> None:
    """The other object crosses at right angles, 30 m overhead."""
    ours = orbit.states[-1]
    radial, _, cross = rtn_from_inertial(ours)
    theirs = np.append(ours[:3] + 30 * radial, np.linalg.norm(ours[3:]) * cross)
    lines = [
        "CCSDS_CDM_VERS = 1.0",
        "CREATION_DATE = 2026-06-11T00:30:00",
        f"TCA = {format_epoch(orbit.epochs_ns[-1], 'UTC')}",
        "COMMENT HBR = 10 [m]",
        *object_lines(1, orbit.name, ours, [5, 100, 5, 0.11, 0.005, 0.005]),
        *object_lines(2, "DEBRIS", theirs, [25, 500, 30, 0.55, 0.03, 0.03]),
    ]
    Path("event.cdm").write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    truth = true_orbit()
    write_orbit(Path("truth.oem"), truth)
    write_fixes(truth)
    write_warning(truth)
    print("Wrote fixes.csv, truth.oem and event.cdm.")
