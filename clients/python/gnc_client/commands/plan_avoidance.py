"""`gncctl plan avoid`."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from gnc_client.commands import common
from gnc_client.commands.burn_table import burn_table, check_burns_out, show_plan
from gnc_client.commands.conjunction import Radius, approach_facts, notes_of
from gnc_client.ephemeris import Ephemeris
from gnc_client.formats.cdm import Cdm, read_cdms
from gncd.astro.frames import Frame
from gncd.astro.time import TimeScale, format_epoch
from gncd.codec.values import state_values
from gncd.errors import BadInput
from gncd.v1.conjunction_pb2 import PlanAvoidanceRequest, PlanAvoidanceResponse

_TITLES = "Object", "Closest (UTC)", "Miss m", "Pc", "Miss after m", "Pc after"
_FLAGS = {
    "avoidance.target_pc": "--target-pc",
    "avoidance.within_s": "--within",
    "avoidance.burn_error": "--burn-error",
    "vehicle.mass_kg": "--mass",
    "vehicle.propellant_kg": "--propellant",
    "limits.isp_s": "--isp",
    "limits.on_off_min_on_time_s": "--min-on-time",
    "limits.slew_s": "--spacing",
}


def _thrusters(unit: str | None, meaning: str, *flag: str) -> Any:
    return typer.Option(*flag, metavar=unit, help=meaning, rich_help_panel="Thrusters")


def avoid(
    files: Annotated[list[Path], typer.Argument(help="CDMs that have the vehicle as OBJECT1.")],
    mass: Annotated[float, typer.Option(metavar="KG", help="Of the vehicle.")],
    thrust: Annotated[float, _thrusters("N", "Of one thruster, which is pointed any way.")],
    within: Annotated[
        float,
        typer.Option(metavar="S", help="How long before the first encounter burns may begin."),
    ] = 43200,
    target_pc: Annotated[
        float, typer.Option(metavar="P", help="The most that each probability may be.")
    ] = 1e-6,
    isp: Annotated[float | None, _thrusters("S", "Without it, the mass stays the same.")] = None,
    propellant: Annotated[float | None, _thrusters("KG", "Half the mass by default.")] = None,
    along_track_only: Annotated[
        bool, _thrusters(None, "It pushes only forwards or backwards.", "--along-track-only")
    ] = False,
    prograde_only: Annotated[
        bool, _thrusters(None, "It pushes only forwards.", "--prograde-only")
    ] = False,
    min_on_time: Annotated[float | None, _thrusters("S", "The shortest burn.")] = None,
    spacing: Annotated[float | None, _thrusters("S", "The least between burns.")] = None,
    burn_error: Annotated[
        float | None, _thrusters("X", "One sigma of a burn's size, as a part of it; 0.01.")
    ] = None,
    pointing_error: Annotated[
        float | None, _thrusters("DEG", "One sigma of its direction; 0.5.")
    ] = None,
    no_burn: Annotated[
        list[str] | None, _thrusters("T,T", "No burn between these two dates. Repeatable.")
    ] = None,
    avoid_eclipses: common.AvoidEclipses = False,
    now: Annotated[
        str | None, typer.Option(metavar="T", help="No burn starts before this date, in UTC.")
    ] = None,
    radius: Radius = None,
    connect: common.Connect = None,
    in_process: common.InProcess = False,
    out: common.OutBurns = None,
    report: common.Report = None,
    as_json: common.Json = False,
) -> None:
    """Plan the least delta-v that brings the probability of each collision under a target.

    Exits 1, with the best that can be done, if an encounter is past or cannot be avoided in time.
    """
    check_burns_out(out, *files)
    common.check_report(report, *files)
    if not 0 < thrust < 1e6:
        raise BadInput("--thrust", f"is {thrust:g} N; it must be more than 0 and less than 1e6")
    if not 0 <= (pointing_error or 0) <= 10:
        raise BadInput("--pointing-error", f"is {pointing_error:g} deg; it must be from 0 to 10")
    cdms = _of_one_vehicle(files, radius)
    request = PlanAvoidanceRequest(
        conjunctions=[cdm.conjunction for cdm in cdms],
        vehicle={"mass_kg": mass, "propellant_kg": propellant},
        limits={
            "positive_n": {"along": thrust},
            "negative_n": {"along": 0.0 if prograde_only else thrust},
            "isp_s": isp,
            "no_burn": {"in_eclipse": avoid_eclipses, "windows": map(_window, no_burn or [])},
            "on_off_min_on_time_s": min_on_time,
            "slew_s": spacing,
        },
        steered=not (along_track_only or prograde_only),
        avoidance={
            "target_pc": target_pc,
            "within_s": 0.0 if within < 0 else within,
            "burn_error": burn_error,
            "pointing_error_rad": pointing_error and math.radians(pointing_error),
        },
        now_tai_ns=common.epoch_option(now, "--now", TimeScale.UTC),
    )
    with common.open_client(connect, in_process, "orbit") as client:
        try:
            planned = client.plan_avoidance(request)
        except BadInput as error:
            raise BadInput(_FLAGS.get(error.field, error.field), error.cause) from None

    notes, rows, own = _notes(cdms, planned), _rows(planned), planned.initial
    if report:
        _write_page(report, cdms[0].primary_name, target_pc, planned, notes)
    if not as_json:
        common.print_table(_TITLES, rows)
    common.warn(*notes)
    start = np.array([own.epoch_tai_ns]), state_values(own)[None]
    orbit = Ephemeris(*start, Frame.GCRF, name=cdms[0].primary_name)
    facts = _facts(planned) | {"target_pc": target_pc, "notes": notes}
    show_plan(planned.plan, orbit, request.vehicle, out, as_json, facts, "Last encounter")


def _of_one_vehicle(files: Sequence[Path], radius_m: float | None) -> list[Cdm]:
    cdms = [(file, cdm) for file in files for cdm in read_cdms(file, radius_m)]
    for file, cdm in cdms:
        if cdm.primary_id != (first := cdms[0][1]).primary_id:
            cause = f"is for {cdm.primary_name}, and {files[0]} for {first.primary_name}"
            raise BadInput(str(file), f"{cause}; one plan is for one vehicle")
    return [cdm for _, cdm in cdms]


def _window(text: str) -> dict[str, int | None]:
    ends = [common.epoch_option(end.strip(), "--no-burn", TimeScale.UTC) for end in text.split(",")]
    if len(ends) != 2 or ends[0] is None or ends[1] is None or ends[1] <= ends[0]:
        raise BadInput("--no-burn", f"'{text}' is not two dates in order, with a comma between")
    return {"start_tai_ns": ends[0], "end_tai_ns": ends[1]}


def _notes(cdms: Sequence[Cdm], planned: PlanAvoidanceResponse) -> list[str]:
    notes = [note for cdm in cdms for note in cdm.notes]
    notes += [note for one in planned.conjunctions for note in notes_of(one.before)]
    if replaced := len(cdms) - len(planned.conjunctions):
        notes.append(f"{replaced} of the messages gave way to a later one for the same event.")
    made_ns = max(cdm.conjunction.created_tai_ns for cdm in cdms)
    dated = any(cdm.conjunction.HasField("created_tai_ns") for cdm in cdms)
    if dated and any(burn.start_tai_ns < made_ns for burn in planned.plan.burns):
        notes.append("A burn starts before the last message was made; --now rules that out.")
    return list(dict.fromkeys(notes))


def _rows(planned: PlanAvoidanceResponse) -> list[list[str]]:
    return [
        [
            one.before.name,
            format_epoch(one.before.closest_tai_ns, TimeScale.UTC)[:19],
            *(f"{one.before.miss_distance_m:.0f}", f"{one.before.pc:.3e}"),
            *(f"{one.after.miss_distance_m:.0f}", f"{one.after.pc:.3e}"),
        ]
        for one in planned.conjunctions
    ]


def _facts(planned: PlanAvoidanceResponse) -> dict[str, Any]:
    """Each probability is after the burns unless it says otherwise. The first are the largest."""
    each = [
        {"pc": one.after.pc, "pc_2d": one.after.pc_2d, "pc_before": one.before.pc}
        | approach_facts(one.after)
        | {"miss_distance_before_m": one.before.miss_distance_m}
        for one in planned.conjunctions
    ]
    worst = {key: max(one[key] for one in each) for key in ("pc", "pc_2d", "pc_before")}
    return worst | {"conjunctions": each}


def _write_page(
    path: Path, vehicle: str, target_pc: float, planned: PlanAvoidanceResponse, notes: list[str]
) -> None:
    from gnc_client.pages import conjunction as page
    from gnc_client.pages.summary import write_summary

    plan = planned.plan
    plots = page.cost_plots(planned) + [
        page.encounter_plot(one.before, one.after if plan.burns else None)
        for one in planned.conjunctions
    ]
    write_summary(
        path,
        vehicle,
        [f"Avoidance for a target of {target_pc:g}: {plan.delta_v_m_s:.4g} m/s."],
        [f"Not met: {plan.quality.detail}."] * bool(plan.quality.detail) + notes,
        [("", (_TITLES, _rows(planned))), ("", burn_table(plan, TimeScale.UTC))],
        plots,
    )
