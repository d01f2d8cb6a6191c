"""Legal ground calls that take minutes, or give far more than fits in memory."""

from typing import Any

from benchmarks.conjunctions import avoidance, made_up, screening
from gncd.astro.time import DAY, SECOND
from gncd.stream.contracts import CONTRACTS

_EPOCH_NS = 7700 * DAY
_CALLS = {name: call for one in CONTRACTS.values() for name, call in one.ground_calls.items()}


def state(radius_m: float = 7.2e6, later_ns: int = 0) -> dict[str, Any]:
    return {
        "epoch_tai_ns": _EPOCH_NS + later_ns,
        "frame": "FRAME_GCRF",
        "position_m": {"x": radius_m},
        "velocity_m_s": {"y": 4000, "z": 6274},
    }


def _request(name: str, **fields: Any) -> tuple[Any, Any]:
    return _CALLS[name], _CALLS[name].request(**fields)


_FINE = {"gravity_degree": 120, "drag": False, "radiation": False}
_FORCE = {"radial": 0.01, "along": 0.01, "cross": 0.01}
_CASE = {
    "initial": state(7.201e6),
    "reference": {"state": state(), "gravity_degree": 120},
    "vehicle": {"mass_kg": 500, "drag_area_m2": 2},
    "limits": {"positive_n": _FORCE, "negative_n": _FORCE},
}
_ARC = {"settings": {"orbit": {"forces": _FINE}}, "smooth": True}
_THRUSTER = {"name": "a", "direction_body": {"x": 1}, "max_thrust_n": 0.05, "isp_s": 3000}

LONG_CALLS = {
    "a year in one step": _request(
        "Propagate", initial=state(), duration_s=3e7, step_s=3e7, forces=_FINE
    ),
    "ten million states": _request(
        "Propagate", initial=state(), duration_s=9999, step_s=0.001, forces=_FINE
    ),
    "a long prediction": _request(
        "DetermineOrbit", gnss_fixes=[state()], predict_s=3.2e6, predict_step_s=1, **_ARC
    ),
    "a gap of a year": _request(
        "DetermineOrbit", gnss_fixes=[state(), state(later_ns=360 * DAY)], **_ARC
    ),
    "a gap in fine steps": _request(
        "DetermineOrbit", gnss_fixes=[state(), state(later_ns=9000 * SECOND)], step_s=0.001, **_ARC
    ),
    "a thousand targets": _request(
        "FindPasses",
        initial=state(),
        duration_s=3.2e6,
        targets=[{"geodetic": {"latitude_rad": 0.5, "longitude_rad": 1}}] * 1000,
    ),
    "a far deadline": _request(
        "PlanCorrection", min_fuel={"deadline_tai_ns": _EPOCH_NS + 29 * DAY}, **_CASE
    ),
    "two months of keeping": _request("PlanKeeping", duration_s=5.2e6, **_CASE),
    "a long cycle": _request(
        "DesignReference",
        epoch_tai_ns=_EPOCH_NS,
        repeat={"days": 35, "orbits": 501},
        node_local_time_s=36000,
        gravity_degree=120,
    ),
    "a large Monte Carlo": _request("AssessConjunction", conjunction=made_up(90), samples=10**8),
    "thirty-two conjunctions": (
        _CALLS["PlanAvoidance"],
        avoidance(*(made_up(5 * k, 900 * k) for k in range(1, 33)), thrust_n=1e-3),
    ),
    "a week of screening": (_CALLS["ScreenCatalogue"], screening(1500, 7)),
    "a slow transfer": _request(
        "PlanMission",
        initial=state(),
        vehicle={"mass_kg": 1000, "thrusters": [_THRUSTER]},
        mission={"phases": [{"transfer": {}}]},
    ),
}
