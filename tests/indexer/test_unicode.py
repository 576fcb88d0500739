"""Words must not depend on the Unicode tables of the interpreter or of `regex`.

The digests were taken with the code of the release of format 2, under Python 3.11.
"""

import pytest
import xxhash

from indexer.shard.reader import text_model
from indexer.text.tokenise import tokenise
from lra_frontend import unicode

# The planes that hold characters, without surrogates and the line feed.
CODES = [*range(10), *range(11, 0xD800), *range(0xE000, 0x34000), *range(0xE0000, 0xE0200)]
EVERY_CHARACTER = [chr(code) for code in CODES]


def digest(strings):
    return xxhash.xxh3_64_hexdigest("\n".join(strings).encode())


def in_lines(template):
    """Each character in the template, a few hundred to a line."""
    filled = [template.replace("@", character) for character in EVERY_CHARACTER]
    return [" ".join(filled[at : at + 500]) for at in range(0, len(filled), 500)]


@pytest.mark.parametrize(
    ("version", "expected"), [(1, "ff583686cee15c1c"), (2, "89b332c88f55c164")]
)
def test_every_character_makes_the_same_words_and_sentences(version, expected):
    # After a stop, doubled, before a stop, and between a letter and an accent that would compose.
    lines = in_lines("A. @@ @. Be@\u0301")
    tokens = tokenise("".join(f"{line}\n" for line in lines).encode(), text_model(version, "en"))
    sentence_starts = tokens.sentence_starts.tobytes().hex()
    assert digest([*(tokens.words[word] for word in tokens.ids), sentence_starts]) == expected


def test_every_character_makes_the_query_words_that_it_made():
    words = (word for line in in_lines("@ e@") for word in text_model(2, "en").split_words(line))
    assert digest(words) == "7c48eb647591fcd1"


def test_characters_newer_than_python_3_11_are_left_as_they_are():
    modifier_a = "\U0001e030"  # Unicode 15.0 gave it a compatibility form.
    capital_rams_horn = "\ua7cb"  # Unicode 16.0 made it the capital of an old letter.
    assert unicode.normalize("NFKC", f"ﬁ{modifier_a}ﬁ") == f"fi{modifier_a}fi"
    assert unicode.casefold(f"A{capital_rams_horn}ß") == f"a{capital_rams_horn}ss"
    assert unicode.combining("\U00010efd") == 0
