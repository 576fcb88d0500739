"""Asking for memory ahead of its use, so that the cache misses of many look-ups overlap."""

from collections.abc import Callable
from typing import Any, cast

from llvmlite import ir
from numba import extending, types
from numpy.typing import NDArray


def _prefetch(_: Any, array: Any, at: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        data = context.make_array(array)(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), ir.IntType(8).as_pointer())
        flag = ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [address.type, flag, flag, flag])
        to_read = flag(0)
        keep_close = flag(3)
        data_cache = flag(1)
        function = builder.module.declare_intrinsic("llvm.prefetch.p0", fnty=kind)
        builder.call(function, [address, to_read, keep_close, data_cache])

    return types.void(array, types.int64), generate


prefetch: Callable[[NDArray[Any], int], None] = cast(Any, extending.intrinsic)(_prefetch)
"""`(array, at)`: start loading `array[at]` into the cache. `at` may lie outside the array."""
