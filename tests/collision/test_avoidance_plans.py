from itertools import pairwise

import numpy as np
import pytest

from benchmarks.conjunctions import EPOCH_NS, avoidance, made_up
from conjunctions import cdm_path, flown_pc, reference_rows
from gnc_client import read_cdms
from gncd.astro.time import SECOND
from gncd.astro.windows import eclipses_ahead
from gncd.codec.values import read_state
from gncd.v1.common_pb2 import SOLVER_STATUS_INFEASIBLE, SOLVER_STATUS_OPTIMAL
from helpers import record

# The column of least_delta_v.csv, the window, the target and the thrust on 500 kg.
COLUMNS = [
    ("dv_12h_1e-6_m_s", 43200, 1e-6, 5.0),
    ("dv_12h_1e-6_at_1e-4_m_s2", 43200, 1e-6, 0.05),
    ("dv_2h_1e-5_m_s", 7200, 1e-5, 5.0),
]


def against_the_least(client, data, row, column, within_s, target_pc, thrust_n):
    radius_m = 10 if row["case"].startswith("ION") else None
    conjunction = read_cdms(cdm_path(data, row["case"]), radius_m)[0].conjunction
    settings = {"within_s": within_s, "target_pc": target_pc}
    request = avoidance(conjunction, thrust_n=thrust_n, steered=True, avoidance=settings)
    plan = client.plan_avoidance(request).plan
    return plan.delta_v_m_s / float(row[column]), flown_pc(conjunction, plan.burns) / target_pc


@pytest.mark.verify
def test_every_plan_against_the_least_delta_v(client, data):
    rows = reference_rows(data, "least_delta_v.csv")
    found = [against_the_least(client, data, row, *case) for row in rows for case in COLUMNS]
    cost, risk = np.max(found, axis=0)
    record("avoidance-39", delta_v_over_least=cost, flown_pc_over_target=risk)
    assert cost <= 1.05
    assert risk < 1


@pytest.mark.parametrize(("index", "column"), [(3, 0), (6, 2), (12, 1)])
def test_a_plan_against_the_least_delta_v(client, data, index, column):
    row = reference_rows(data, "least_delta_v.csv")[index]
    cost, risk = against_the_least(client, data, row, *COLUMNS[column])
    assert 0.97 < cost <= 1.05
    assert 0.8 < risk < 1


@pytest.mark.parametrize("steered", [False, True])
def test_one_plan_serves_three_conjunctions(client, steered):
    events = made_up(170), made_up(80, 3000), made_up(-30, 8000)
    more = {"steered": steered, "avoidance": {"within_s": 9000}}
    plan = client.plan_avoidance(avoidance(*events, **more)).plan
    alone = [client.plan_avoidance(avoidance(one, **more)).plan.delta_v_m_s for one in events]
    assert plan.quality.status == SOLVER_STATUS_OPTIMAL
    assert alone[0] * 0.999 < plan.delta_v_m_s < sum(alone)
    assert max(flown_pc(one, plan.burns) for one in events) < 1e-6


def test_a_burn_does_not_run_into_a_conjunction_that_was_safe(client):
    danger = made_up(175, miss_m=(10.0, 0.0))
    more = {"avoidance": {"within_s": 4000}}
    (moved,) = client.plan_avoidance(avoidance(danger, **more)).conjunctions
    height_m = 10.0 - moved.after.miss_rtn_m.radial
    in_the_way = made_up(-175, 1, miss_m=(1.2 * height_m, 0.0), sigmas_m=(8.0, 300.0, 10.0))
    found = client.plan_avoidance(avoidance(danger, in_the_way, **more))
    assert found.conjunctions[1].before.pc < 1e-6
    assert found.conjunctions[0].after.miss_rtn_m.radial * moved.after.miss_rtn_m.radial < 0
    assert max(flown_pc(one, found.plan.burns) for one in (danger, in_the_way)) < 1e-6


def test_low_thrust_keeps_to_its_windows(client):
    window = {"start_tai_ns": EPOCH_NS - 10000 * SECOND, "end_tai_ns": EPOCH_NS - 7000 * SECOND}
    limits = {"no_burn": {"in_eclipse": True, "windows": [window]}, "on_off_min_on_time_s": 90}
    conjunction = made_up(160, elements=(6.95e6, 0.001, 0.0, 0.9, 0.7, 0.3))
    more = {"limits": limits, "avoidance": {"within_s": 25000}}
    found = client.plan_avoidance(avoidance(conjunction, thrust_n=0.002, **more))
    closed = [*eclipses_ahead(*read_state(found.initial), EPOCH_NS), window.values()]
    assert len(found.plan.burns) > 1 < len(closed)
    for burn in found.plan.burns:
        assert burn.end_tai_ns - burn.start_tai_ns >= 90 * SECOND
        assert abs(burn.force_rtn_n.along) == pytest.approx(0.002)
        assert all(burn.end_tai_ns <= a or burn.start_tai_ns >= b for a, b in closed)
    assert 0.5e-6 < flown_pc(conjunction, found.plan.burns) < 1e-6


def test_a_body_that_must_turn_has_time_between_burns(client):
    more = {"thrust_n": 0.003, "avoidance": {"within_s": 43200}}
    free = client.plan_avoidance(avoidance(made_up(178), **more)).plan
    plan = client.plan_avoidance(avoidance(made_up(178), limits={"slew_s": 8000}, **more)).plan
    gaps_s = [
        min((b.start_tai_ns - a.end_tai_ns) / SECOND for a, b in pairwise(one.burns))
        for one in (free, plan)
    ]
    assert gaps_s[0] < 8000 <= gaps_s[1]
    assert plan.quality.status == SOLVER_STATUS_OPTIMAL


def test_at_short_notice_steering_beats_the_axes(client):
    more = {"thrust_n": 50.0, "avoidance": {"within_s": 700}}
    conjunction = made_up(175)
    axes, steered = (
        client.plan_avoidance(avoidance(conjunction, steered=s, **more)).plan for s in (False, True)
    )
    assert steered.delta_v_m_s < 0.9 * axes.delta_v_m_s
    assert 0.8e-6 < flown_pc(conjunction, steered.burns) < 1e-6


def test_the_burns_own_error_is_allowed_for(client):
    """The probability is that of the same burn flown with many errors of its size."""
    conjunction, settings = made_up(175), {"within_s": 4000, "pointing_error_rad": 0}
    exact, rough = (
        client.plan_avoidance(avoidance(conjunction, avoidance=settings | {"burn_error": error}))
        for error in (0.0, 0.1)
    )
    assert rough.plan.delta_v_m_s > 1.05 * exact.plan.delta_v_m_s
    (burn,), (errors, weights) = rough.plan.burns, np.polynomial.hermite_e.hermegauss(9)
    planned_m_s, pcs = burn.delta_v_rtn_m_s.along, []
    for error in errors:
        burn.delta_v_rtn_m_s.along = planned_m_s * (1 + 0.1 * error)
        pcs.append(flown_pc(conjunction, [burn]))
    assert np.average(pcs, weights=weights) == pytest.approx(
        rough.conjunctions[0].after.pc, rel=0.02
    )


def test_one_that_cannot_be_avoided_does_not_cost_the_other(client):
    events = made_up(170), made_up(80, 9000)
    found = client.plan_avoidance(avoidance(*events, avoidance={"within_s": 30}))
    assert found.plan.quality.status == SOLVER_STATUS_INFEASIBLE
    assert found.conjunctions[1].after.pc < 1e-6 < found.conjunctions[0].after.pc


def test_the_curve_of_cost_has_the_plan_at_its_least(client):
    found = client.plan_avoidance(avoidance(made_up(140), steered=True))
    least = min(found.conjunctions[0].costs, key=lambda cost: cost.delta_v_m_s)
    assert found.plan.delta_v_m_s == pytest.approx(least.delta_v_m_s, rel=0.05)
