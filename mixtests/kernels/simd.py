"""Vector arithmetic for the kernels: a pack of eight doubles, and an `exp` and `log` that vectorise.

The library `exp` and `log` are calls that LLVM cannot vectorise. These are inline polynomials that take
one double or a pack. LLVM splits a pack into whatever registers the processor has.
"""

import math
import operator
from collections.abc import Callable, Sequence
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import models, register_model

LANES = 8
EXP_LIMIT = 300.0  # Beyond this `exp` saturates, which keeps products clear of overflow and subnormals.

_PACK = ir.VectorType(ir.DoubleType(), LANES)
_ROOT_HALF_BITS = 0x3FE6A09E667F3BCD
_Intrinsic = tuple[Any, Callable[..., Any]]
# An intrinsic is called without its first parameter, which a type checker cannot follow.
intrinsic: Callable[[Any], Callable[..., Any]] = extending.intrinsic


class _PackType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Pack")


_pack = _PackType()


@register_model(_PackType)
class _PackModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _PACK)


def _like(value: Any, element: Any) -> Any:
    return ir.VectorType(element, LANES) if value.type == _PACK else element


def _constant(value: Any, number: float) -> Any:
    element = ir.IntType(64) if isinstance(number, int) else ir.DoubleType()
    return ir.Constant(_like(value, element), [number] * LANES if value.type == _PACK else number)


def _call(builder: Any, name: str, *values: Any) -> Any:
    kind = values[0].type
    suffix = f"v{LANES}f64" if kind == _PACK else "f64"
    signature = ir.FunctionType(kind, [kind] * len(values))
    symbol = f"llvm.{name}.{suffix}"
    function = builder.module.globals.get(symbol) or ir.Function(builder.module, signature, symbol)
    return builder.call(function, values)


def _polynomial(builder: Any, x: Any, coefficients: Sequence[float]) -> Any:
    """Estrin's scheme: its short chains of dependent steps let the processor overlap them."""
    terms = [_constant(x, coefficient) for coefficient in coefficients]
    while len(terms) > 1:
        pairs = [_call(builder, "fmuladd", odd, x, even) for even, odd in zip(terms[::2], terms[1::2], strict=False)]
        terms, x = pairs + terms[2 * len(pairs) :], builder.fmul(x, x)
    return terms[0]


def _choose(builder: Any, relation: str, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(relation, a, b), a, b)


@intrinsic
def exp(typing: Any, x: Any) -> _Intrinsic:
    """e^x = 2^k e^r with |r| ≤ ½ ln 2, to a relative error of 1e-14."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        (x,) = arguments
        x = _choose(builder, "<", x, _constant(x, EXP_LIMIT))
        x = _choose(builder, ">", x, _constant(x, -EXP_LIMIT))
        k = _call(builder, "rint", builder.fmul(x, _constant(x, 1 / math.log(2))))
        rest = _call(builder, "fmuladd", k, _constant(x, -math.log(2)), x)
        series = _polynomial(builder, rest, [1 / math.factorial(power) for power in range(12)])
        # Adding 2^52 leaves k + 1023 in the low bits, from where a shift makes it an exponent.
        biased = builder.bitcast(builder.fadd(k, _constant(x, 2.0**52 + 1023)), _like(x, ir.IntType(64)))
        return builder.fmul(series, builder.bitcast(builder.shl(biased, _constant(x, 52)), x.type))

    return x(x), emit


@intrinsic
def log(typing: Any, x: Any) -> _Intrinsic:
    """ln x = k ln 2 + 2 artanh((m − 1)/(m + 1)) with x = 2^k m, for positive normal x."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        (x,) = arguments
        bits = builder.bitcast(x, _like(x, ir.IntType(64)))
        power = builder.ashr(builder.sub(bits, _constant(x, _ROOT_HALF_BITS)), _constant(x, 52))
        mantissa = builder.bitcast(builder.sub(bits, builder.shl(power, _constant(x, 52))), x.type)
        one = _constant(x, 1.0)
        ratio = builder.fdiv(builder.fsub(mantissa, one), builder.fadd(mantissa, one))
        series = _polynomial(builder, builder.fmul(ratio, ratio), [2 / odd for odd in range(1, 21, 2)])
        k = builder.sitofp(builder.trunc(power, _like(x, ir.IntType(32))), x.type)
        return _call(builder, "fmuladd", k, _constant(x, math.log(2)), builder.fmul(ratio, series))

    return x(x), emit


@intrinsic
def clear(typing: Any, array: Any) -> _Intrinsic | None:
    """Set a C-ordered array of doubles to 0. `array[:] = 0` compiles to a long general loop."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        fields = context.make_array(array)(context, builder, arguments[0])
        cgutils.memset(builder, fields.data, builder.mul(fields.nitems, fields.itemsize), 0)
        return context.get_dummy_value()

    return (types.none(array), emit) if array.layout == "C" else None


def _row_address(context: Any, builder: Any, table_type: Any, table: Any, row: Any) -> Any:
    start = context.make_array(table_type)(context, builder, table).data
    return builder.bitcast(builder.gep(start, [builder.mul(row, row.type(LANES))]), _PACK.as_pointer())


@intrinsic
def load(typing: Any, table: Any, row: Any) -> _Intrinsic:
    """One row of a C-ordered table with `LANES` columns."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_row_address(context, builder, table, *arguments), align=8, typ=_PACK)

    return _pack(table, types.intp), emit


@intrinsic
def store(typing: Any, table: Any, row: Any, value: Any) -> _Intrinsic:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _row_address(context, builder, table, *arguments[:2]), align=8)
        return context.get_dummy_value()

    return types.none(table, types.intp, _pack), emit


@intrinsic
def fill(typing: Any, number: Any) -> _Intrinsic:
    """A pack with the same number in every lane."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pack = ir.Constant(_PACK, None)
        for lane in range(LANES):
            pack = builder.insert_element(pack, arguments[0], ir.IntType(32)(lane))
        return pack

    return _pack(types.float64), emit


def _lane_wise(instruction: Callable[[Any, Any, Any], Any]) -> Any:
    @intrinsic
    def operation(typing: Any, a: Any, b: Any) -> _Intrinsic:
        return _pack(_pack, _pack), lambda context, builder, signature, values: instruction(builder, *values)

    return operation


def _define_operator(symbol: Any, instruction: str) -> None:
    @extending.type_callable(symbol)
    def result(context: Any) -> Any:
        return lambda a, b: _pack if a == b == _pack else None

    @extending.lower_builtin(symbol, _pack, _pack)
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return getattr(builder, instruction)(*values, flags=["contract"])


larger = _lane_wise(lambda builder, a, b: _choose(builder, ">", a, b))
smaller = _lane_wise(lambda builder, a, b: _choose(builder, "<", a, b))
_define_operator(operator.add, "fadd")
_define_operator(operator.sub, "fsub")
_define_operator(operator.mul, "fmul")
_define_operator(operator.truediv, "fdiv")
