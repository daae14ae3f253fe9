"""Vectors of eight numbers for numba, which LLVM maps to whatever vector unit the CPU has.

Spelling the vectors out keeps speed from depending on the auto-vectoriser, and compiles much faster.
Arithmetic and bit operators work lane by lane; a scalar on the right is repeated in every lane.
"""

import operator
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.typing import DTypeLike, NDArray

LANES = 8
CACHE_LINE = 64

Vector = Any
_Lane = ir.IntType(32)


def aligned_empty(size: int, dtype: DTypeLike) -> NDArray[Any]:
    """An array that starts on a cache line, so that no vector lies across two."""
    buffer = np.empty(size * np.dtype(dtype).itemsize + CACHE_LINE, np.uint8)
    start = -buffer.ctypes.data % CACHE_LINE
    return buffer[start : start - CACHE_LINE].view(dtype)


class VectorType(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"Vector({dtype})")


class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, vector: VectorType) -> None:
        lane = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(lane, LANES))


register_model(VectorType)(_VectorModel)


def _primitive(definition: Callable[..., Any]) -> Callable[..., Any]:
    return intrinsic(definition)  # type: ignore[no-any-return]


def _repeat(builder: Any, scalar: Any) -> Any:
    empty = ir.Constant(ir.VectorType(scalar.type, LANES), ir.Undefined)
    first = builder.insert_element(empty, scalar, _Lane(0))
    return builder.shuffle_vector(first, empty, ir.Constant(ir.VectorType(_Lane, LANES), [0] * LANES))


def _as_vector(context: Any, builder: Any, value: Any, given: Any, wanted: VectorType) -> Any:
    if isinstance(given, VectorType):
        return value
    return _repeat(builder, context.cast(builder, value, given, wanted.dtype))


def _address(context: Any, builder: Any, array_type: Any, array: Any, at: Any, count: int) -> Any:
    fields = context.make_array(array_type)(context, builder, array)
    if numba.config.BOUNDSCHECK:
        cgutils.do_boundscheck(context, builder, builder.add(at, at.type(count - 1)), fields.nitems)
    return builder.gep(fields.data, [at], inbounds=True)


def _vector_pointer(builder: Any, context: Any, address: Any, dtype: Any) -> Any:
    return builder.bitcast(address, context.get_value_type(VectorType(dtype)).as_pointer())


def _operator(names: str, on_floats: str | None, on_integers: str | None) -> None:
    def typer(_context: Any) -> Any:
        def result(left: Any, right: Any) -> Any:
            fits = isinstance(left, VectorType) and (right == left or isinstance(right, types.Number))
            return left if fits else None

        return result

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector = signature.return_type
        right = _as_vector(context, builder, args[1], signature.args[1], vector)
        if isinstance(vector.dtype, types.Float):
            return getattr(builder, str(on_floats))(args[0], right, flags=("contract",))
        return getattr(builder, str(on_integers))(args[0], right)

    for name in names.split():
        type_callable(getattr(operator, name))(typer)
        lower_builtin(getattr(operator, name), VectorType, VectorType)(emit)
        lower_builtin(getattr(operator, name), VectorType, types.Number)(emit)


_operator("add iadd", "fadd", "add")
_operator("sub isub", "fsub", "sub")
_operator("mul imul", "fmul", "mul")
_operator("truediv", "fdiv", None)
_operator("and_", None, "and_")
_operator("or_ ior", None, "or_")
_operator("xor", None, "xor")
_operator("lshift", None, "shl")
_operator("rshift", None, "lshr")


@_primitive
def splat(_typing: Any, scalar: Any) -> Any:
    """The scalar in every lane."""
    return VectorType(scalar)(scalar), lambda context, builder, signature, args: _repeat(builder, args[0])


@_primitive
def load(_typing: Any, array: Any, at: Any) -> Any:
    """Eight numbers of a C-ordered array, from flat position `at`."""

    def emit(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        address = _address(context, builder, array, args[0], args[1], LANES)
        return builder.load(_vector_pointer(builder, context, address, array.dtype), align=1)

    return VectorType(array.dtype)(array, types.intp), emit


@_primitive
def store(_typing: Any, array: Any, at: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, _signature: Any, args: Any) -> None:
        address = _address(context, builder, array, args[0], args[1], LANES)
        builder.store(args[2], _vector_pointer(builder, context, address, array.dtype), align=1)

    return types.void(array, types.intp, VectorType(array.dtype)), emit


@_primitive
def load_many(_typing: Any, array: Any, at: Any, like: Any) -> Any:
    """A tuple of consecutive vectors, as many as the tuple `like` has items."""
    result = types.UniTuple(VectorType(array.dtype), len(like))

    def emit(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        address = _address(context, builder, array, args[0], args[1], LANES * len(like))
        first = _vector_pointer(builder, context, address, array.dtype)
        vectors = [builder.load(builder.gep(first, [_Lane(row)]), align=1) for row in range(len(like))]
        return context.make_tuple(builder, result, vectors)

    return result(array, types.intp, like), emit


@_primitive
def dot(_typing: Any, array: Any, at: Any, vectors: Any) -> Any:
    """The sum of ``array[at + i] * vectors[i]``, unrolled."""

    def emit(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        address = _address(context, builder, array, args[0], args[1], len(vectors))
        chains: list[Any] = []
        for row in range(len(vectors)):
            factor = _repeat(builder, builder.load(builder.gep(address, [_Lane(row)])))
            term = builder.fmul(factor, builder.extract_value(args[2], row), flags=("contract",))
            # Short independent chains hide the latency of fused multiply-adds.
            chains.append(builder.fadd(term, chains.pop(), flags=("contract",)) if row % 5 else term)
        while len(chains) > 1:
            chains.insert(0, builder.fadd(chains.pop(), chains.pop()))
        return chains[0]

    return vectors.dtype(array, types.intp, vectors), emit


@_primitive
def maximum(_typing: Any, left: Any, right: Any) -> Any:
    """The larger of two floating-point numbers in each lane."""

    def emit(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        other = _as_vector(context, builder, args[1], right, left)
        return builder.select(builder.fcmp_ordered(">", args[0], other), args[0], other)

    return left(left, right), emit


@_primitive
def popcount(_typing: Any, vector: Any) -> Any:
    def emit(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        name = f"llvm.ctpop.v{LANES}i{vector.dtype.bitwidth}"
        shape = ir.FunctionType(args[0].type, [args[0].type])
        return builder.call(cgutils.get_or_insert_function(builder.module, shape, name), args)

    return vector(vector), emit


@_primitive
def total(_typing: Any, vector: Any) -> Any:
    """The sum of the lanes, always in the same order."""

    def emit(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        add = builder.fadd if isinstance(vector.dtype, types.Float) else builder.add
        sums = args[0]
        for step in (4, 2, 1):
            swap = ir.Constant(ir.VectorType(_Lane, LANES), [lane ^ step for lane in range(LANES)])
            sums = add(sums, builder.shuffle_vector(sums, sums, swap))
        return builder.extract_element(sums, _Lane(0))

    return vector.dtype(vector), emit


def _conversion(target: Any, convert: Callable[[Any, Any, Any], Any]) -> Callable[..., Any]:
    def definition(_typing: Any, vector: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return convert(builder, args[0], context.get_value_type(signature.return_type))

        return VectorType(target)(vector), emit

    return _primitive(definition)


_INTEGERS = ir.VectorType(_Lane, LANES)

#: Integers that fit 32 signed bits, as float32.
to_float = _conversion(types.float32, lambda builder, v, to: builder.sitofp(builder.trunc(v, _INTEGERS), to))
to_double = _conversion(types.float64, lambda builder, v, to: builder.fpext(v, to))
bits_of = _conversion(types.uint32, lambda builder, v, to: builder.bitcast(v, to))
from_bits = _conversion(types.float32, lambda builder, v, to: builder.bitcast(v, to))
