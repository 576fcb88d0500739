"""Machine operations that Numba does not offer. LLVM lowers them for any processor."""

from collections.abc import Callable
from itertools import count
from typing import Any, TypeVar, cast, get_type_hints

from llvmlite import ir
from numba import extending, from_dtype, types

from indexer.compiled import ELEMENT_TYPES, I32, I64, U16, Bytes

BYTE_LANES = 32
CODE_LANES = 16
LANES = 8

_Arrays = TypeVar("_Arrays")
_intrinsic = cast(Any, extending.intrinsic)
_i16 = ir.IntType(16)
_i32 = ir.IntType(32)
_i64 = ir.IntType(64)
_POSITIONS = ir.VectorType(_i32, LANES)


class _Code:
    """Writes the instructions of one intrinsic."""

    def __init__(self, context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        self.context = context
        self.builder = builder
        self.kinds = signature.args
        self.arguments = arguments

    def address(self, array: int, pointee: Any, further: int = 0) -> Any:
        """Of the element that two arguments in a row, an array and an index, name."""
        struct = self.context.make_array(self.kinds[array])
        data = struct(self.context, self.builder, self.arguments[array]).data
        index = self.builder.add(self.arguments[array + 1], _i64(further))
        return self.builder.bitcast(self.builder.gep(data, [index]), pointee.as_pointer())

    def load(self, array: int, kind: Any, further: int = 0) -> Any:
        return self.builder.load(self.address(array, kind, further), align=1)

    def spread(self, value: Any, vector: Any) -> Any:
        lane = self.builder.trunc(value, vector.element)
        first = self.builder.insert_element(vector(None), lane, _i32(0))
        return self.builder.shuffle_vector(first, first, ir.VectorType(_i32, vector.count)(None))

    def bits_not_above(self, lanes: Any, most: Any) -> Any:
        inside = self.builder.icmp_unsigned("<=", lanes, self.spread(most, lanes.type))
        return self.builder.zext(self.builder.bitcast(inside, ir.IntType(lanes.type.count)), _i64)


def _lanes_in_range(_: Any, codes: Any, at: Any, low: Any, span: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        code = _Code(context, builder, signature, arguments)
        vector = ir.VectorType(_i16, CODE_LANES)
        shifted = builder.sub(code.load(0, vector), code.spread(arguments[2], vector))
        return code.bits_not_above(shifted, arguments[3])

    return types.int64(codes, *[types.int64] * 3), generate


def _bytes_matching(_: Any, array: Any, at: Any, mask: Any, wanted: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        code = _Code(context, builder, signature, arguments)
        vector = ir.VectorType(ir.IntType(8), BYTE_LANES)
        wrong = builder.xor(code.load(0, vector), code.spread(arguments[3], vector))
        return code.bits_not_above(builder.and_(wrong, code.spread(arguments[2], vector)), _i64(0))

    return types.int64(array, *[types.int64] * 3), generate


def _lanes_near(_: Any, xs: Any, i: Any, ys: Any, j: Any, near: Any, width: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        code = _Code(context, builder, signature, arguments)
        starts = builder.add(code.load(0, _POSITIONS), code.spread(arguments[4], _POSITIONS))
        distances = [
            builder.sub(code.spread(code.load(2, _i32, lane), _POSITIONS), starts)
            for lane in range(LANES)
        ]
        while len(distances) > 1:
            a, b, *distances = distances
            distances.append(builder.select(builder.icmp_unsigned("<", a, b), a, b))
        return code.bits_not_above(distances[0], arguments[5])

    return types.int64(xs, types.int64, ys, *[types.int64] * 3), generate


def _decode_lanes(_: Any, gaps: Any, at: Any, out: Any, n: Any, position: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        code = _Code(context, builder, signature, arguments)
        units = ir.VectorType(_i16, LANES)
        own = builder.sext(code.load(0, units), _POSITIONS)
        high = builder.zext(code.load(0, units, 1), _POSITIONS)
        high = builder.and_(high, builder.ashr(own, _POSITIONS([31] * LANES)))
        # The second unit of a long gap adds itself in its own lane, so the first leaves that out.
        sums = builder.sub(builder.shl(high, _POSITIONS([15] * LANES)), high)
        sums = builder.add(sums, builder.and_(own, _POSITIONS([0x7FFF] * LANES)))
        # A running sum in each half, and then across. Lane `LANES` is a zero.
        for sources in ([8, 0, 1, 2, 8, 4, 5, 6], [8, 8, 0, 1, 8, 8, 4, 5], [8] * 4 + [3] * 4):
            moved = builder.shuffle_vector(sums, _POSITIONS(None), _POSITIONS(sources))
            sums = builder.add(sums, moved)
        positions = builder.add(builder.add(sums, high), code.spread(arguments[4], _POSITIONS))
        builder.store(positions, code.address(2, _POSITIONS), align=4)
        total = builder.extract_element(sums, _i32(LANES - 1))
        return builder.add(arguments[4], builder.zext(total, _i64))

    return types.int64(gaps, types.int64, out, types.int64, types.int64), generate


def _lowest_bit(_: Any, bits: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(0))

    return types.int64(types.int64), generate


def numba_type(kind: Any) -> Any:
    """Of a flat read-only array, or of nested named tuples of them, from the annotation."""
    if kind in ELEMENT_TYPES:
        return types.Array(from_dtype(ELEMENT_TYPES[kind]), 1, "C", readonly=True)
    return types.BaseTuple.from_types([*map(numba_type, get_type_hints(kind).values())], kind)


def reader_by_address(kind: type[_Arrays]) -> Callable[[I64, int], _Arrays]:
    """`(addresses, at)`: a `kind`, from each of its arrays' address and length in `addresses[at:]`.

    `kind` is nested named tuples of flat arrays. Passing it as an argument would take longer than
    most queries, and could not reach several shards.
    """
    whole = numba_type(kind)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        code = _Code(context, builder, signature, arguments)
        places = count()

        def rebuild(part: Any) -> Any:
            if not isinstance(part, types.Array):
                return context.make_tuple(builder, part, [*map(rebuild, part)])
            array = context.make_array(part)(context, builder)
            size = _i64(context.get_abi_sizeof(context.get_data_type(part.dtype)))
            data = builder.inttoptr(code.load(0, _i64, next(places)), array.data.type)
            shape = [code.load(0, _i64, next(places))]
            context.populate_array(
                array, data=data, shape=shape, strides=[size], itemsize=size, meminfo=None
            )
            return array._getvalue()

        return rebuild(whole)

    def read(_: Any, addresses: Any, at: Any) -> Any:
        return whole(addresses, types.int64), generate

    return cast(Callable[[I64, int], _Arrays], _intrinsic(read))


lowest_bit: Callable[[int], int] = _intrinsic(_lowest_bit)
"""Which bit of an integer is the lowest that is set."""

lanes_in_range: Callable[[U16, int, int, int], int] = _intrinsic(_lanes_in_range)
"""`(codes, at, low, span)`: bit k tells whether `low <= codes[at + k] <= low + span`."""

bytes_matching: Callable[[Bytes, int, int, int], int] = _intrinsic(_bytes_matching)
"""`(array, at, mask, wanted)`: bit k tells whether `array[at + k]` is `wanted` in `mask`'s bits."""

lanes_near: Callable[[I32, int, I32, int, int, int], int] = _intrinsic(_lanes_near)
"""`(xs, i, ys, j, near, width)`: bit k tells whether any of `ys[j:j + LANES]` lies from 0 to
`width` past `xs[i + k] + near`."""

decode_lanes: Callable[[U16, int, I32, int, int], int] = _intrinsic(_decode_lanes)
"""`(gaps, at, out, n, position)`: write a position for each of `LANES` units to `out[n:]`, and
return the `position` for the next units. Both units of a long gap give the same position."""

madvise: Callable[[int, int, int], int] = cast(Any, types.ExternalFunction)(
    "madvise", types.intc(types.intp, types.intp, types.intc)
)
