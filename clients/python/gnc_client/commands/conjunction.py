"""`gncctl conjunction`, and what it shares with `gncctl plan avoid`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from gnc_client.commands import common
from gnc_client.formats.cdm import Cdm, read_cdms
from gncd.astro.time import TimeScale, format_epoch
from gncd.errors import BadInput
from gncd.v1.conjunction_pb2 import (
    AssessConjunctionRequest,
    Assessment,
    CloseApproach,
    MonteCarloCount,
)

Radius = Annotated[
    float | None,
    typer.Option(metavar="M", help="The sum of both hard-body radii; by default COMMENT HBR."),
]


def approach_facts(one: Assessment | CloseApproach) -> dict[str, Any]:
    return {
        "object": one.name,
        "tca": format_epoch(one.closest_tai_ns, TimeScale.UTC)[:26],
        "miss_distance_m": one.miss_distance_m,
        "miss_rtn_m": [one.miss_rtn_m.radial, one.miss_rtn_m.along, one.miss_rtn_m.cross],
        "relative_speed_m_s": one.relative_speed_m_s,
    }


def assessment_facts(one: Assessment) -> dict[str, Any]:
    risk = {"pc": one.pc, "pc_2d": one.pc_2d, "methods_disagree": one.methods_disagree}
    return risk | approach_facts(one) | {"hard_body_radius_m": one.plane.radius_m}


def notes_of(one: Assessment) -> list[str]:
    notes = [f"{note[0].upper()}{note[1:]}." for note in one.notes]
    if one.methods_disagree:
        notes.append(
            f"For {one.name} the encounter-plane integral, {one.pc_2d:.3g}, disagrees with Pc, "
            f"{one.pc:.3g}. It takes the motion and the uncertainty as straight, and they are not."
        )
    return notes


def _count_facts(count: MonteCarloCount) -> dict[str, float]:
    facts = {name: getattr(count, name) for name in ("samples", "hits", "low", "high")}
    return {"pc": count.hits / count.samples, **facts}


def _rows(cdm: Cdm, found: Assessment) -> list[tuple[str, str]]:
    miss = found.miss_rtn_m
    rows = [
        ("Closest approach", f"{format_epoch(found.closest_tai_ns, TimeScale.UTC)[:23]} UTC"),
        ("Miss distance", f"{found.miss_distance_m:.1f} m"),
        ("Radial, along, cross", f"{miss.radial:.1f}, {miss.along:.1f}, {miss.cross:.1f} m"),
        ("Relative speed", f"{found.relative_speed_m_s:.6g} m/s"),
        ("Hard-body radius", f"{found.plane.radius_m:g} m"),
        ("Pc", f"{found.pc:.4e}"),
        ("Pc in the plane", f"{found.pc_2d:.4e}"),
    ]
    rows += [("Pc in the message", f"{cdm.stated_pc:.4e}")] if cdm.stated_pc is not None else []
    counts = ("Monte Carlo", found.monte_carlo), ("Monte Carlo in the plane", found.monte_carlo_2d)
    return rows + [
        (title, f"{one.hits} in {one.samples}: {one.low:.3e} to {one.high:.3e} at 95 %")
        for title, one in counts
        if one.samples
    ]


def _one_of(file: Path, cdms: Sequence[Cdm]) -> tuple[Cdm, list[str]]:
    """Of several messages for one event, the latest."""
    first, notes = cdms[0].message, list[str]()
    if not all(one.message.is_same_event(first) for one in cdms):
        raise BadInput(str(file), "holds several events; `gncctl plan avoid` takes those together")
    latest = max(cdms[::-1], key=lambda one: one.conjunction.created_tai_ns)
    notes += [f"{file} holds {len(cdms)} messages, and the latest is taken."] * (len(cdms) > 1)
    if (latest.message.created_ns or first.epoch_ns) > latest.message.epoch_ns:
        notes.append("The encounter was past when the message was made.")
    return latest, [*latest.notes, *notes]


def conjunction(
    file: Annotated[Path, typer.Argument(help="A conjunction data message, in KVN or XML.")],
    radius: Radius = None,
    monte_carlo: Annotated[
        int,
        typer.Option(min=0, max=10**8, metavar="N", help="Check both figures with so many draws."),
    ] = 0,
    seed: Annotated[int, typer.Option(min=0, max=2**32 - 1, metavar="N", help="Of those.")] = 1,
    report: common.Report = None,
    connect: common.Connect = None,
    in_process: common.InProcess = False,
    as_json: common.Json = False,
) -> None:
    common.check_report(report, file)
    cdm, notes = _one_of(file, read_cdms(file, radius))
    request = AssessConjunctionRequest(conjunction=cdm.conjunction, samples=monte_carlo, seed=seed)
    with common.open_client(connect, in_process, "orbit") as client:
        found = client.assess_conjunction(request)
    notes += notes_of(found)
    rows, heading = _rows(cdm, found), f"{cdm.primary_name} and {found.name}"
    if report:
        from gnc_client.pages.conjunction import encounter_plot
        from gnc_client.pages.summary import write_summary

        write_summary(report, heading, [], notes, [("", ((), rows))], [encounter_plot(found)])
    facts = assessment_facts(found) | {"stated_pc": cdm.stated_pc, "time_scale": TimeScale.UTC}
    if monte_carlo:
        facts["monte_carlo"] = _count_facts(found.monte_carlo)
        facts["monte_carlo_2d"] = _count_facts(found.monte_carlo_2d)
    lines = [f"{title:25} {value}" for title, value in rows]
    common.conclude(as_json, facts | {"notes": notes}, heading, *lines)
    common.warn(*notes)
