"""Writes a timeline of force as a table of burns."""

import numpy as np

from gncd.astro.time import SECOND
from gncd.astro.timeline import Timeline
from gncd.codec.values import add_span, write_rtn
from gncd.v1.plan_pb2 import BurnPlan


def write_burns(
    plan: BurnPlan, force: Timeline, mass_kg: float, exhaust_speed_m_s: float, steered: bool = False
) -> None:
    """A `steered` force comes from one thruster; otherwise each axis has its own."""
    changes = np.flatnonzero(
        np.abs(np.diff(force.values, axis=0, prepend=np.inf)).max(axis=1, initial=0) > 1e-9
    )
    edges_ns, forces_n = force.edges_ns[[*changes, -1]], force.values[changes]
    thrusts_n = np.linalg.norm(forces_n, 2 if steered else 1, axis=1)
    lit = thrusts_n > 0
    impulses_n_s = (thrusts_n * np.diff(edges_ns) / SECOND)[lit]
    used_kg = impulses_n_s / exhaust_speed_m_s
    masses_kg = mass_kg - np.cumsum(used_kg) + used_kg
    delta_vs = impulses_n_s / masses_kg
    if np.isfinite(exhaust_speed_m_s):
        delta_vs = -exhaust_speed_m_s * np.log1p(-used_kg / masses_kg)
    plan.delta_v_m_s, plan.propellant_kg = delta_vs.sum(), used_kg.sum()
    vectors = forces_n[lit], forces_n[lit] * (delta_vs / thrusts_n[lit])[:, None]
    columns = edges_ns[:-1][lit], edges_ns[1:][lit], used_kg, *vectors
    burns = plan.burns
    for start_ns, end_ns, kg, force_n, delta_v in zip(*(c.tolist() for c in columns), strict=True):
        burn = add_span(burns, start_ns, end_ns)
        burn.propellant_kg = kg
        write_rtn(burn.force_rtn_n, force_n)
        write_rtn(burn.delta_v_rtn_m_s, delta_v)
