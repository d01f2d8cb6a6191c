"""Writes CCSDS orbit ephemeris messages, version 2.0, to a micrometre and a nanometre a second."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from xml.sax.saxutils import escape

from gnc_client.arcs import SegmentRules
from gnc_client.ephemeris import Ephemeris
from gnc_client.formats.ccsds import STATE_KEYS, header, kvn, origin, plain
from gnc_client.formats.covariance import COVARIANCE_KEYS, triangles_of
from gnc_client.formats.spacecraft import comments_for
from gnc_client.formats.text import replacing
from gncd.astro.frames import Frame
from gncd.astro.time import format_epoch

_ROW_ENDS = [(k * (k + 1) // 2, (k + 1) * (k + 2) // 2) for k in range(6)]  # in a lower triangle


def identity(orbit: Ephemeris) -> dict[str, object]:
    return {
        "OBJECT_NAME": orbit.name or "UNKNOWN",
        "OBJECT_ID": orbit.object_id or "UNKNOWN",
        "CENTER_NAME": "EARTH",
        "REF_FRAME": orbit.frame,
        "TIME_SYSTEM": orbit.time_scale,
    }


def write_oem(path: Path, orbit: Ephemeris) -> None:
    orbit.state()
    with replacing(path) as file:
        file.write(header("OEM", "2.0"))
        for rows, rules in orbit.ruled_segments:
            file.write(f"\nMETA_START\n{kvn(**_metadata(orbit, rows, rules))}META_STOP\n\n")
            file.writelines(f"COMMENT {comment}\n" for comment in comments_for(orbit.vehicle))
            file.writelines(" ".join(cells) + "\n" for cells in _states(orbit, rows))
            opening = "\nCOVARIANCE_START\n"
            for stamp, cells in _covariances(orbit, rows):
                lines = "".join(" ".join(cells[first:end]) + "\n" for first, end in _ROW_ENDS)
                file.write(opening + kvn(EPOCH=stamp, COV_REF_FRAME=Frame.GCRF) + lines)
                opening = ""
            file.write("" if opening else "COVARIANCE_STOP\n")


def write_oem_xml(path: Path, orbit: Ephemeris) -> None:
    orbit.state()
    state = _element("stateVector", dict.fromkeys(("EPOCH", *STATE_KEYS), "{}"))
    with replacing(path) as file:
        file.write(
            '<?xml version="1.0" encoding="UTF-8"?>\n<oem id="CCSDS_OEM_VERS" version="2.0">\n'
        )
        file.write(f"{_element('header', origin())}<body>\n")
        for rows, rules in orbit.ruled_segments:
            file.write(f"<segment>\n{_element('metadata', _metadata(orbit, rows, rules))}<data>\n")
            file.writelines(f"<COMMENT>{text}</COMMENT>\n" for text in comments_for(orbit.vehicle))
            file.writelines(state.format(*cells) for cells in _states(orbit, rows))
            for stamp, cells in _covariances(orbit, rows):
                values = dict(zip(COVARIANCE_KEYS, cells, strict=True))
                leaves = {"EPOCH": stamp, "COV_REF_FRAME": Frame.GCRF, **values}
                file.write(_element("covarianceMatrix", leaves))
            file.write("</data>\n</segment>\n")
        file.write("</body>\n</oem>\n")


def _element(tag: str, leaves: Mapping[str, object]) -> str:
    inner = "".join(f"<{key}>{escape(plain(value))}</{key}>" for key, value in leaves.items())
    return f"<{tag}>{inner}</{tag}>\n"


def _metadata(orbit: Ephemeris, rows: slice, rules: SegmentRules) -> dict[str, object]:
    start_ns, stop_ns = orbit.epochs_ns[rows][[0, -1]].tolist()
    useable_ns = max(rules.useable_start_ns, start_ns), min(rules.useable_stop_ns, stop_ns)
    epochs_ns = {"START_TIME": start_ns}
    if useable_ns != (start_ns, stop_ns):
        epochs_ns |= {"USEABLE_START_TIME": useable_ns[0], "USEABLE_STOP_TIME": useable_ns[1]}
    epochs_ns["STOP_TIME"] = stop_ns
    values = identity(orbit) | {
        k: format_epoch(ns, orbit.time_scale) for k, ns in epochs_ns.items()
    }
    if method := rules.method:
        values |= {"INTERPOLATION": method.name, "INTERPOLATION_DEGREE": method.degree}
    return values


def _states(orbit: Ephemeris, rows: slice) -> Iterator[list[str]]:
    for epoch_ns, state in zip(orbit.epochs_ns[rows], orbit.states[rows], strict=True):
        x, y, z, vx, vy, vz = (state / 1e3).tolist()
        numbers = f"{x:.9f} {y:.9f} {z:.9f} {vx:.12f} {vy:.12f} {vz:.12f}"
        yield [format_epoch(epoch_ns, orbit.time_scale), *numbers.split()]


def _covariances(orbit: Ephemeris, rows: slice) -> Iterator[tuple[str, list[str]]]:
    for epoch_ns, triangle in triangles_of(orbit, rows):
        yield format_epoch(epoch_ns, orbit.time_scale), [f"{m2 / 1e6:.12e}" for m2 in triangle]
