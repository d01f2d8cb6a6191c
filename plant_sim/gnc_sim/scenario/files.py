"""Finds scenario files, and lays them over the ones that they extend."""

import tomllib
from pathlib import Path
from typing import Any

from gnc_client.formats.text import read_text
from gncd.errors import BadInput, suggest
from gncd.v1.flight_loop_pb2 import FlightLoopSettings

SHIPPED = Path(__file__).parent.parent / "scenarios"
_MAX_BYTES = 2**24

Tables = dict[str, Any]


def shipped_names() -> list[str]:
    return sorted(path.stem for path in SHIPPED.glob("*.toml"))


def find(name: str, beside: Path = Path()) -> Path:
    """A file, or a shipped scenario. Those under `base/` exist only to be extended."""
    if (beside / name).is_file() or name.lower().endswith(".toml"):
        return beside / name
    if not (SHIPPED / f"{name}.toml").is_file():
        raise BadInput(
            name, f"is neither a file nor a shipped scenario; {suggest(name, shipped_names())}"
        )
    return SHIPPED / f"{name}.toml"


def read_tables(path: Path, extended_by: tuple[Path, ...] = ()) -> Tables:
    if path.resolve() in extended_by:
        raise BadInput(str(path), "extends itself")
    try:
        tables = tomllib.loads(read_text(path, _MAX_BYTES))
    except tomllib.TOMLDecodeError as error:
        raise BadInput(str(path), f"is not valid TOML: {error}") from None
    _anchor_orbit_file(tables, path.parent)
    parents = tables.pop("extends", [])
    merged: Tables = {}
    for parent in parents if isinstance(parents, list) else [parents]:
        parent_tables = read_tables(find(str(parent), path.parent), (*extended_by, path.resolve()))
        merged = merge(merged, parent_tables)
    return merge(merged, tables)


def _anchor_orbit_file(tables: Tables, folder: Path) -> None:
    if isinstance(orbit := tables.get("orbit"), dict) and isinstance(orbit.get("file"), str):
        orbit["file"] = str((folder / orbit["file"]).absolute())


def merge(base: Tables, changes: Tables, message: Any = FlightLoopSettings.DESCRIPTOR) -> Tables:
    """Tables merge key by key.

    Choosing a law, or any member of a oneof, drops the former choice. So does choosing another
    kind of elements; and an orbit's file also drops the former epoch.
    """
    fields = message.fields_by_name if message else {}
    merged = dict(base)
    if message is FlightLoopSettings.DESCRIPTOR and isinstance(orbit := changes.get("orbit"), dict):
        if "file" in orbit:
            merged.pop("epoch", None)
            merged["orbit"] = {"elements": "file"}
        elif "elements" in orbit and isinstance(old := merged.get("orbit"), dict):
            merged["orbit"] = old if old.get("elements") == orbit["elements"] else {}
    for key, value in changes.items():
        field = fields.get(key)
        for rival in field.containing_oneof.fields if field and field.containing_oneof else ():
            if rival.name not in changes:
                merged.pop(rival.name, None)
        if isinstance(value, dict) and isinstance(merged.get(key), dict):
            value = merge(merged[key], value, field and field.message_type)
        merged[key] = value
    return merged
