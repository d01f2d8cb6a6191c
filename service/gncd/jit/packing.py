"""Named tuples of numbers and arrays as plain bytes, so that one call hands a kernel many of them.

Each number takes eight bytes. An array is its shape and then its entries, padded to a multiple of
eight. The layout follows from the annotations, in which every array must have a `Shape`. It is
never stored: checkpoints go by field name.
"""

import struct
from collections.abc import Callable, Iterator
from functools import cache, partial
from math import prod
from operator import call
from typing import Annotated, Any, get_args, get_origin, get_type_hints

import numba
import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic
from numba.np.arrayobj import populate_array

from gncd.arrays import Octets

_WORD = 8
_SCALARS = {float: types.float64, int: types.int64, bool: types.boolean}
_ENTRIES = (np.floating, np.float64), (np.signedinteger, np.int64), (np.uint8,) * 2, (np.bool_,) * 2
_OCTETS = types.uint8[::1]
_Reader = Callable[[bytes, int], tuple[Any, int]]  # from a place, the value and where it ends


def layout_of(kind: Any) -> Any:
    """Numba's type for an annotation."""
    if get_origin(kind) is Annotated:
        array, shape = get_args(kind)
        (entry,) = get_args(get_args(array)[1])
        dtype = next(own for family, own in _ENTRIES if family is (get_origin(entry) or entry))
        return types.Array(numba.from_dtype(np.dtype(dtype)), len(shape.sizes), "C")
    if get_origin(kind) is tuple:
        return types.BaseTuple.from_types([layout_of(part) for part in get_args(kind)])
    if kind in _SCALARS:
        return _SCALARS[kind]
    parts = get_type_hints(kind, include_extras=True).values()
    return types.BaseTuple.from_types([layout_of(part) for part in parts], kind)


def packed(value: Any, layout: Any) -> bytes:
    return _writer(layout)(value)


def unpacked(data: bytes, layout: Any) -> Any:
    return _reader(layout)(data, 0)[0]


# Asking numba's types what they are takes longer than the copying, so it is done once a layout.
@cache
def _writer(layout: Any) -> Callable[[Any], bytes]:
    if isinstance(layout, types.BaseTuple):
        writers = [_writer(part) for part in layout.types]
        return lambda value: b"".join(map(call, writers, value))
    if not isinstance(layout, types.Array):
        return struct.Struct("d" if layout is types.float64 else "q").pack
    dtype, shape = np.dtype(layout.dtype.name), struct.Struct(f"{layout.ndim}q")

    def write_array(value: Any) -> bytes:
        entries = np.asarray(value, dtype).tobytes()
        return shape.pack(*value.shape) + entries + bytes(-len(entries) % _WORD)

    return write_array


@cache
def _reader(layout: Any) -> _Reader:
    if isinstance(layout, types.BaseTuple):
        make = layout.instance_class._make if isinstance(layout, types.BaseNamedTuple) else tuple
        return partial(_read_tuple, make, [_reader(part) for part in layout.types])
    if isinstance(layout, types.Array):
        return partial(_read_array, np.dtype(layout.dtype.name), f"{layout.ndim}q")
    code = "d" if layout is types.float64 else "?" if layout is types.boolean else "q"
    return lambda data, at: (struct.unpack_from(code, data, at)[0], at + _WORD)


def _read_tuple(make: Any, readers: list[_Reader], data: bytes, at: int) -> tuple[Any, int]:
    parts = []
    for read in readers:
        part, at = read(data, at)
        parts.append(part)
    return make(parts), at


def _read_array(dtype: Any, shape_code: str, data: bytes, at: int) -> tuple[Any, int]:
    shape = struct.unpack_from(shape_code, data, at)
    at += _WORD * len(shape)
    array = np.frombuffer(data, dtype, prod(shape), at).reshape(shape).copy()
    return array, at + array.nbytes + -array.nbytes % _WORD


def _padded(builder: Any, size: Any) -> Any:
    return builder.and_(builder.add(size, size.type(_WORD - 1)), size.type(-_WORD))


@intrinsic  # type: ignore[untyped-decorator]
def view_as(_: Any, data: Any, layout: Any) -> Any:
    """`unpacked`, in a kernel. Its arrays lie in `data`, and last only as long as that does."""

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        at = context.make_array(data)(context, builder, arguments[0]).data

        def next_of(kind: Any, size: Any) -> Any:
            nonlocal at
            pointer = builder.bitcast(at, context.get_data_type(kind).as_pointer())
            at = builder.gep(at, [size])
            return pointer

        def read(kind: Any) -> Any:
            if isinstance(kind, types.BaseTuple):
                return context.make_tuple(builder, kind, [read(part) for part in kind.types])
            if not isinstance(kind, types.Array):
                return context.unpack_value(builder, kind, next_of(kind, cgutils.intp_t(_WORD)))
            shape = [read(types.int64) for _ in range(kind.ndim)]
            sizes = [cgutils.intp_t(context.get_abi_sizeof(context.get_data_type(kind.dtype)))]
            for length in reversed(shape):
                sizes.insert(0, builder.mul(sizes[0], length))
            array = context.make_array(kind)(context, builder)
            entries = next_of(kind.dtype, _padded(builder, sizes[0]))
            return populate_array(array, entries, shape, sizes[1:], sizes[-1], None)._getvalue()

        return read(layout.instance_type)

    return layout.instance_type(_OCTETS, layout), generate


@intrinsic  # type: ignore[untyped-decorator]
def pack(_: Any, value: Any, layout: Any) -> Any:
    """`packed`, in a kernel."""

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        def pieces(kind: Any, part: Any) -> Iterator[tuple[Any, Any]]:
            """Where each lies, and its size."""
            if isinstance(kind, types.BaseTuple):
                for inner, own in zip(kind.types, cgutils.unpack_tuple(builder, part), strict=True):
                    yield from pieces(inner, own)
            elif isinstance(kind, types.Array):
                array = context.make_array(kind)(context, builder, part)
                yield from pieces(types.UniTuple(types.int64, kind.ndim), array.shape)
                yield array.data, builder.mul(array.nitems, array.itemsize)
            else:
                word = builder.zext(part, cgutils.intp_t) if kind is types.boolean else part
                yield cgutils.alloca_once_value(builder, word), cgutils.intp_t(_WORD)

        every, starts = list(pieces(layout.instance_type, arguments[0])), [cgutils.intp_t(0)]
        for _, size in every:
            starts.append(builder.add(starts[-1], _padded(builder, size)))
        data = context.compile_internal(builder, _blank, _OCTETS(types.intp), starts[-1:])
        first = context.make_array(_OCTETS)(context, builder, data).data
        for (source, size), start in zip(every, starts, strict=False):
            cgutils.raw_memcpy(builder, builder.gep(first, [start]), source, size, 1)
        return data

    return _OCTETS(layout.instance_type, layout), generate


def _blank(size: int) -> Octets:
    return np.zeros(size, np.uint8)
