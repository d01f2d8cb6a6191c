"""Writes a timeline of force as a table of burns."""

import numpy as np

from gncd.astro.time import SECOND
from gncd.astro.timeline import Timeline
from gncd.v1.plan_pb2 import BurnPlan
from gncd.wire.values import write_rtn


def write_burns(
    plan: BurnPlan, force: Timeline, mass_kg: float, exhaust_speed_m_s: float, steered: bool = False
) -> None:
    """A `steered` force comes from one thruster; otherwise each axis has its own."""
    changes = np.flatnonzero(
        np.abs(np.diff(force.values, axis=0, prepend=np.inf)).max(axis=1, initial=0) > 1e-9
    )
    edges_ns = force.edges_ns[[*changes, -1]].tolist()
    for k, force_n in enumerate(force.values[changes]):
        thrust_n = float(np.linalg.norm(force_n, 2 if steered else 1))
        if not thrust_n:
            continue
        impulse_n_s = thrust_n * (edges_ns[k + 1] - edges_ns[k]) / SECOND
        used_kg = impulse_n_s / exhaust_speed_m_s
        delta_v_m_s = (
            -exhaust_speed_m_s * np.log1p(-used_kg / mass_kg) if used_kg else impulse_n_s / mass_kg
        )
        burn = plan.burns.add(
            start_tai_ns=edges_ns[k], end_tai_ns=edges_ns[k + 1], propellant_kg=used_kg
        )
        write_rtn(burn.force_rtn_n, force_n)
        write_rtn(burn.delta_v_rtn_m_s, force_n / thrust_n * delta_v_m_s)
        plan.delta_v_m_s += delta_v_m_s
        plan.propellant_kg += used_kg
        mass_kg -= used_kg
