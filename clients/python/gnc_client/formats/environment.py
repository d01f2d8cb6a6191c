"""CelesTrak's space weather, as text or CSV, and the IERS's finals2000A."""

import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from gnc_client.formats.table import Table
from gnc_client.formats.text import TextFile, place, read_text
from gncd.arrays import IntArray
from gncd.astro.atmosphere import MOST_FLUX_SFU
from gncd.astro.earth_orientation import EarthOrientation, parse_finals
from gncd.astro.time import DAY, SECOND, TimeScale, format_epoch, parse_epoch
from gncd.codec.rules import resolve
from gncd.errors import BadInput
from gncd.v1.navigation_pb2 import DailyWeather

_CSV_KEYS = "date", "f10_7_obs", "f10_7_obs_center81", "ap_avg"
_TEXT_COLUMNS = slice(0, 10), slice(112, 118), slice(118, 124), slice(78, 82)
_USUAL_AP = "15"  # monthly forecasts have none


def _weather_rows(file: TextFile) -> Iterator[tuple[int, list[str], bool]]:
    """Each with its line, and whether it is of a monthly forecast."""
    table = Table(file, lambda keys: set(_CSV_KEYS) <= set(keys))
    if table.keys:
        kind = table.column("f10_7_data_type")
        for row in table.rows():
            table.check_width(row)
            cells = [row.cells[table.keys.index(key)].replace(",", ".") for key in _CSV_KEYS]
            yield row.line, cells, kind is not None and row.cells[kind].upper() == "PRM"
        return
    monthly = False
    for number, line in file.lines():
        line = line.strip()
        monthly = "MONTHLY" in line.upper() if line.upper().startswith("BEGIN") else monthly
        if line[:4].isdigit():
            if len(line) < _TEXT_COLUMNS[2].stop:
                raise file.error(number, "is cut short, or is not CelesTrak's space weather")
            date, *indices = (line[columns].strip() for columns in _TEXT_COLUMNS)
            yield number, ["-".join(date.split()), *indices], monthly


def read_weather_days(
    path: Path, start_ns: int, end_ns: int, memory_ns: int = 0
) -> list[DailyWeather]:
    """Those of a span, and of a density model's memory before it.

    Where the file has none, the day before is held, and a warning says so.
    """
    days: list[DailyWeather] = []
    last_flux, replaced = 0.0, dict[int, str]()
    for number, (date, flux, mean, ap), monthly in _weather_rows(TextFile(path)):
        if date[:4] < "1972" and date[:4].isdigit():
            continue
        try:
            day_ns = parse_epoch(date, TimeScale.UTC)
            if days and day_ns <= days[-1].start_tai_ns:
                if monthly:  # the finer rows above reach further than it starts
                    continue
                raise BadInput("", "time must run forwards")
            follows = days and day_ns - days[-1].start_tai_ns < 2 * DAY
            own_flux = float(flux or 0)
            taken = last_flux if follows else own_flux
            if not 0 < taken <= MOST_FLUX_SFU:
                replaced[len(days)], taken = f"{taken:g} for {date}", float(mean)
            day = DailyWeather(
                start_tai_ns=day_ns,
                f107_sfu=taken,
                f107_mean_sfu=float(mean),
                ap=float(ap or _USUAL_AP),
            )
            days.append(resolve(day))
            last_flux = own_flux
        except ValueError as error:
            raise BadInput(place(path, number), str(error)) from None
    if not days:
        raise BadInput(str(path), "holds no day of CelesTrak's space weather")
    starts_ns = np.array([day.start_tai_ns for day in days])
    first, last = _rows_at(starts_ns, start_ns - memory_ns, end_ns)
    if _lacks_days(starts_ns, start_ns, end_ns):
        warnings.warn(
            f"{path} lacks some of these days; each takes the last that it has, or its first.",
            stacklevel=2,
        )
    if memory_ns and _lacks_days(starts_ns, start_ns - memory_ns, start_ns):
        warnings.warn(
            f"{path} lacks some of the {memory_ns // DAY} days before the start, over which the "
            "density model averages the flux; the file's 81-day mean stands in for them.",
            stacklevel=2,
        )
    if used := [what for k, what in replaced.items() if first <= k <= last]:
        warnings.warn(
            f"In {path}, a flux that is absent, or over {MOST_FLUX_SFU:g} and so a radio burst, "
            f"gives way to the 81-day mean: {', '.join(used[:5])}.",
            stacklevel=2,
        )
    return days[first : last + 1]


def _rows_at(starts_ns: IntArray, *epochs_ns: int) -> list[int]:
    return [max(int(starts_ns.searchsorted(epoch_ns, "right")) - 1, 0) for epoch_ns in epochs_ns]


def _lacks_days(starts_ns: IntArray, start_ns: int, end_ns: int) -> bool:
    first, last = _rows_at(starts_ns, start_ns, end_ns)
    longest_ns = np.diff([*starts_ns[first : last + 1], end_ns]).max()
    return bool(start_ns < starts_ns[0] or longest_ns > DAY + SECOND)


def read_finals(path: Path, epochs_ns: IntArray) -> EarthOrientation:
    """It must hold the days about these epochs."""
    lines, reached = read_text(path).split("\n"), 0

    def counted() -> Iterator[str]:
        nonlocal reached
        for reached, line in enumerate(lines, 1):  # noqa: B007
            yield line

    try:
        table = parse_finals(counted())
    except (ValueError, OverflowError) as error:
        raise BadInput(place(path, reached), f"is not a row of finals2000A: {error}") from None
    if not np.isfinite(table.rows).all() or (np.diff(table.tai_s) <= 0).any():
        raise BadInput(str(path), "its days must run forwards, with finite numbers")
    after = np.clip(table.tai_s.searchsorted(epochs_ns / SECOND), 2, len(table.tai_s) - 2)
    spans_s = np.maximum(table.tai_s[after + 1], epochs_ns / SECOND) - np.minimum(
        table.tai_s[after - 2], epochs_ns / SECOND
    )
    if (lacking := spans_s > 3 * 86400 + 1).any():
        raise BadInput(
            str(path),
            f"lacks the days about {format_epoch(epochs_ns[lacking][0], TimeScale.UTC)[:10]}",
        )
    return table
