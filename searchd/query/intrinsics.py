"""Machine operations that Numba does not offer. LLVM lowers them for any processor."""

from collections.abc import Callable
from typing import Any, cast

from llvmlite import ir
from numba import extending, types

from indexer.compiled import U16

LANES = 16
_intrinsic = cast(Any, extending.intrinsic)


def _address(context: Any, builder: Any, signature: Any, arguments: Any, pointee: Any) -> Any:
    """Of the element that the first two arguments, an array and an index, name."""
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.bitcast(builder.gep(data, [arguments[1]]), pointee.as_pointer())


def _lanes_in_range(_: Any, codes: Any, at: Any, low: Any, span: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        lane, index = ir.IntType(16), ir.IntType(32)
        vector = ir.VectorType(lane, LANES)

        def spread(value: Any) -> Any:
            first = builder.insert_element(vector(None), builder.trunc(value, lane), index(0))
            return builder.shuffle_vector(first, first, ir.VectorType(index, LANES)(None))

        loaded = builder.load(_address(context, builder, signature, arguments, vector), align=2)
        shifted = builder.sub(loaded, spread(arguments[2]))
        inside = builder.icmp_unsigned("<=", shifted, spread(arguments[3]))
        return builder.zext(builder.bitcast(inside, ir.IntType(LANES)), ir.IntType(64))

    return types.int64(codes, types.int64, types.int64, types.int64), generate


def _prefetch(_: Any, codes: Any, at: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address, flag = (
            _address(context, builder, signature, arguments, ir.IntType(8)),
            ir.IntType(32),
        )
        kind = ir.FunctionType(ir.VoidType(), [address.type, flag, flag, flag])
        to_read, keep_close, data_cache = flag(0), flag(3), flag(1)
        function = builder.module.declare_intrinsic("llvm.prefetch.p0", fnty=kind)
        builder.call(function, [address, to_read, keep_close, data_cache])

    return types.void(codes, types.int64), generate


def _lowest_bit(_: Any, bits: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(0))

    return types.int64(types.int64), generate


lowest_bit: Callable[[int], int] = _intrinsic(_lowest_bit)
"""Which bit of an integer is the lowest that is set."""

lanes_in_range: Callable[[U16, int, int, int], int] = _intrinsic(_lanes_in_range)
"""`(codes, at, low, span)`: bit i tells whether `low <= codes[at + i] <= low + span`."""

prefetch: Callable[[U16, int], None] = _intrinsic(_prefetch)
"""`(codes, at)`: start loading `codes[at]` into the cache, without waiting for it."""
