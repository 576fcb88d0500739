"""How many edits turn words into another: the optimal string alignment distance."""

import numpy as np

from indexer.compiled import I64, U32, as_int, tight_kernel
from indexer.text.strings import Strings


@tight_kernel
def _fill_distances(words: Strings, typed: U32, most: int, table: I64, out: I64) -> I64:
    """The edits from each word to the characters `typed`, or `most + 1` where there are more.

    An edit adds, drops or changes a character, or swaps two. A character is its UTF-8 bytes as one
    number, and the last row of `table` has room for a word's.
    """
    own = table[len(table) - 1]
    n = len(typed)
    for w in range(len(out)):
        out[w] = most + 1
        m = 0
        for at in range(words.starts[w], words.ends[w]):
            byte = as_int(words.data[np.uint64(at)])
            if byte & 0xC0 == 0x80:
                own[m - 1] = own[m - 1] << 8 | byte
            else:
                own[m] = byte
                m = m + 1
            if m > n + most:
                break
        if abs(m - n) > most:
            continue
        for i in range(1, m + 1):
            least = i
            for j in range(1, n + 1):
                edits = min(table[i - 1, j], table[i, j - 1]) + 1
                edits = min(edits, table[i - 1, j - 1] + (own[i - 1] != typed[j - 1]))
                if min(i, j) > 1 and own[i - 1] == typed[j - 2] and own[i - 2] == typed[j - 1]:
                    edits = min(edits, table[i - 2, j - 2] + 1)
                table[i, j] = edits
                least = min(least, edits)
            if least > most:
                break
            if i == m:
                out[w] = table[m, n]
    return out


def edit_distances(words: Strings, word: str, most: int) -> I64:
    """From each of `words` to `word`. A distance above `most` is given as some such number."""
    typed = np.array([int.from_bytes(character.encode()) for character in word], np.uint32)
    steps = np.arange(len(word) + most + 2)
    table = steps[:, None] + steps
    return _fill_distances(words, typed, most, table, np.empty(len(words.starts), np.int64))
