"""Packing and the wire format in kernels, against Python's and protobuf's own."""

from typing import NamedTuple

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from gncd.arrays import Flags, Integers, Matrix, Octets
from gncd.jit import wire
from gncd.jit.kernel import kernel
from gncd.jit.packing import layout_of, pack, packed, unpacked, view_as
from gncd.v1.common_pb2 import OrbitState


class Inner(NamedTuple):
    flags: Flags
    on: bool
    pair: tuple[float, float]


class Outer(NamedTuple):
    count: int
    text: Octets
    inner: Inner
    table: Matrix
    epochs: Integers


LAYOUT, TAGS = layout_of(Outer), wire.tags_of(OrbitState)
INT64 = st.integers(-(2**63), 2**63 - 1)


@kernel
def _counted(data):
    value = view_as(data, LAYOUT)
    count = value.inner.flags.sum() + value.inner.on + int(value.table[-1, 0]) + len(value.text)
    return pack(Outer(count, *value[1:]), LAYOUT)


@given(st.binary(max_size=11), st.lists(st.booleans(), max_size=9), st.booleans(), INT64)
def test_a_kernel_reads_and_writes_what_python_packs(text, flags, on, epoch):
    inner, table = Inner(np.array(flags, bool), on, (1, -0.0)), np.arange(6.0).reshape(2, 3).T
    value = Outer(0, np.frombuffer(text, np.uint8), inner, table, np.array([epoch]))
    data = _counted(np.frombuffer(bytearray(packed(value, LAYOUT)), np.uint8)).tobytes()
    expected = value._replace(count=sum(flags) + on + 2 + len(text))
    assert data == packed(expected, LAYOUT)
    np.testing.assert_equal(unpacked(data, LAYOUT), expected)


@kernel
def _rewritten(data):
    out = wire.Writer(np.empty(200, np.uint8), np.zeros(1, np.int64))
    for tag, value in wire.fields(data):
        if tag == TAGS.position_m:
            wire.put_components(out, tag, wire.components(value)[:3])
        else:
            wire.put_integer(out, tag, wire.integer(value))
    return out.data[: out.end[0]]


@given(INT64, st.integers(0, 5), st.tuples(*[st.floats(allow_nan=False)] * 3))
def test_a_kernel_reads_and_writes_what_protobuf_does(epoch_ns, frame, position):
    position_m = dict(zip("xyz", position, strict=True))
    data = OrbitState(epoch_tai_ns=epoch_ns, frame=frame, position_m=position_m).SerializeToString()
    written = _rewritten(np.frombuffer(bytearray(data), np.uint8)).tobytes()
    assert OrbitState.FromString(written).SerializeToString() == data
