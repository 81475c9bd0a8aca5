"""Vectors of 16 single-precision numbers, for kernels that sweep over slots of time.

Numba vectorises only long loops. These become SIMD instructions on any processor, and need no branches.
They have `+`, `-`, `*`, `>` and `==`. A number stands for a vector that has it in every lane.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray

from shiftroute.heuristics.jit.compiling import helper

WIDTH = 16
# The most that one operation errs by, as a share of its result.
ROUNDING = 2.0**-24

Lanes = Any
Singles = NDArray[np.float32]


class _Vector(types.Type):  # type: ignore[misc]
    def __init__(self, element: Any) -> None:
        self.machine_type = ir.VectorType(element, WIDTH)
        super().__init__(name=str(self.machine_type))


@register_model(_Vector)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _Vector) -> None:
        super().__init__(manager, kind, kind.machine_type)


_NUMBERS, _FLAGS = _Vector(ir.FloatType()), _Vector(ir.IntType(1))


def _gathered(builder: Any, items: list[Any]) -> Any:
    """LLVM makes one broadcast or shuffle of this."""
    vector = ir.Constant(_NUMBERS.machine_type, ir.Undefined)
    for lane, item in enumerate(items):
        vector = builder.insert_element(vector, item, ir.IntType(32)(lane))
    return vector


def _as_lanes(context: Any, builder: Any, kinds: Any, values: Any) -> list[Any]:
    return [
        _gathered(builder, [context.cast(builder, value, kind, types.float32)] * WIDTH)
        if isinstance(kind, types.Number)
        else value
        for kind, value in zip(kinds, values, strict=True)
    ]


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    first = context.cast(builder, arguments[1], signature.args[1], types.intp)
    for index in (first, builder.add(first, first.type(WIDTH - 1))) if context.enable_boundscheck else ():
        cgutils.do_boundscheck(context, builder, index, array.nitems)
    return builder.bitcast(builder.gep(array.data, [first]), _NUMBERS.machine_type.as_pointer())


def _define(operation: Callable[..., Any], result: _Vector, emit: Callable[[Any, Any, Any], Any]) -> None:
    type_callable(operation)(lambda _: lambda a, b: result if _NUMBERS in (a, b) else None)
    for kinds in ((_Vector, _Vector), (_Vector, types.Number), (types.Number, _Vector)):
        lower_builtin(operation, *kinds)(
            lambda context, builder, signature, values: emit(
                builder, *_as_lanes(context, builder, signature.args, values)
            )
        )


_define(operator.add, _NUMBERS, lambda builder, a, b: builder.fadd(a, b))
_define(operator.sub, _NUMBERS, lambda builder, a, b: builder.fsub(a, b))
_define(operator.mul, _NUMBERS, lambda builder, a, b: builder.fmul(a, b))
_define(operator.gt, _FLAGS, lambda builder, a, b: builder.fcmp_ordered(">", a, b))
_define(operator.eq, _FLAGS, lambda builder, a, b: builder.fcmp_ordered("==", a, b))

_primitive: Callable[[Callable[..., Any]], Callable[..., Any]] = intrinsic


@_primitive
def load(_: Any, array: Any, first: Any) -> Any:
    """From a contiguous array of single precision, at a flat index."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values), align=4)

    return (_NUMBERS(array, first), emit) if array.dtype == types.float32 else None


@_primitive
def store(_: Any, array: Any, first: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        (vector,) = _as_lanes(context, builder, signature.args[2:], values[2:])
        builder.store(vector, _address(context, builder, signature, values), align=4)

    return (types.void(array, first, lanes), emit) if array.dtype == types.float32 else None


@_primitive
def counting(_: Any, first: Any, step: Any) -> Any:
    """`first` in lane 0, and `step` more in each further lane."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        start, stride = _as_lanes(context, builder, signature.args, values)
        return builder.fadd(start, builder.fmul(stride, _NUMBERS.machine_type([*map(float, range(WIDTH))])))

    return _NUMBERS(first, step), emit


@_primitive
def spread(_: Any, number: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _as_lanes(context, builder, signature.args, values)[0]

    return _NUMBERS(number), emit


@_primitive
def where(_: Any, flags: Any, chosen: Any, otherwise: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.select(*_as_lanes(context, builder, signature.args, values))

    return _NUMBERS(flags, chosen, otherwise), emit


@_primitive
def any_lane(_: Any, flags: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.icmp_unsigned(
            "!=", builder.bitcast(values[0], ir.IntType(WIDTH)), ir.IntType(WIDTH)(0)
        )

    return types.boolean(flags), emit


@_primitive
def first_lane(_: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.fpext(builder.extract_element(values[0], ir.IntType(32)(0)), ir.DoubleType())

    return types.float64(lanes), emit


@_primitive
def ahead(_: Any, lanes: Any, count: Any) -> Any:
    """In each lane, the number that is `count` lanes further on, or else the last."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        last = values[1].type(WIDTH - 1)
        places = [builder.add(values[1], last.type(lane)) for lane in range(WIDTH)]
        places = [builder.select(builder.icmp_signed("<", place, last), place, last) for place in places]
        return _gathered(builder, [builder.extract_element(values[0], place) for place in places])

    return _NUMBERS(lanes, count), emit


@helper
def larger(one: Lanes, other: Lanes) -> Lanes:
    return where(one > other, one, other)


@helper
def smaller(one: Lanes, other: Lanes) -> Lanes:
    return where(one > other, other, one)
