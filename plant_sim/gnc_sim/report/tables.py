"""The report's tables of events and of burns. The CSV files have the rows that are left out."""

from typing import Any, NamedTuple

from gnc_sim.events.log import Level, Line, span_in_words, utc
from gnc_sim.report.flown import Flown
from gnc_sim.truth.burns import rows_of

_MOST_EVENTS, _MOST_BURNS = 200, 30


class Listing(NamedTuple):
    rows: list[Any]
    left_out: int


def event_rows(flown: Flown) -> Listing:
    """Lines of plain information are the first to be left out."""
    lines = list(flown.log)
    kept = {
        id(line) for line in sorted(lines, key=lambda line: line.level is Level.INFO)[:_MOST_EVENTS]
    }
    rows = [
        (line.level, utc(line.first.start_ns), line.source, line.first.text, _extent(line))
        for line in lines
        if id(line) in kept
    ]
    return Listing(rows, len(lines) - len(rows))


def _extent(line: Line) -> str:
    lasted = span_in_words(line.lasted_ns) if line.lasted_ns else ""
    if line.times == 1:
        return lasted
    return f"{line.times} times{lasted and f', {lasted} in all'}, until {utc(line.last.end_ns)}"


def burn_rows(flown: Flown) -> Listing:
    """The first and the last, with None for those between."""
    burns, half = flown.burns, _MOST_BURNS // 2
    if len(burns) <= _MOST_BURNS:
        return Listing(_burn_cells(flown, burns), 0)
    rows = [*_burn_cells(flown, burns[:half]), None, *_burn_cells(flown, burns[-half:])]
    return Listing(rows, len(burns) - _MOST_BURNS)


def _burn_cells(flown: Flown, burns: Any) -> list[tuple[str, ...]]:
    return [
        (
            start[:19].replace("T", " "),
            name,
            f"{round(length_s, 2):.10g}",
            *(f"{part:z.3f}" for part in direction),
            f"{delta_v_m_s:.4g}",
            f"{propellant_kg:.4g}",
        )
        for start, length_s, name, *direction, delta_v_m_s, propellant_kg in rows_of(
            burns, flown.book.names
        )
    ]


def thruster_rows(flown: Flown) -> list[tuple[str, ...]]:
    """The sums for each."""
    rows = []
    for k, name in enumerate(flown.book.names):
        own = flown.burns[flown.burns["thruster"] == k]
        lasted = span_in_words((own["end_ns"] - own["start_ns"]).sum())
        sums = (f"{own[column].sum():.4g}" for column in ("delta_v_m_s", "propellant_kg"))
        rows.append((name, str(len(own)), lasted, *sums))
    return rows
