"""Sixteen floats as one value, so that one instruction serves as many orders.

Numba does not vectorise loops as short as these by itself.
"""

from collections.abc import Callable
from typing import Annotated, Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

WIDTH = 16
Single = Annotated[float, "float32"]

_VECTOR = ir.VectorType(ir.FloatType(), WIDTH)
_Lanes = type("Lanes", (types.Type,), {"__module__": __name__})
Lanes, _LANES = _Lanes, _Lanes("lanes")
register_model(_Lanes)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _operation(result: Any, *parameters: Any) -> Callable[[Callable[..., Any]], Any]:
    """Makes a function of kernels from one that emits its instructions."""

    def define(emit: Callable[..., Any]) -> Any:
        def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
            return emit(builder, *values) or context.get_dummy_value()

        typed = result(*parameters), generate
        forms = (lambda _, a: typed, lambda _, a, b: typed, lambda _, a, b, c: typed)
        return intrinsic(forms[len(parameters) - 1])

    return define


def _address(builder: Any, array: Any, index: Any) -> Any:
    data = builder.extract_value(array, 4)  # after meminfo, parent, nitems and itemsize
    return builder.bitcast(builder.gep(data, [index]), _VECTOR.as_pointer())


def _shuffled(builder: Any, lanes: Any, places: list[int]) -> Any:
    mask = ir.Constant(ir.VectorType(cgutils.int32_t, WIDTH), places)
    return builder.shuffle_vector(lanes, lanes, mask)


@_operation(_LANES, types.float32[::1], types.int64)
def read(builder: Any, array: Any, index: Any) -> Any:
    return builder.load(_address(builder, array, index), align=4)


@_operation(types.none, types.float32[::1], types.int64, _LANES)
def write(builder: Any, array: Any, index: Any, lanes: Any) -> None:
    builder.store(lanes, _address(builder, array, index), align=4)


@_operation(_LANES, _LANES, types.float32)
def plus(builder: Any, lanes: Any, number: Any) -> Any:
    first = builder.insert_element(ir.Constant(_VECTOR, None), number, cgutils.int32_t(0))
    return builder.fadd(lanes, _shuffled(builder, first, [0] * WIDTH))


@_operation(_LANES, _LANES, _LANES)
def larger(builder: Any, first: Any, second: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", first, second), first, second)


@_operation(_LANES, _LANES, _LANES)
def if_larger(builder: Any, first: Any, second: Any) -> Any:
    """The first where it is the larger, and else 0."""
    zero = ir.Constant(_VECTOR, None)
    return builder.select(builder.fcmp_ordered(">", first, second), first, zero)


@_operation(types.float32, _LANES, _LANES, _LANES)
def weighted_excess(builder: Any, lanes: Any, limits: Any, weights: Any) -> Any:
    """The sum of each weight times by how much its lane is above its limit."""
    excess, zero = builder.fsub(lanes, limits), ir.Constant(_VECTOR, None)
    excess = builder.select(builder.fcmp_ordered(">", excess, zero), excess, zero)
    total = builder.fmul(excess, weights)
    for half in (8, 4, 2, 1):
        total = builder.fadd(total, _shuffled(builder, total, [i ^ half for i in range(WIDTH)]))
    return builder.extract_element(total, cgutils.int32_t(0))
