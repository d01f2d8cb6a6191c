"""Options and output that the subcommands share."""

import json
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from gnc_client.client import Client, connect, in_process, local_server
from gnc_client.ephemeris import Ephemeris
from gnc_client.formats.orbit import as_written, check_name, read_orbit_in, write_orbit
from gnc_client.formats.text import TextFile, suffix_of
from gnc_client.formats.time_column import DateOrder
from gncd.astro.frames import Frame
from gncd.astro.time import TimeScale, nanoseconds, parse_scaled_epoch
from gncd.errors import BadInput, within
from gncd.v1.vehicle_pb2 import Vehicle

Connect = Annotated[
    str | None,
    typer.Option(
        "--connect",
        metavar="ADDR[,ADDR]",
        help="Use this server, or these in turn, and do not start one.",
    ),
]
InProcess = Annotated[bool, typer.Option("--in-process", help="Run the services in this process.")]
OutOrbit = Annotated[
    Path, typer.Option(metavar="OUT.oem", help="An .oem, .xml, .opm, .csv, .sp3 or .e.")
]
Start = Annotated[
    str | None,
    typer.Option(metavar="T", help="A date, in the input's time scale unless it ends in another."),
]
OutBurns = Annotated[
    Path | None, typer.Option(metavar="OUT.opm", help="Also write the burns, as an .opm or a .csv.")
]
Report = Annotated[Path | None, typer.Option(metavar="OUT.html", help="Also write a page.")]
Json = Annotated[
    bool, typer.Option("--json", help="Print one JSON object, and no table or sentences.")
]
OutFrame = Annotated[
    str | None, typer.Option(metavar="F", help="The frame to write in; by default the input's.")
]
InFrame = Annotated[
    str | None, typer.Option(metavar="F", help=f"A table's frame: {', '.join(Frame)}.")
]
InTimeScale = Annotated[
    str | None, typer.Option(metavar="S", help=f"A table's time scale: {', '.join(TimeScale)}.")
]
InDateOrder = Annotated[
    DateOrder | None, typer.Option(help="Of a table's dates that end in the year.")
]
AvoidEclipses = Annotated[
    bool, typer.Option("--avoid-eclipses", help="Do not burn in the Earth's shadow.")
]
Satellite = Annotated[
    str | None, typer.Option(metavar="ID", help="Which one, of a file that holds several.")
]
OceanTideFile = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE", help="Ocean-tide coefficients in the IERS format; taken to degree 20."
    ),
]
Degree = Annotated[
    int | None,
    typer.Option(min=0, max=120, metavar="N", help="Of the gravity field; 70 by default."),
]


def _vehicle_option(unit: str, meaning: str) -> Any:
    return typer.Option(
        metavar=unit, help=meaning, rich_help_panel="Vehicle (overrides the file's)"
    )


Mass = Annotated[float | None, _vehicle_option("KG", "Mass.")]
Propellant = Annotated[
    float | None, _vehicle_option("KG", "In the tank; half the mass by default.")
]
DragArea = Annotated[float | None, _vehicle_option("M2", "Area that meets the air.")]
DragCoefficient = Annotated[float | None, _vehicle_option("CD", "2.2 by default.")]
RadiationArea = Annotated[float | None, _vehicle_option("M2", "Area that meets sunlight.")]
RadiationCoefficient = Annotated[float | None, _vehicle_option("CR", "1.3 by default.")]


def open_client(address: str | None, embedded: bool, services: str | None = None) -> Client:
    if address and embedded:
        raise BadInput("--connect", "cannot be used with --in-process")
    if embedded:
        return in_process()
    return (
        connect(address)
        if address
        else local_server(*(["--services", services] if services else []))
    )


def frame_option(name: str | None, flag: str) -> Frame | None:
    with within(flag):
        return Frame.named(name) if name else None


def scale_option(name: str | None, flag: str) -> TimeScale | None:
    with within(flag):
        return TimeScale.named(name) if name else None


def read_input(
    file: Path | TextFile,
    time_scale: str | None,
    frame: str | None,
    satellite: str | None = None,
    date_order: DateOrder | None = None,
    strict: bool = True,
) -> Ephemeris:
    """Its notes are printed, and it comes without them."""
    stated = scale_option(time_scale, "--time-scale"), frame_option(frame, "--frame")
    opened = file if isinstance(file, TextFile) else TextFile(file)
    return told(read_orbit_in(opened, *stated, satellite, date_order, strict))


def told(orbit: Ephemeris) -> Ephemeris:
    warn(*orbit.notes)
    return replace(orbit, notes=())


def epoch_option(text: str | None, flag: str, scale: TimeScale) -> int | None:
    with within(flag):
        return parse_scaled_epoch(text, scale) if text else None


def vehicle_with(stated: Vehicle | None, **overrides: Any) -> Vehicle | None:
    vehicle = Vehicle()
    vehicle.MergeFrom(stated or Vehicle())
    vehicle.MergeFrom(Vehicle(**overrides))
    if vehicle.ListFields() and not vehicle.HasField("mass_kg"):
        raise BadInput("--mass", "is needed with an area or a coefficient")
    return vehicle if vehicle.ListFields() else None


def after(epoch_ns: int, seconds: float | None, flag: str) -> int | None:
    if seconds is not None and not 0 < seconds < 1e9:
        raise BadInput(flag, f"is {seconds:g} s; it must be more than 0 and less than 1e9")
    return None if seconds is None else epoch_ns + nanoseconds(seconds)


def refuse_overwriting(source: Path, out: Path | None) -> None:
    if out and out.exists() and source.exists() and out.samefile(source):
        raise BadInput("--out", "is the input file, which would be lost")


def print_table(titles: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    """Aligned to the right and never wrapped, so that it also suits a pipe. No rows, no table."""
    widths = [max(map(len, column)) for column in zip(titles, *rows, strict=True)]
    for row in [titles, *rows] if rows else []:
        print("  ".join(cell.rjust(width) for cell, width in zip(row, widths, strict=True)))


def conclude(as_json: bool, facts: dict[str, Any], *sentences: str) -> None:
    print(json.dumps(facts, indent=2) if as_json else "\n".join(sentences))


def write_out(out: Path, orbit: Ephemeris) -> tuple[dict[str, Any], str]:
    """Prints its notes. Gives what was written, as facts and as a sentence."""
    orbit = told(as_written(out, orbit))
    write_orbit(out, orbit)
    count = 1 if suffix_of(out) == ".opm" else len(orbit.epochs_ns)
    facts = {"out": str(out), "states": count, "frame": orbit.frame, "time_scale": orbit.time_scale}
    return (
        facts,
        f"Wrote {count} state{'s' * (count > 1)} to {out} ({orbit.frame}, {orbit.time_scale}).",
    )


def check_out(out: Path, frame: str | None, *sources: Path | None) -> None:
    """Before any work is done."""
    check_name(out)
    for source in filter(None, sources):
        refuse_overwriting(source, out)
    if suffix_of(out) == ".sp3" and frame_option(frame, "--out-frame") not in (None, Frame.ITRF):
        raise BadInput("--out-frame", "SP3 is always in the ITRF")


def check_report(report: Path | None, *others: Path) -> None:
    if report and any(report.resolve() == other.resolve() for other in others):
        raise BadInput("--report", "is another file of this command, which would be lost")


def warn(*notes: str) -> None:
    for note in notes:
        print(f"Note: {note}", file=sys.stderr)
