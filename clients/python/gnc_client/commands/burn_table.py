"""Shows a plan as a table of burns."""

import typer

from gnc_client.commands import common
from gncd.astro.time import SECOND, TimeScale, format_epoch
from gncd.command import REQUIREMENT_MISSED
from gncd.v1 import common_pb2
from gncd.v1.plan_pb2 import BurnPlan

_MOST_ROWS = 200  # a transfer is steered in thousands of short burns


def show_plan(plan: BurnPlan, start_ns: int, scale: TimeScale) -> None:
    """Exits with status 1 if the goal is not met as it was asked."""
    titles = "Length s", "Radial m/s", "Along m/s", "Cross m/s", "Propellant kg"
    rows = []
    for burn in plan.burns:
        parts = burn.delta_v_rtn_m_s.radial, burn.delta_v_rtn_m_s.along, burn.delta_v_rtn_m_s.cross
        start, length_s = (
            format_epoch(burn.start_tai_ns, scale)[:19],
            (burn.end_tai_ns - burn.start_tai_ns) / SECOND,
        )
        rows.append(
            [
                start,
                f"{length_s:.0f}",
                *(f"{part:.4f}" for part in parts),
                f"{burn.propellant_kg:.4f}",
            ]
        )
    if len(rows) > _MOST_ROWS:
        rows[_MOST_ROWS // 2 : -_MOST_ROWS // 2] = [["...", *[""] * len(titles)]]
    common.print_table([f"Start ({scale})", *titles], rows)
    if plan.HasField("arrival_tai_ns"):
        span_s = (plan.arrival_tai_ns - start_ns) / SECOND
        print(
            f"{len(plan.burns)} burns: {plan.delta_v_m_s:.3f} m/s and "
            f"{plan.propellant_kg:.3f} kg of propellant."
        )
        print(
            f"Arrival {format_epoch(plan.arrival_tai_ns, scale)[:19]} {scale}, "
            f"after {span_s:.0f} s ({span_s / 86400:.2f} d)."
        )
    if plan.quality.detail:
        common.warn(f"{plan.quality.detail}.")
    if plan.quality.status not in (
        common_pb2.SOLVER_STATUS_OPTIMAL,
        common_pb2.SOLVER_STATUS_UNFINISHED,
    ):
        raise typer.Exit(REQUIREMENT_MISSED)
