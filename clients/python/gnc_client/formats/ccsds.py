"""CCSDS navigation messages, in KVN or in XML, as one stream of entries; and writing KVN.

ccsds-ndm-py holds a whole message in memory several times over, and refuses one with a blank
header, as all of CelesTrak's are. So it only checks what is written here.
"""

import re
from collections.abc import Iterator
from datetime import UTC, datetime
from typing import Any
from xml.parsers import expat

from gnc_client.formats.keywords import Entry, Keywords
from gnc_client.formats.text import TextFile

STATE_KEYS = "X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT"

_KIND = re.compile(
    r"CCSDS_([A-Z]{3})_VERS|<(?:\w+:)?(oem|opm|omm|aem|ocm|cdm|tdm)\b", re.IGNORECASE
)
_KEY_AND_VALUE = re.compile(r"([A-Za-z]\w*)\s*=\s*(.*)")
_NUMBER_AND_UNIT = re.compile(r"([-+.\d]\S*?)\s*\[([^\]]*)\]")
_MARKER = re.compile(r"[A-Za-z]+_(START|STOP)", re.IGNORECASE)
_BLOCKS = {"metadata": "META", "covarianceMatrix": "COVARIANCE", "data": "DATA"}
_MOST_DEPTH, _LONGEST_VALUE = 64, 2**20


def kind_of(file: TextFile) -> str | None:
    """OEM, OPM and so on, of its first message. Space-Track's tables have the keyword too."""
    found = _KIND.search(file.head)
    if not found or re.match(r"[\"']?\s*[,;:\t]\s*[\"'\w]", file.head[found.end() :][:9]):
        return None
    return (found[1] or found[2]).upper()


def entries_of(file: TextFile) -> Iterator[Entry]:
    """XML is given as the KVN that it stands for, with its markers and its rows of data."""
    return _from_xml(file) if file.head.startswith("<") else _from_kvn(file)


def messages_of(file: TextFile, kind: str) -> Iterator[Keywords]:
    """Of a kind that has no rows. Manoeuvres share their keys, so only their starts are kept."""
    message, count = None, 0
    for entry in entries_of(file):
        if entry.key.endswith("_VERS"):
            if entry.key != f"CCSDS_{kind}_VERS":
                raise file.error(entry.line, f"is another kind of message than the {kind} above")
            if message:
                yield message
            message = Keywords(file, entry.line)
        elif not entry.key:
            raise file.error(entry.line, f"'{entry.value[:40]}' is not KEY = value")
        elif message is None or entry.key == "COMMENT" or _MARKER.fullmatch(entry.key):
            continue
        elif entry.key == "MAN_EPOCH_IGNITION":
            message.add(entry._replace(key=f"{entry.key}_{(count := count + 1)}"))
        elif not entry.key.startswith(("MAN_", "USER_DEFINED")):
            message.add(entry)
    if message is None:
        raise file.error(None, f"has no line CCSDS_{kind}_VERS = to start its message")
    yield message


def _from_kvn(file: TextFile) -> Iterator[Entry]:
    """What stands above the first message is a title."""
    begun = False
    for number, line in file.lines():
        line = line.strip()
        if begun and line[0].isdigit():
            yield Entry(number, "", line)
        elif line[:7].upper() == "COMMENT":
            yield Entry(number, "COMMENT", line[7:].strip(" \t="))
        elif pair := _KEY_AND_VALUE.fullmatch(line):
            key, measured = pair[1].upper(), _NUMBER_AND_UNIT.fullmatch(pair[2])
            if begun := begun or key.endswith("_VERS"):
                yield Entry(number, key, *(measured.groups() if measured else (pair[2],)))
        elif begun:
            marker = _MARKER.fullmatch(line)
            yield Entry(number, line.upper()) if marker else Entry(number, "", line)


def _from_xml(file: TextFile) -> Iterator[Entry]:
    reader, started = _XmlReader(file), False
    try:
        for chunk in file.chunks():
            reader.parser.Parse(chunk if started else chunk.lstrip())
            started |= bool(chunk.strip())
            yield from reader.entries
            reader.entries.clear()
        reader.parser.Parse("", True)
    except expat.ExpatError as error:
        yield from reader.entries
        cause = f"is not well-formed XML, and may be cut short: {expat.ErrorString(error.code)}"
        raise file.error(error.lineno, cause) from None
    yield from reader.entries


class _XmlReader:
    def __init__(self, file: TextFile) -> None:
        self.entries: list[Entry] = []
        self.parser = parser = expat.ParserCreate("utf-8")
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = (
            self._characters,
            self._doctype,
        )
        self._file, self._kind, self._depth = file, "", 0
        self._text, self._unit, self._is_leaf = "", "", False
        self._row: list[Entry] | None = None

    def _doctype(self, *_: Any) -> None:
        cause = "XML with a DOCTYPE or entities is not read"
        raise self._file.error(self.parser.CurrentLineNumber, cause)

    def _characters(self, text: str) -> None:
        self._text = (self._text + text)[-_LONGEST_VALUE:]

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag, line = tag.rpartition(":")[2], self.parser.CurrentLineNumber
        self._text, self._unit, self._is_leaf = "", attributes.get("units", ""), True
        self._depth += 1
        if self._depth > _MOST_DEPTH:
            raise self._file.error(line, f"is nested more than {_MOST_DEPTH} deep")
        if _KIND.fullmatch(f"<{tag}"):
            self._kind = tag.upper()
            self.entries.append(Entry(line, f"CCSDS_{self._kind}_VERS"))
        elif tag in _BLOCKS and (tag != "data" or self._kind == "AEM"):
            self.entries.append(Entry(line, f"{_BLOCKS[tag]}_START"))
        elif self._is_row(tag):
            self._row = []

    def _end(self, tag: str) -> None:
        tag, line = tag.rpartition(":")[2], self.parser.CurrentLineNumber
        self._depth -= 1
        if tag in _BLOCKS and (tag != "data" or self._kind == "AEM"):
            self.entries.append(Entry(line, f"{_BLOCKS[tag]}_STOP"))
        elif self._is_row(tag) and self._row is not None:
            self.entries.append(self._joined(self._row, line))
            self._row = None
        elif self._is_leaf and (tag.isupper() or self._row is not None):
            entry = Entry(line, tag.upper(), self._text.strip(), self._unit)
            (self.entries if self._row is None else self._row).append(entry)
        self._is_leaf = False

    def _is_row(self, tag: str) -> bool:
        return tag == "attitudeState" or (tag == "stateVector" and self._kind == "OEM")

    def _joined(self, leaves: list[Entry], line: int) -> Entry:
        """A quaternion's scalar goes last, wherever it stood."""
        if self._kind != "OEM":
            if {leaf.key for leaf in leaves[1:5]} == {"QC", "Q1", "Q2", "Q3"}:
                leaves[1:5] = sorted(leaves[1:5], key=lambda leaf: leaf.key)
            return Entry(leaves[0].line if leaves else line, "", " ".join(e.value for e in leaves))
        row = Keywords(self._file, line)
        row.entries = {leaf.key: leaf for leaf in leaves}
        for key in STATE_KEYS:
            if key not in row or row.entries[key].unit not in ("", "km", "km/s"):
                row.number(key, "km/s" if "DOT" in key else "km")
        return Entry(line, "", " ".join(row.text(key) for key in ("EPOCH", *STATE_KEYS)))


def plain(value: object) -> str:
    """On one line and in ASCII, whatever a file called it."""
    return re.sub(r"[^ -~]", "?", " ".join(str(value).split()))


def kvn(**values: object) -> str:
    return "".join(f"{key} = {plain(value)}\n" for key, value in values.items())


def origin() -> dict[str, str]:
    return {"CREATION_DATE": datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%S"), "ORIGINATOR": "gncd"}


def header(kind: str, version: str) -> str:
    return kvn(**{f"CCSDS_{kind}_VERS": version}, **origin())
