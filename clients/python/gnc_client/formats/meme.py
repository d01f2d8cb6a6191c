"""Starlink's ephemerides, in the Modified ITC format: always in EME2000 and UTC."""

import re

from gnc_client.ephemeris import Ephemeris
from gnc_client.formats.covariance import COVARIANCE_KEYS, Covariances
from gnc_client.formats.rows import Rows, numbers_of
from gnc_client.formats.text import TextFile
from gncd.astro.frames import Frame
from gncd.astro.time import SECOND, TimeScale, parse_epoch
from gncd.errors import BadInput

_STAMP = re.compile(r"(\d{4})(\d{3})(\d\d)(\d\d)(\d\d(?:\.\d*)?)")
_FIRST_STATE = re.compile(r"(?m)^\s*\d{13}\.\d*(\s+[-+]?[\d.]+\S*){6}\s*$")
_STOP = re.compile(r"ephemeris_stop:\s*([\d-]+[ T][\d:.]+)", re.IGNORECASE)
_NAME = re.compile(r"MEME_(\d+)_([^_]+)_")
_HEADER_LINES = 20


def is_meme(file: TextFile) -> bool:
    """Its header is free text, but for the line that names the covariance's axes."""
    head = "\n".join(file.head.split("\n")[:_HEADER_LINES])
    named = re.search(r"(?mi)ephemeris_start:|^\s*(UVW|RTN|RSW|RIC|EME2000|ITRF)\s*$", head)
    return bool(named and (_STOP.search(head) or _FIRST_STATE.search(head)))


def read_meme(file: TextFile) -> Ephemeris:
    rows, covariances, axes = Rows(file, 6), Covariances(file), ""
    epoch_ns, triangle, number = None, list[float](), 0
    for number, line in file.lines():
        words = line.split()
        if stamp := _STAMP.fullmatch(words[0]):
            if triangle and epoch_ns is not None:
                covariances.add(number, epoch_ns, axes, triangle)
            if len(words) != 7:
                raise file.error(number, f"has {len(words) - 1} numbers after its time, and not 6")
            epoch_ns, triangle = _epoch(file, number, stamp.expand(r"\1-\2T\3:\4:\5")), []
            rows.add(number, epoch_ns, numbers_of(file, number, words[1:], 1e3))
        elif epoch_ns is None:
            axes = words[0] if len(words) == 1 else axes
        elif len(triangle) < len(COVARIANCE_KEYS):
            triangle += numbers_of(file, number, words, 1e6)
        else:
            raise file.error(number, "should start with a time, as 2024061000000.000")
    if triangle and epoch_ns is not None:
        covariances.add(number, epoch_ns, axes, triangle)
    if (stop := _STOP.search(file.head)) and epoch_ns is not None:
        early_s = (_epoch(file, 0, stop[1]) - epoch_ns) / SECOND
        if early_s >= 1:
            cause = f"the data end {early_s:.0f} s before ephemeris_stop, so the file is cut short"
            raise file.error(number, cause)
    if not triangle and file.ends_inside_a_number:
        raise file.error(number, "the file ends inside a number, so it is cut short")
    named = _NAME.match(file.path.name)
    labels = {"name": named[2], "object_id": named[1]} if named else {}
    return covariances.attached_to(rows.ephemeris(Frame.EME2000, TimeScale.UTC, **labels))


def _epoch(file: TextFile, line: int, text: str) -> int:
    try:
        return parse_epoch(text, TimeScale.UTC)
    except BadInput as error:
        raise file.error(line, error.cause) from None
