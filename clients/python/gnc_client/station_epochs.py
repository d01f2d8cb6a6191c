"""The segments of a TDM as the messages that Navigation takes, and what of them it cannot take."""

import math
import unicodedata
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from gnc_client.formats.keywords import Keywords
from gnc_client.formats.objects import Choice
from gnc_client.formats.tdm import TdmSegment
from gnc_client.formats.text import TextFile
from gncd.astro.constants import SPEED_OF_LIGHT
from gncd.astro.frames import Frame
from gncd.astro.time import nanoseconds
from gncd.errors import suggest
from gncd.v1.tracking_pb2 import GroundStation, StationEpoch, StationMeasurement

_Value = tuple[int, dict[str, float]]  # an epoch, and fields of a StationMeasurement

_FARTHEST_M, _FASTEST_M_S, _LONGEST_COUNT_S = 3e9, 1e5, 300
_LEAST_MODULUS_M = 1e9
_TAG_IN_COUNT = {"START": 0.5, "MIDDLE": 0.0, "END": -0.5}  # from it to the middle, in counts


class _NotTaken(Exception):
    """Says why."""


@dataclass
class StationEpochs:
    vehicle: str = ""
    epochs: list[StationEpoch] = field(default_factory=list)
    stations: dict[str, GroundStation] = field(default_factory=dict)  # those that measure
    left_out: Counter[str] = field(default_factory=Counter)  # by the reason


def station_epochs(
    file: TextFile,
    segments: Sequence[TdmSegment],
    stations: Mapping[str, GroundStation],
    satellite: str | None = None,
) -> StationEpochs:
    found, choice, epochs = StationEpochs(), Choice(file, satellite), dict[int, StationEpoch]()
    by_name = {_key(name): station for name, station in stations.items()}
    paths = [(one, _participants(one.metadata, by_name)) for one in segments if one.series]
    for _, path in paths:
        choice.wants(path[-2], path[-2])
    choice.settle(must_match=True)
    for segment, path in paths:
        metadata = segment.metadata
        if path[-2] != choice.identity:
            continue
        if not (station := by_name.get(_key(path[-1]))):
            cause = f"the station '{path[-1]}' is not in the table; {suggest(path[-1], stations)}"
            raise metadata.error("PATH", cause)
        sent = metadata.text("TIMETAG_REF", "RECEIVE").upper() == "TRANSMIT"
        for key in segment.series:
            try:
                for epoch_ns, fields in _values(segment, key, path):
                    epoch = epochs.setdefault(epoch_ns, StationEpoch(epoch_tai_ns=epoch_ns))
                    one = StationMeasurement(station=station.name, tagged_at_transmission=sent)
                    for name, value in fields.items():
                        setattr(one, name, value)
                    if one not in epoch.measurements:
                        epoch.measurements.append(one)
                    found.stations[station.name] = station
            except _NotTaken as reason:
                found.left_out[f"{key}, {reason}"] += len(segment.series[key])
    found.vehicle, found.epochs = str(choice.identity), [epochs[ns] for ns in sorted(epochs)]
    found.stations = {name: _as_used(one, found.epochs) for name, one in found.stations.items()}
    if not found.epochs:
        raise file.error(None, f"has nothing that can be used: {'; '.join(found.left_out)}")
    return found


def _key(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def _as_used(station: GroundStation, epochs: Sequence[StationEpoch]) -> GroundStation:
    """With no bias to estimate of what it does not measure."""
    own = (one for epoch in epochs for one in epoch.measurements if one.station == station.name)
    fields, used = {one.WhichOneof("value") for one in own}, GroundStation()
    used.CopyFrom(station)
    if "range_m" not in fields:
        used.range_bias_sigma_m = 0.0
    if not fields & {"azimuth_rad", "elevation_rad"}:
        used.angle_bias_sigma_rad = 0.0
    return used


def _participants(metadata: Keywords, stations: Mapping[str, GroundStation]) -> list[str]:
    """Along the signal's path, which ends with the vehicle and then the station."""
    steps = metadata.text("PATH", "2,1").replace(",", " ").split()
    if len(steps) < 2:
        raise metadata.error("PATH", "PATH must name two participants or more")
    path = [metadata.text(f"PARTICIPANT_{step}") for step in steps]
    backwards = _key(path[-1]) not in stations and _key(path[0]) in stations
    return path[::-1] if backwards and len(path) == 2 else path


def _values(segment: TdmSegment, key: str, path: list[str]) -> list[_Value]:
    if key in ("ANGLE_1", "ANGLE_2"):
        return list(_angles(segment, key))
    if key not in ("RANGE", "DOPPLER_INSTANTANEOUS", "DOPPLER_INTEGRATED"):
        raise _NotTaken("which is not a range, a range rate or an angle")
    if len(path) != 3 or path[0] != path[2]:
        raise _NotTaken("which is not two-way")
    return list(_ranges(segment) if key == "RANGE" else _rates(segment, key))


def _corrected(segment: TdmSegment, key: str, correction: str) -> dict[int, float]:
    metadata, series = segment.metadata, segment.series.get(key, {})
    if correction not in metadata or metadata.text("CORRECTIONS_APPLIED", "NO").upper() == "YES":
        return series
    return {ns: value + metadata.number(correction) for ns, value in series.items()}


def _ranges(segment: TdmSegment) -> Iterator[_Value]:
    """In kilometres a range is half the round trip, and in seconds it is the whole."""
    metadata = segment.metadata
    unit = metadata.text("RANGE_UNITS", "km").lower()
    if not (metres := {"km": 1e3, "s": SPEED_OF_LIGHT / 2}.get(unit)):
        raise _NotTaken(f"which is in {unit.upper()} and not in km or s")
    if (
        "RANGE_MODULUS" in metadata
        and 0 < metres * metadata.number("RANGE_MODULUS") < _LEAST_MODULUS_M
    ):
        raise _NotTaken("which is known only modulo RANGE_MODULUS")
    delays = [
        key for key in metadata.entries if key.startswith(("TRANSMIT_DELAY", "RECEIVE_DELAY"))
    ]
    delay_m = sum(metadata.number(key) for key in delays if key in metadata) * SPEED_OF_LIGHT / 2
    for epoch_ns, value in _corrected(segment, "RANGE", "CORRECTION_RANGE").items():
        yield epoch_ns, {"range_m": _within(metres * value - delay_m, 0, _FARTHEST_M)}


def _rates(segment: TdmSegment, key: str) -> Iterator[_Value]:
    metadata, count_s, shift = segment.metadata, 0.0, 0.0
    if key == "DOPPLER_INTEGRATED":
        count_s, tag = (
            metadata.number("INTEGRATION_INTERVAL"),
            metadata.text("INTEGRATION_REF").upper(),
        )
        if tag not in _TAG_IN_COUNT:
            raise metadata.error("INTEGRATION_REF", f"is '{tag}'; {suggest(tag, _TAG_IN_COUNT)}")
        if not 0 <= count_s <= _LONGEST_COUNT_S:
            raise _NotTaken(f"which is counted over more than {_LONGEST_COUNT_S} s")
        shift = _TAG_IN_COUNT[tag]
    for epoch_ns, value in _corrected(segment, key, "CORRECTION_DOPPLER").items():
        rate_m_s = _within(1e3 * value, -_FASTEST_M_S, _FASTEST_M_S)
        yield (
            epoch_ns + nanoseconds(shift * count_s),
            {"range_rate_m_s": rate_m_s, "count_interval_s": count_s},
        )


def _angles(segment: TdmSegment, key: str) -> Iterator[_Value]:
    """X and Y angles become an azimuth and an elevation, so both of them are needed."""
    metadata, which = segment.metadata, int(key[-1]) - 1
    kind = metadata.text("ANGLE_TYPE").upper()
    if kind not in ("AZEL", "RADEC", "XEYN", "XSYE"):
        raise _NotTaken(f"whose ANGLE_TYPE {kind} is not known")
    if kind == "RADEC" and metadata.frame("REFERENCE_FRAME") not in (Frame.GCRF, Frame.EME2000):
        raise _NotTaken("which is not in the EME2000 or the ICRF")
    names = (
        ("right_ascension_rad", "declination_rad")
        if kind == "RADEC"
        else ("azimuth_rad", "elevation_rad")
    )
    both = [_corrected(segment, f"ANGLE_{k}", f"CORRECTION_ANGLE_{k}") for k in (1, 2)]
    for epoch_ns, degrees in both[which].items():
        if kind in ("AZEL", "RADEC"):
            angle = math.radians(_within(degrees, -90, 90) if which else degrees % 360)
            yield epoch_ns, {names[which]: angle}
        elif epoch_ns in both[1 - which]:
            x, y = (math.radians(series[epoch_ns]) for series in both)
            first, second, up = math.cos(y) * math.sin(x), math.sin(y), math.cos(y) * math.cos(x)
            east, north = (first, second) if kind == "XEYN" else (second, -first)
            yield epoch_ns, {names[which]: (math.atan2(east, north), math.asin(up))[which]}


def _within(value: float, least: float, most: float) -> float:
    if not least <= value <= most:
        raise _NotTaken("in a segment with a value that no Earth orbit gives; check its unit")
    return value
