"""Work that calls the kernels which the wheel carries: a server's, the plant's and the ground's."""

import io
from contextlib import chdir, redirect_stderr, redirect_stdout
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from gnc_client import in_process
from gnc_client.commands.app import app
from gnc_client.gnss_epochs import _move_to_antenna
from gnc_sim.flight import FlightOptions, fly, make_plant
from gnc_sim.link import frames_of
from gnc_sim.scenario.load import load_scenario
from gncd.astro.sky import sky_between
from gncd.jit.parallel import Job
from gncd.server.warm_up import nominal_jobs, warm_up_jobs
from gncd.stream.contracts import CONTRACTS

# Between them they have every sensor, actuator and law. Seconds are enough to use each once.
_FLIGHTS = {
    "uosat-12-paper-error-model": 2,
    "uosat-12-hardware": 4,
    "cubesat-first-day": 20,
    "goce-paper": 2,
    "goce": 4,
    "imaging-day-faults": 400,
    "terrasar-x-real-thrusters": 600,
    "terrasar-x-ladder-a": 300,
    "terrasar-x-carrier-phase": 300,
    "terrasar-x-ground-tracking": 30_000,
    "terrasar-x-conjunction": 600,
    "leo-life": 6000,
    "geo-integrated-attitude": 600,
    "geo-navigation": 3000,
    "geo-disposal": 86400,
    "thrust-estimation": 3000,
}

_EPOCH = "--epoch 2024-03-20T12:00:00"
_ENGINE = "--mass 500 --thrust 1 --isp 220"
_ORBITS = [
    f"design --height 550000 --inclination 53 {_EPOCH} --out low.opm",
    "propagate low.opm --duration 7200 --step 30 --degree 4 --out low.oem",
]
_GROUND = {
    "files": [
        "convert low.oem --step 45 --out-frame ITRF --out low.sp3",
        "compare low.oem low.sp3",
        "propagate low.opm --duration 60 --step 60 --density-model gost --mass 500 --drag-area 2 "
        "--out gost.oem",
        "passes low.oem --target Cairo=30.04,31.24",
        "screen low.oem low.sp3",
    ],
    "determination": ["od low.oem --smooth --degree 4 --predict 600 --covariance --out fit.oem"],
    "plans": [
        f"design --height 550100 --inclination 53 {_EPOCH} --out high.opm",
        f"plan correction low.opm --reference high.opm {_ENGINE}",
        f"design --repeat 1/15 --inclination 53 {_EPOCH} --out daily.opm",
        f"plan keep daily.opm --reference daily.opm --cycle 84900 --days 1 --tube 250 {_ENGINE}",
        f"plan transfer low.opm --a 6950000 --mean-elements --avoid-eclipses {_ENGINE}",
    ],
}


def jobs() -> list[Job]:
    flights = [partial(_fly, name, seconds) for name, seconds in _FLIGHTS.items()]
    ground = [partial(_gncctl, *_ORBITS, *lines) for lines in _GROUND.values()]
    fits = [
        partial(_determine, "terrasar-x-carrier-phase", 120, "gnss_ranges"),
        partial(_determine, "terrasar-x-ground-tracking", 30_000, "station_tracking"),
    ]
    return [
        *warm_up_jobs(CONTRACTS),
        *nominal_jobs(CONTRACTS),
        *flights,
        *ground,
        *fits,
        _antenna_offsets,
    ]


def _fly(name: str, duration_s: float) -> None:
    with TemporaryDirectory() as out:
        scenario = load_scenario(name, [f"duration_s={duration_s}"])
        fly(scenario, in_process(), Path(out), FlightOptions(report=False))


def _determine(name: str, duration_s: float, kind: str) -> None:
    """From what a scenario's sensors give, with no first guess."""
    scenario = load_scenario(name, [f"duration_s={duration_s}"])
    frames = frames_of(scenario, make_plant(scenario))
    measured = [epoch for frame in frames for epoch in getattr(frame.measurements, kind)]
    settings = scenario.settings.navigation
    for part in settings.orbit.ranging, settings.orbit.tracking:
        if part.HasField("first_orbit"):
            part.ClearField("first_orbit")
    in_process().determine_orbit(measured, settings, smooth=True, want_residuals=True)


def _antenna_offsets() -> None:
    """Only RINEX and ANTEX files lead here."""
    _move_to_antenna(sky_between(0, 1), np.zeros(1), np.zeros((1, 3)), np.full((1, 6), 1.5e7))


def _gncctl(*lines: str) -> None:
    with TemporaryDirectory() as folder, chdir(folder):
        for line in lines:
            words = line.split() + ["--in-process"] * (not line.startswith(("convert", "compare")))
            with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
                app(words, standalone_mode=False)
