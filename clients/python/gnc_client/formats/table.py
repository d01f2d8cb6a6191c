"""Tables of text with a header row, as programs, people and spreadsheets write them."""

import csv
import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path

from gnc_client.formats.rows import BadRow, LeftOut
from gnc_client.formats.text import TextFile, place, replacing
from gncd.errors import BadInput

_DELIMITERS = ",;\t| "
_LINES_ABOVE_HEADER = 100
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ",."}
_IGNORED_IN_NUMBERS = str.maketrans(
    {
        "\u2212": "-",
        "\uff0d": "-",
        "\uff0e": ".",
        "\u202f": None,
        " ": None,
        "'": None,
        "\u2019": None,
    }
)


def column_key(title: str) -> str:
    """`X [km]`, `x (km)` and `x_km` are one column."""
    return "_".join(re.findall(r"[a-z0-9]+", title.lower()))


@dataclass(frozen=True)
class Row:
    path: Path
    line: int
    keys: Sequence[str]
    cells: Sequence[str]

    def error(self, column: int, cause: str, kind: type[BadInput] = BadRow) -> BadInput:
        return kind(f"{place(self.path, self.line)}, column {self.keys[column]}", cause)


class Table:
    """The header is the first line that, with some delimiter, `is_header` accepts."""

    def __init__(self, file: TextFile, is_header: Callable[[list[str]], bool]) -> None:
        self.file, self.path = file, file.path
        self.keys: list[str] = []
        self._decimal_mark = ""
        for number, line in islice(file.lines(), _LINES_ABOVE_HEADER):
            for delimiter in _DELIMITERS:
                keys = [column_key(cell) for cell in _split(line[:10_000].lstrip("#% "), delimiter)]
                if is_header(keys):
                    self.keys, self._delimiter = keys, delimiter
                    self.header_line, self._header = number, line
                    self._width = max(index for index, key in enumerate(keys) if key) + 1
                    return

    def column(self, *names: str) -> int | None:
        found = [index for index, key in enumerate(self.keys) if key in names]
        if len(found) > 1:
            titles = " and ".join(self.keys[index] for index in found)
            raise BadInput(
                place(self.path, self.header_line), f"{titles} are the same column; keep one"
            )
        return found[0] if found else None

    def rows(self) -> Iterator[Row]:
        """Blank rows, comments and repeats of the header are passed over."""
        for number, line in self.file.lines():
            if number <= self.header_line or line == self._header or line.lstrip().startswith("#"):
                continue
            if any(cells := _split(line, self._delimiter)):
                yield Row(self.path, number, self.keys, cells)

    def check_width(self, row: Row) -> None:
        if len(row.cells) < self._width or any(row.cells[len(self.keys) :]):
            cause = f"has {len(row.cells)} cells where the header has {self._width}"
            raise BadRow(place(self.path, row.line), cause)

    def take_telemetry(self, take: Callable[[Row], None]) -> None:
        """Gives each row to `take`. The bad ones are left out and counted, if most are good."""
        left_out, good, held = LeftOut(self.file), 0, None
        for following in chain(self.rows(), [None]):
            row, held = held, following
            if row is None:
                continue
            try:
                if following is None and self.file.ends_inside_a_number:
                    raise BadRow(place(self.path, row.line), "is cut short")
                self.check_width(row)
                take(row)
                good += 1
            except BadRow as error:
                left_out.add(error)
        left_out.settle(good)
        if not good:
            raise self.file.error(None, "has a header and no rows")

    def number(self, row: Row, column: int) -> float:
        text = row.cells[column]
        if not text:
            raise row.error(column, "is empty")
        try:
            if "," in text or self._decimal_mark == ",":
                text = self._with_decimal_point(row, column)
            elif not self._decimal_mark and "." in text:
                self._decimal_mark = "."
            value = float(text.translate(_IGNORED_IN_NUMBERS))
        except BadInput:
            raise
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise row.error(column, f"'{row.cells[column]}' is not a finite number")
        return value

    def _with_decimal_point(self, row: Row, column: int) -> str:
        """A file keeps to one decimal mark; the other may only group thousands."""
        text = row.cells[column]
        if not self._decimal_mark:
            grouping_only = text.count(",") > 1 or text.rfind(".") > text.rfind(",")
            self._decimal_mark = "." if grouping_only else ","
        whole, _, fraction = text.partition(self._decimal_mark)
        group_mark = "," if self._decimal_mark == "." else "."
        if group_mark in text and not _GROUPED[group_mark].fullmatch(whole):
            raise row.error(
                column,
                f"'{text}' does not use '{self._decimal_mark}' as its "
                "decimal mark, as the rows above do",
                BadInput,
            )
        return whole.replace(group_mark, "") + ("." + fraction if fraction else "")


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return re.split(r"\s+(?!\d\d:\d\d)", line.strip())
    if '"' not in line:
        return [cell.strip() for cell in line.split(delimiter)]
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return [line]
    return [cell.strip() for cell in cells]


def as_text(cell: str) -> str:
    """A name from a file, kept from being taken for a formula by a spreadsheet."""
    return f"'{cell}" if cell.startswith(("=", "+", "-", "@", "\t", "\r")) else cell


def write_table(path: Path, titles: Sequence[str], rows: Iterable[Sequence[str | float]]) -> None:
    with replacing(path) as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(titles)
        writer.writerows(
            [as_text(cell) if isinstance(cell, str) else cell for cell in row] for row in rows
        )
