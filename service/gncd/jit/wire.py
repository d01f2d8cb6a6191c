"""Protobuf's wire format, for kernels. It knows no message by name.

What it reads must have been serialised by protobuf itself, and so be well formed. What it writes is
to be parsed by protobuf, which makes it canonical.
"""

from collections import namedtuple
from typing import Any, NamedTuple

import numpy as np

from gncd.arrays import Array, IntArray, Octets
from gncd.jit.kernel import kernel

_VARINT, _FIXED_64, _DELIMITED = 0, 1, 2
_LENGTH_BYTES = 3  # a length is padded to this, as it is known only afterwards
UNREAD = 0  # the tag that stands for the rest, from a wire type that none of our fields has


def tags_of(message: Any) -> Any:
    """A named tuple with each field's tag: its number and its wire type."""

    def wire_type(field: Any) -> int:
        if field.is_repeated or field.type in (field.TYPE_MESSAGE, field.TYPE_STRING):
            return _DELIMITED
        return _FIXED_64 if field.type == field.TYPE_DOUBLE else _VARINT

    tags = {field.name: field.number << 3 | wire_type(field) for field in message.DESCRIPTOR.fields}
    return namedtuple(f"{message.__name__}Tags", tags)(**tags)


@kernel
def integer(data: Octets) -> int:
    """The varint that it starts with."""
    value, at = np.int64(data[0] & 127), 0
    while data[at] > 127:
        at += 1
        value |= np.int64(data[at] & 127) << 7 * at
    return int(value)


@kernel
def double(data: Octets) -> float:
    bits = np.int64(0)
    for k in range(8):
        bits |= np.int64(data[k]) << 8 * k
    return float(np.int64(bits).view(np.float64))


@kernel
def doubles(data: Octets) -> Array:
    values = np.empty(len(data) // 8)
    for k in range(len(values)):
        values[k] = double(data[8 * k :])
    return values


@kernel
def _after_varint(data: Octets, at: int) -> int:
    while data[at] > 127:
        at += 1
    return at + 1


@kernel
def fields(message: Octets) -> list[tuple[int, Octets]]:
    """The tag and the value of each, in order."""
    found, at = [], 0
    while at < len(message):
        tag, start = integer(message[at:]), _after_varint(message, at)
        if tag & 7 == _VARINT:
            at = _after_varint(message, start)
        elif tag & 7 == _FIXED_64:
            at = start + 8
        elif tag & 7 == _DELIMITED:
            length, start = integer(message[start:]), _after_varint(message, start)
            at = start + length
        else:
            tag, at = UNREAD, len(message)
        found.append((tag, message[start:at]))
    return found


@kernel
def components(message: Octets) -> tuple[float, float, float, float]:
    """Of a vector or a quaternion: the doubles that are numbered from 1 to 4."""
    a = b = c = d = 0.0
    for tag, value in fields(message):
        number, component = (tag >> 3, double(value)) if tag & 7 == _FIXED_64 else (0, 0.0)
        a, b = component if number == 1 else a, component if number == 2 else b
        c, d = component if number == 3 else c, component if number == 4 else d
    return a, b, c, d


class Writer(NamedTuple):
    data: Octets  # with room for the whole message
    end: IntArray  # one number


@kernel
def _put_varint(out: Writer, value: int) -> None:
    bits, at = np.uint64(value), out.end[0]
    while bits > np.uint64(127):
        out.data[at], bits, at = bits | np.uint64(128), bits >> np.uint64(7), at + 1
    out.data[at], out.end[0] = bits, at + 1


@kernel
def _put_fixed(out: Writer, value: float) -> None:
    bits = np.float64(value).view(np.int64)
    for k in range(8):
        out.data[out.end[0] + k] = bits >> 8 * k
    out.end[0] += 8


@kernel
def put_integer(out: Writer, tag: int, value: int) -> None:
    _put_varint(out, tag)
    _put_varint(out, value)


@kernel
def put_double(out: Writer, tag: int, value: float) -> None:
    _put_varint(out, tag)
    _put_fixed(out, value)


@kernel
def put_doubles(out: Writer, tag: int, values: Array) -> None:
    put_integer(out, tag, 8 * len(values))
    for value in values:
        _put_fixed(out, value)


@kernel
def put_serialised(out: Writer, data: Octets) -> None:
    """Fields of the message that is being written."""
    place = out.data[out.end[0] :]
    for k in range(len(data)):
        place[k] = data[k]
    out.end[0] += len(data)


@kernel
def begin(out: Writer, tag: int) -> int:
    """A message within the message. What it gives is for `end`."""
    _put_varint(out, tag)
    out.end[0] += _LENGTH_BYTES
    return int(out.end[0])


@kernel
def end(out: Writer, start: int) -> None:
    length = out.end[0] - start
    for k in range(_LENGTH_BYTES):
        out.data[start - _LENGTH_BYTES + k] = length >> 7 * k & 127 | 128 * (k < _LENGTH_BYTES - 1)


@kernel
def put_components(out: Writer, tag: int, values: tuple[float, ...]) -> None:
    start = begin(out, tag)
    for k, value in enumerate(values):
        put_double(out, k + 1 << 3 | _FIXED_64, value)
    end(out, start)
