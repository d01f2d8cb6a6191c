"""Shows a plan as a table of burns, and writes it."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import typer

from gnc_client.commands import common
from gnc_client.ephemeris import Ephemeris
from gnc_client.formats.opm import write_opm
from gnc_client.formats.orbit import check_name
from gnc_client.formats.table import write_table
from gnc_client.formats.text import suffix_of
from gncd.astro.time import SECOND, TimeScale, format_epoch
from gncd.cli.entry_point import REQUIREMENT_MISSED
from gncd.codec.quality import STATUS_LABELS
from gncd.v1.plan_pb2 import BurnPlan
from gncd.v1.vehicle_pb2 import Vehicle

_MOST_ROWS = 200  # a transfer is steered in thousands of short burns
_KEYS = "start", "length_s", "radial_m_s", "along_m_s", "cross_m_s", "propellant_kg"


def _rows(plan: BurnPlan, scale: TimeScale) -> list[list[Any]]:
    return [
        [
            format_epoch(b.start_tai_ns, scale),
            (b.end_tai_ns - b.start_tai_ns) / SECOND,
            b.delta_v_rtn_m_s.radial,
            b.delta_v_rtn_m_s.along,
            b.delta_v_rtn_m_s.cross,
            b.propellant_kg,
        ]
        for b in plan.burns
    ]


def check_burns_out(out: Path | None, *sources: Path) -> None:
    if out:
        check_name(out, (".opm", ".csv"))
    for source in sources:
        common.refuse_overwriting(source, out)


def show_plan(
    plan: BurnPlan,
    orbit: Ephemeris,
    vehicle: Vehicle,
    out: Path | None,
    as_json: bool,
    more_facts: dict[str, Any] | None = None,
    end: str = "Arrival",
) -> None:
    """The plan starts at the orbit's last state. Exits with 1 if the goal is not met as asked."""
    scale, status, arrives = (
        orbit.time_scale,
        STATUS_LABELS[plan.quality.status],
        plan.HasField("arrival_tai_ns"),
    )
    rows, arrival = (
        _rows(plan, scale),
        format_epoch(plan.arrival_tai_ns, scale) if arrives else None,
    )
    if out and arrives and suffix_of(out) == ".csv":
        write_table(out, [f"start_{scale.lower()}", *_KEYS[1:]], rows)
    elif out and arrives:
        write_opm(
            out,
            replace(
                Ephemeris(orbit.epochs_ns[-1:], orbit.states[-1:], orbit.frame).labelled_as(orbit),
                vehicle=vehicle,
            ),
            plan.burns,
        )

    span_s = (plan.arrival_tai_ns - int(orbit.epochs_ns[-1])) / SECOND if arrives else None
    if as_json:
        totals = {
            "delta_v_m_s": plan.delta_v_m_s,
            "propellant_kg": plan.propellant_kg,
            "arrival": arrival,
            "duration_s": span_s,
        }
        burns = [dict(zip(_KEYS, row, strict=True)) for row in rows]
        common.conclude(
            True,
            {
                "status": status,
                "detail": plan.quality.detail,
                "time_scale": scale,
                **totals,
                "burns": burns,
                **(more_facts or {}),
            },
        )
    elif arrival and span_s is not None:
        common.print_table(*burn_table(plan, scale))
        print(
            f"{len(rows)} burn{'s' * (len(rows) != 1)}: {_total(plan.delta_v_m_s)} m/s and "
            f"{_total(plan.propellant_kg)} kg of propellant."
        )
        print(f"{end} {arrival[:19]} {scale}, after {span_s:.0f} s ({span_s / 86400:.2f} d).")
    if plan.quality.detail:
        common.warn(f"{plan.quality.detail}.")
    if status not in ("optimal", "unfinished"):
        raise typer.Exit(REQUIREMENT_MISSED)


def _total(value: float) -> str:
    return f"{value:.3f}" if value >= 0.1 else f"{value:.3g}"


def _places(largest: float) -> int:
    """Four, or as many as show three figures of a column's largest value."""
    return max(4, 2 - math.floor(math.log10(largest))) if largest > 1e-9 else 4


def burn_table(plan: BurnPlan, scale: TimeScale) -> tuple[Sequence[str], list[list[str]]]:
    """Its titles and its cells."""
    titles = f"Start ({scale})", "Length s", "Radial m/s", "Along m/s", "Cross m/s", "Propellant kg"
    rows = list(_rows(plan, scale))
    speed_places = _places(max((abs(part) for row in rows for part in row[2:5]), default=0.0))
    places = *[speed_places] * 3, _places(max((row[5] for row in rows), default=0.0))
    cells = [
        [start[:19], f"{length_s:.0f}", *map("{:z.{}f}".format, rest, places)]
        for start, length_s, *rest in rows
    ]
    if len(cells) > _MOST_ROWS:
        cells[_MOST_ROWS // 2 : -_MOST_ROWS // 2] = [
            ["... (--out has all)", *[""] * (len(titles) - 1)]
        ]
    return titles, cells
