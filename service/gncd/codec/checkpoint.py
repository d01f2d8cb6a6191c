"""Checkpoints: dataclasses and named tuples, stored by field name and read back by their types.

Reading runs no code that the checkpoint chooses, and checks every array's shape before a kernel
sees it. A field that a checkpoint lacks takes its default, so states may gain fields freely.
Any other change needs a new version, and a step in migration.py.
"""

import hashlib
from enum import Enum
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Union, get_args, get_origin, get_type_hints

import numpy as np
from google.protobuf.message import DecodeError, Message
from google.protobuf.unknown_fields import UnknownFieldSet

from gncd.arrays import IntArray, Shape
from gncd.errors import BadInput
from gncd.v1.stream_pb2 import Checkpoint, CheckpointContent, StoredArray, StoredValue

FORMAT_VERSION = 2

_NEWER = "comes from a newer build"


def digest(settings: Message) -> bytes:
    return hashlib.sha256(settings.SerializeToString(deterministic=True)).digest()


def seal(content: CheckpointContent) -> Checkpoint:
    data = content.SerializeToString(deterministic=True)
    return Checkpoint(
        format_version=FORMAT_VERSION, content=data, sha256=hashlib.sha256(data).digest()
    )


def unseal(checkpoint: Checkpoint, service: str, settings_sha256: bytes) -> CheckpointContent:
    if not 1 <= checkpoint.format_version <= FORMAT_VERSION:
        cause = f"is {checkpoint.format_version}; this release reads up to {FORMAT_VERSION}"
        raise BadInput(
            "format_version", cause + f", so it {_NEWER}" * bool(checkpoint.format_version)
        )
    if hashlib.sha256(checkpoint.content).digest() != checkpoint.sha256:
        raise BadInput("", "is corrupt: its content does not match its digest")
    try:
        content = CheckpointContent.FromString(checkpoint.content)
    except DecodeError:
        raise BadInput("", "is corrupt: its content cannot be parsed") from None
    if len(UnknownFieldSet(content)):
        raise BadInput("", f"{_NEWER}: it holds more than this one knows")
    if content.service != service:
        raise BadInput("", f"was written by '{content.service}', not by '{service}'")
    if content.settings_sha256 != settings_sha256:
        raise BadInput("", "comes from a flight with other settings")
    return content


def store(target: StoredValue, value: Any) -> None:
    if isinstance(value, np.ndarray):
        target.array.shape.extend(value.shape)
        target.array.data = value.astype("<f8" if value.dtype.kind == "f" else "<i8").tobytes()
    elif isinstance(value, float):
        target.real = value
    elif isinstance(value, int | np.integer | np.bool_):
        target.integer = int(value)
    elif isinstance(value, str | bytes):
        target.data = value.encode() if isinstance(value, str) else value
    elif isinstance(value, tuple) and not hasattr(value, "_fields"):
        target.parts.SetInParent()
        for entry in value:
            store(target.parts.values.add(), entry)
    elif value is not None:
        target.parts.SetInParent()
        for name in _field_types(value.__class__):
            store(target.parts.values.add(name=name), getattr(value, name))


def load(stored: StoredValue, like: Any) -> Any:
    """A value of the same type as `like`, which also shows the types of fields declared `Any`."""
    try:
        return _load(stored, type(like), like)
    except BadInput:
        raise
    except (ValueError, TypeError, KeyError, DecodeError) as error:
        raise BadInput("", f"is corrupt: {error}") from None


@cache
def _field_types(record: type) -> dict[str, Any]:
    return get_type_hints(record, include_extras=True)


def _load(stored: StoredValue, kind: Any, like: Any = None) -> Any:
    kind = type(like) if kind is Any else kind
    origin, arguments = get_origin(kind), get_args(kind)
    if origin in (Union, UnionType):
        (present,) = set(arguments) - {NoneType}
        return _load(stored, present) if stored.WhichOneof("kind") else None
    if origin is Annotated:
        return _load_array(stored.array, *arguments)
    if origin is tuple:
        if ... not in arguments and len(arguments) != len(stored.parts.values):
            raise ValueError("a vector has the wrong length")
        return tuple(_load(entry, arguments[0]) for entry in stored.parts.values)
    if kind is float:
        return stored.real if stored.HasField("real") else float(stored.integer)
    if issubclass(kind, Enum):
        value = stored.integer if issubclass(kind, int) else stored.data.decode()
        if value not in list(kind):
            raise BadInput("", f"{_NEWER}: this one knows no {kind.__name__} {value!r:.40}")
        return kind(value)
    if issubclass(kind, int):
        return kind(stored.integer)
    if kind is bytes:
        return stored.data
    if issubclass(kind, str):
        return kind(stored.data.decode())
    if issubclass(kind, Message):
        return kind.FromString(stored.data)
    types = _field_types(kind)
    parts = {part.name: part for part in stored.parts.values}
    for name in parts.keys() - types.keys():
        raise BadInput("", f"{_NEWER}: this one knows no '{name[:40]}' in {kind.__name__}")
    return kind(**{n: _load(part, types[n], getattr(like, n, None)) for n, part in parts.items()})


def _load_array(stored: StoredArray, kind: Any, shape: Shape) -> Any:
    array = np.frombuffer(stored.data, "<i8" if kind == IntArray else "<f8")
    if not shape.fits(tuple(stored.shape)) or not np.isfinite(array).all():
        raise ValueError("an array has the wrong shape or is not finite")
    return array.reshape(stored.shape).copy()
