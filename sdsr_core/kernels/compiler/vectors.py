"""What the operations of `sdsr_core.kernels.simd` do, in LLVM's terms."""

import itertools
import operator
from collections.abc import Callable
from typing import Any

import numba
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.registry import cpu_target
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from sdsr_core.kernels.simd import LANES, WIDE

_Lane = ir.IntType(32)


def type_of(name: str) -> Any:
    typing = cpu_target.typing_context
    typing.refresh()
    return typing.resolve_value_type(globals()[name])


class VectorType(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any, lanes: int) -> None:
        self.dtype, self.lanes = dtype, lanes
        super().__init__(f"Vector({dtype}, {lanes})")


class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, vector: VectorType) -> None:
        lane = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(lane, vector.lanes))


register_model(VectorType)(_VectorModel)


def _primitive(definition: Callable[..., Any]) -> Callable[..., Any]:
    return intrinsic(definition)  # type: ignore[no-any-return]


def _repeat(builder: Any, scalar: Any, lanes: int) -> Any:
    empty = ir.Constant(ir.VectorType(scalar.type, lanes), ir.Undefined)
    first = builder.insert_element(empty, scalar, _Lane(0))
    return builder.shuffle_vector(first, empty, ir.Constant(ir.VectorType(_Lane, lanes), None))


def _as_vector(context: Any, builder: Any, value: Any, given: Any, wanted: VectorType) -> Any:
    if isinstance(given, VectorType):
        return value
    return _repeat(builder, context.cast(builder, value, given, wanted.dtype), wanted.lanes)


def _address(context: Any, builder: Any, array_type: Any, array: Any, at: Any, count: int) -> Any:
    fields = context.make_array(array_type)(context, builder, array)
    if numba.config.BOUNDSCHECK:
        cgutils.do_boundscheck(context, builder, builder.add(at, at.type(count - 1)), fields.nitems)
    return builder.gep(fields.data, [at], inbounds=True)


def _vector_pointer(builder: Any, context: Any, address: Any, vector: VectorType) -> Any:
    return builder.bitcast(address, context.get_value_type(vector).as_pointer())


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


def _splat(lanes: int) -> Callable[..., Any]:
    def definition(_typing: Any, scalar: Any) -> Any:
        return VectorType(scalar, lanes)(scalar), lambda _context, builder, _types, args: _repeat(
            builder, args[0], lanes
        )

    return _primitive(definition)


def _load(lanes: int) -> Callable[..., Any]:
    def definition(_typing: Any, array: Any, at: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            address = _address(context, builder, array, args[0], args[1], lanes)
            return builder.load(_vector_pointer(builder, context, address, signature.return_type), align=1)

        return VectorType(array.dtype, lanes)(array, types.intp), emit

    return _primitive(definition)


#: A scalar in every lane.
splat, splat_wide = _splat(LANES), _splat(WIDE)
#: Consecutive numbers of a C-ordered array, from a flat position.
load, load_wide = _load(LANES), _load(WIDE)


@_primitive
def store(_typing: Any, array: Any, at: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, _signature: Any, args: Any) -> None:
        address = _address(context, builder, array, args[0], args[1], vector.lanes)
        builder.store(args[2], _vector_pointer(builder, context, address, vector), align=1)

    return types.void(array, types.intp, VectorType(array.dtype, vector.lanes)), emit


@_primitive
def load_many(_typing: Any, array: Any, at: Any, like: Any) -> Any:
    """A tuple of consecutive wide vectors, as many as the tuple `like` has items."""
    result = types.UniTuple(VectorType(array.dtype, WIDE), len(like))

    def emit(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        address = _address(context, builder, array, args[0], args[1], WIDE * len(like))
        first = _vector_pointer(builder, context, address, result.dtype)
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
            factor = _repeat(builder, builder.load(builder.gep(address, [_Lane(row)])), vectors.dtype.lanes)
            term = builder.fmul(factor, builder.extract_value(args[2], row), flags=("contract",))
            # Short independent chains hide the latency of fused multiply-adds.
            chains.append(builder.fadd(term, chains.pop(), flags=("contract",)) if row % 5 else term)
        while len(chains) > 1:
            chains.insert(0, builder.fadd(chains.pop(), chains.pop()))
        return chains[0]

    return vectors.dtype(array, types.intp, vectors), emit


@_primitive
def times(_typing: Any, array: Any, at: Any, vectors: Any, like: Any) -> Any:
    """The matrix at ``array[at:]`` times a tuple of vectors, unrolled. It has as many rows as `like` has items."""
    rows, columns = len(like), len(vectors)
    result = types.UniTuple(vectors.dtype, rows)

    def emit(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        address = _address(context, builder, array, args[0], args[1], rows * columns)
        sums: list[Any] = [None] * rows
        for column, row in itertools.product(range(columns), range(rows)):
            factor = _repeat(builder, builder.load(builder.gep(address, [_Lane(row * columns + column)])), WIDE)
            term = builder.fmul(factor, builder.extract_value(args[2], column), flags=("contract",))
            sums[row] = builder.fadd(term, sums[row], flags=("contract",)) if column else term
        return context.make_tuple(builder, result, sums)

    return result(array, types.intp, vectors, like), emit


@_primitive
def products(_typing: Any, left: Any, right: Any) -> Any:
    """Two tuples of vectors, multiplied item by item."""

    def emit(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        pairs = zip(cgutils.unpack_tuple(builder, args[0]), cgutils.unpack_tuple(builder, args[1]), strict=True)
        return context.make_tuple(builder, left, [builder.fmul(one, other) for one, other in pairs])

    return left(left, right), emit


@_primitive
def store_many(_typing: Any, array: Any, at: Any, vectors: Any) -> Any:
    """Store a tuple of vectors one after another. Return the largest number in each lane."""

    def emit(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        address = _address(context, builder, array, args[0], args[1], WIDE * len(vectors))
        first = _vector_pointer(builder, context, address, vectors.dtype)
        items = cgutils.unpack_tuple(builder, args[2])
        for row, item in enumerate(items):
            builder.store(item, builder.gep(first, [_Lane(row)]), align=1)
        while len(items) > 1:
            items.insert(0, _larger(builder, items.pop(), items.pop()))
        return items[0]

    return vectors.dtype(array, types.intp, vectors), emit


def _larger(builder: Any, one: Any, other: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", one, other), one, other)


@_primitive
def maximum(_typing: Any, left: Any, right: Any) -> Any:
    """The larger of two floating-point numbers in each lane."""

    def emit(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return _larger(builder, args[0], _as_vector(context, builder, args[1], right, left))

    return left(left, right), emit


@_primitive
def popcount(_typing: Any, vector: Any) -> Any:
    def emit(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        name = f"llvm.ctpop.v{vector.lanes}i{vector.dtype.bitwidth}"
        shape = ir.FunctionType(args[0].type, [args[0].type])
        return builder.call(cgutils.get_or_insert_function(builder.module, shape, name), args)

    return vector(vector), emit


@_primitive
def total(_typing: Any, vector: Any) -> Any:
    """The sum of the lanes, always in the same order."""

    def emit(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        add = builder.fadd if isinstance(vector.dtype, types.Float) else builder.add
        sums = args[0]
        for step in (step for step in (8, 4, 2, 1) if step < vector.lanes):
            swap = ir.Constant(ir.VectorType(_Lane, vector.lanes), [lane ^ step for lane in range(vector.lanes)])
            sums = add(sums, builder.shuffle_vector(sums, sums, swap))
        return builder.extract_element(sums, _Lane(0))

    return vector.dtype(vector), emit


def _conversion(target: Any, convert: Callable[[Any, Any, Any], Any]) -> Callable[..., Any]:
    def definition(_typing: Any, vector: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return convert(builder, args[0], context.get_value_type(signature.return_type))

        return VectorType(target, vector.lanes)(vector), emit

    return _primitive(definition)


#: Integers that fit 32 signed bits, as float32.
to_float = _conversion(
    types.float32, lambda builder, v, to: builder.sitofp(builder.trunc(v, ir.VectorType(_Lane, to.count)), to)
)
to_double = _conversion(types.float64, lambda builder, v, to: builder.fpext(v, to))
bits_of = _conversion(types.uint32, lambda builder, v, to: builder.bitcast(v, to))
from_bits = _conversion(types.float32, lambda builder, v, to: builder.bitcast(v, to))
