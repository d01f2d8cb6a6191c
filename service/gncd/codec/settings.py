"""Reads resolved settings into a frozen dataclass that has the fields of their message.

Defaults and ranges stay in the contracts; the dataclass lists only what its law uses.
"""

from dataclasses import is_dataclass
from types import NoneType, UnionType
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

from gncd.astro.reference import Reference
from gncd.astro.vectors import Vec
from gncd.codec.reference import read_reference
from gncd.codec.values import read_segments
from gncd.errors import within
from gncd.model.segments import Segments
from gncd.model.vectors import bounded

Record = TypeVar("Record")

_LARGEST_VECTOR = 1e7


def read_record(kind: type[Record], message: Any) -> Record:
    return kind(**{name: _read(message, name, hint) for name, hint in get_type_hints(kind).items()})


def read_optional(kind: type[Record], field: str, message: Any) -> Record | None:
    """From one field of a message, if it is present."""
    return read_record(kind, getattr(message, field)) if message.HasField(field) else None


def _read(message: Any, field: str, hint: Any) -> Any:
    value = getattr(message, field)
    if isinstance(hint, UnionType):
        (present,) = set(get_args(hint)) - {NoneType}
        return _read(message, field, present) if message.HasField(field) else None
    if hint == Vec:
        x, y, z = (getattr(value, part.name) for part in value.DESCRIPTOR.fields)
        return bounded((x, y, z), field, _LARGEST_VECTOR)
    if hint is Reference:
        return read_reference(value)
    if hint == Segments:
        return read_segments(value, field)
    if hint == tuple[float, ...]:
        return tuple(value)
    if get_origin(hint) is tuple:
        return tuple(read_record(get_args(hint)[0], entry) for entry in value)
    if isinstance(hint, type) and is_dataclass(hint):
        with within(field):
            return read_record(hint, value)
    return hint(value)
