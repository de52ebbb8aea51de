"""Explicit float32 vectors for Numba.

Numba vectorises a loop over an array, but will not hold a short array in registers across a loop
of gathers, which is all that the contraction does. These helpers emit plain LLVM vector types, and
LLVM lowers them for whichever processor is at hand. Offsets count floats from the start of a
C-contiguous array, and are not checked.

Numba's cache watches only a kernel's own file: run ``make clean`` after changing this one.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.extending import models, overload, register_model

intrinsic: Any = extending.intrinsic  # callers leave out the first parameter, which its own type does not say
Typed = tuple[Any, Any]  # an intrinsic's signature and its code generator


class Vector(types.Type):
    def __init__(self, width: int) -> None:
        self.width = width
        self.llvm = ir.VectorType(ir.FloatType(), width)
        super().__init__(f"Vector{width}")


@register_model(Vector)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        super().__init__(manager, vector, vector.llvm)


def _address(context: Any, builder: Any, kind: Any, array: Any, offset: Any, width: int) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [offset]), Vector(width).llvm.as_pointer())


def _pick(builder: Any, a: Any, b: Any, lanes: Any) -> Any:
    lanes = list(lanes)
    return builder.shuffle_vector(a, b, ir.Constant(ir.VectorType(ir.IntType(32), len(lanes)), lanes))


@intrinsic(prefer_literal=True)
def zeros(_: Any, width: Any) -> Typed:
    vector = Vector(width.literal_value)
    return vector(width), lambda *_: ir.Constant(vector.llvm, None)


@intrinsic(prefer_literal=True)
def splat(_: Any, value: Any, width: Any) -> Typed:
    vector = Vector(width.literal_value)

    def emit(_: Any, builder: Any, __: Any, args: Any) -> Any:
        first = builder.insert_element(ir.Constant(vector.llvm, None), args[0], ir.IntType(32)(0))
        return _pick(builder, first, first, [0] * vector.width)

    return vector(types.float32, width), emit


@intrinsic(prefer_literal=True)
def load(_: Any, array: Any, offset: Any, width: Any) -> Typed:
    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, array, args[0], args[1], width.literal_value), align=4)

    return Vector(width.literal_value)(array, types.intp, width), emit


@intrinsic
def store(_: Any, array: Any, offset: Any, vector: Any) -> Typed:
    def emit(context: Any, builder: Any, _: Any, args: Any) -> None:
        builder.store(args[2], _address(context, builder, array, args[0], args[1], vector.width), align=4)

    return types.void(array, types.intp, vector), emit


@intrinsic(prefer_literal=True)
def fold(_: Any, vector: Any, width: Any) -> Typed:
    """Add a vector's halves together until it is `width` long."""

    def emit(_: Any, builder: Any, __: Any, args: Any) -> Any:
        total = args[0]
        while (half := total.type.count // 2) >= width.literal_value:
            low, high = (_pick(builder, total, total, range(at, at + half)) for at in (0, half))
            total = builder.fadd(low, high)
        return total

    return Vector(width.literal_value)(vector, width), emit


@intrinsic
def join(_: Any, a: Any, b: Any) -> Typed:
    return Vector(2 * a.width)(a, b), lambda _, builder, __, args: _pick(
        builder, args[0], args[1], range(2 * a.width)
    )


@intrinsic
def prefetch(_: Any, array: Any, offset: Any) -> Typed:
    """Ask for a cache line ahead of its use. Any offset is safe."""

    def emit(context: Any, builder: Any, _: Any, args: Any) -> None:
        byte, word = ir.IntType(8).as_pointer(), ir.IntType(32)
        signature = ir.FunctionType(ir.VoidType(), [byte, word, word, word])
        function = builder.module.declare_intrinsic("llvm.prefetch", [byte], signature)
        address = builder.bitcast(_address(context, builder, array, args[0], args[1], 1), byte)
        builder.call(function, [address, word(0), word(3), word(1)])  # data, to read soon

    return types.void(array, types.intp), emit


@intrinsic
def transpose8(_: Any, source: Any, at: Any, stride: Any, target: Any, to: Any, step: Any) -> Typed:
    """Copy an 8 x 8 block, transposed; `stride` and `step` are the two arrays' row lengths."""
    rounds = [
        (1, [0, 8, 1, 9, 4, 12, 5, 13], [2, 10, 3, 11, 6, 14, 7, 15]),
        (2, [0, 1, 8, 9, 4, 5, 12, 13], [2, 3, 10, 11, 6, 7, 14, 15]),
        (4, [0, 1, 2, 3, 8, 9, 10, 11], [4, 5, 6, 7, 12, 13, 14, 15]),
    ]

    def emit(context: Any, builder: Any, _: Any, args: Any) -> None:
        def row(kind: Any, array: Any, start: Any, length: Any, r: int) -> Any:
            offset = builder.add(start, builder.mul(length, length.type(r)))
            return _address(context, builder, kind, array, offset, 8)

        rows = [builder.load(row(source, args[0], args[1], args[2], r), align=4) for r in range(8)]
        for gap, low, high in rounds:
            for r in (r for r in range(8) if not r & gap):
                a, b = rows[r], rows[r + gap]
                rows[r], rows[r + gap] = _pick(builder, a, b, low), _pick(builder, a, b, high)
        for column, r in enumerate([0, 2, 1, 3, 4, 6, 5, 7]):
            builder.store(rows[r], row(target, args[3], args[4], args[5], column), align=4)

    return types.void(source, types.intp, types.intp, target, types.intp, types.intp), emit


@intrinsic
def larger(_: Any, a: Any, b: Any) -> Typed:
    """`max` of two floats that are not NaN. A running maximum written any other way is not vectorised."""

    def emit(_: Any, builder: Any, __: Any, args: Any) -> Any:
        flags = ["nnan", "nsz"]
        return builder.select(builder.fcmp_ordered(">", *args, flags=flags), *args, flags=flags)

    return a(a, a), emit


def _define(operation: Any, instruction: str) -> None:
    @intrinsic
    def apply(_: Any, a: Any, b: Any) -> Typed:
        return a(a, b), lambda _, builder, __, args: getattr(builder, instruction)(*args, flags=["contract"])

    @overload(operation)
    def choose(a, b):  # type: ignore[no-untyped-def]  # Numba compares this signature with the lambda's
        return (lambda a, b: apply(a, b)) if isinstance(a, Vector) and a == b else None


_define(operator.add, "fadd")
_define(operator.iadd, "fadd")
_define(operator.mul, "fmul")
