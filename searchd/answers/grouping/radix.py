"""Sorting integers by their digits, several times faster than a comparison sort of millions."""

import numpy as np

from indexer.compiled import I64, kernel

_DIGIT_BITS = 11
_DIGIT_MASK = (1 << _DIGIT_BITS) - 1


@kernel
def sort_by_keys(keys: I64, values: I64) -> tuple[I64, I64]:
    """Both arrays in the stable order of `keys`, none of which is negative. Both are used up."""
    spare_keys = np.empty_like(keys)
    spare_values = np.empty_like(values)
    starts = np.empty(_DIGIT_MASK + 2, np.int64)
    varying = 0
    shift = 0
    for key in keys:
        varying |= key ^ keys[0]
    while shift < 63 and varying >> shift:
        if not varying >> shift & 1:
            shift += 1
            continue
        for digit in range(len(starts)):
            starts[digit] = 0
        for key in keys:
            starts[(key >> shift & _DIGIT_MASK) + 1] += 1
        for digit in range(1, len(starts)):
            starts[digit] += starts[digit - 1]
        for i in range(len(keys)):
            digit = keys[i] >> shift & _DIGIT_MASK
            spare_keys[starts[digit]] = keys[i]
            spare_values[starts[digit]] = values[i]
            starts[digit] += 1
        keys, values, spare_keys, spare_values = spare_keys, spare_values, keys, values
        shift += _DIGIT_BITS
    return keys, values
