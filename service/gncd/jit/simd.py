"""SIMD: four doubles in one register, for kernels whose loops the compiler does not vectorise.

Each lane is ordinary IEEE arithmetic. These functions exist only inside kernels.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

WIDTH = 4
_REGISTER = ir.VectorType(ir.DoubleType(), WIDTH)


class _LanesType(types.Type):  # type: ignore[misc]
    pass


_LANES = _LanesType("lanes")


def _model(manager: Any, kind: Any) -> Any:
    return models.PrimitiveModel(manager, kind, _REGISTER)


def _splat(_typing: Any, value: Any) -> Any:
    """The same number in every lane."""

    def emit(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        result = _REGISTER(ir.Undefined)
        for lane in range(WIDTH):
            result = builder.insert_element(result, arguments[0], ir.IntType(32)(lane))
        return result

    return _LANES(types.float64), emit


def _load(_typing: Any, array: Any, group: Any) -> Any:
    """The `group`-th four numbers of a contiguous array of doubles. Bounds are not checked."""

    def emit(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        groups = builder.bitcast(data, _REGISTER.as_pointer())
        return builder.load(builder.gep(groups, [arguments[1]]), align=8)

    return _LANES(array, types.intp), emit


def _lane(_typing: Any, lanes: Any, index: Any) -> Any:
    """One of the four numbers."""

    def emit(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.extract_element(*arguments)

    return types.float64(_LANES, types.intp), emit


def _define(operation: Any, instruction: str) -> None:
    type_callable(operation)(lambda _: lambda a, b: _LANES if a == b == _LANES else None)
    lower_builtin(operation, _LANES, _LANES)(
        lambda _context, builder, _signature, arguments: getattr(builder, instruction)(*arguments)
    )


register_model(_LanesType)(_model)
_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
splat, load, lane = intrinsic(_splat), intrinsic(_load), intrinsic(_lane)
