"""Word sketches, with the built-in grammar and with others."""

import math

import pytest

from corpus_tools import Document, Part
from corpus_tools.tokens import Token
from searchd.errors import Refusal
from searchd.requests.requests import Count
from searchd.requests.sketch import Sketch
from tests.indexes import ask
from tests.searchd.cql import twin

SENTENCES = [
    "We/PRON drink/VERB strong/ADJ green/ADJ tea/NOUN",
    "They/PRON drink/VERB the/DET green/ADJ tea/NOUN with/ADP milk/NOUN ./PUNCT",
    "They/PRON sell/VERB green/ADJ tea/NOUN cups/NOUN ./PUNCT",
    "Coffee/NOUN and/CCONJ tea/NOUN and/CCONJ coffee/NOUN",
    "tea/NOUN can/AUX help/VERB ./PUNCT",
    "tea/NOUN be/AUX hot/ADJ in/ADP summer/NOUN",
    "a/DET cup/NOUN of/ADP tea/NOUN",
    "They/PRON tea/VERB",
]


@pytest.fixture(scope="module")
def teas(tmp_path_factory):
    documents = []
    for sentence in SENTENCES:
        pairs = [token.split("/") for token in sentence.split()]
        tokens = tuple(Token(word, word.lower(), pos) for word, pos in pairs)
        text = " ".join(word for word, _ in pairs)
        documents.append(Document(text, "", "", (text,), tokens=(tokens,)))
    return twin.index(tmp_path_factory.mktemp("teas"), documents)


def counts(sketch):
    return {
        relation["name"]: {word["lemma"]: word["count"] for word in relation["words"]}
        for relation in sketch["relations"]
    }


def test_the_built_in_grammar(teas):
    sketch = ask(teas, Sketch, lemma="tea")
    assert (sketch["pos"], sketch["frequency"], len(sketch["tags"])) == ("NOUN", 7, 2)
    assert counts(sketch) == {
        "modifiers": {"green": 2, "strong": 1},
        "modifies": {"cups": 1},
        "object of": {"drink": 2},
        "subject of": {"help": 1},
        "described as": {"hot": 1},
        "coordinates": {"coffee": 2},
        "prepositions": {"with": 1},
        "prepositions before": {"of": 1},
    }
    assert sketch["relations"][0]["words"][0]["score"] == pytest.approx(14 + math.log2(4 / (7 + 3)))
    assert counts(ask(teas, Sketch, lemma="drink", pos="VERB")) == {"objects": {"tea": 2}}


@pytest.mark.parametrize("where", [[], ["speaker:B"]])
@pytest.mark.parametrize("grammar", [None, "=near/near\n1:[] []{0,2} 2:[]\n1:[] 2:[]"])
def test_each_count_is_that_of_its_query_at_any_sharding(shardings, grammar, where):
    asked = {"lemma": "tea", "grammar": grammar, "where": where}
    sketch, *others = (ask(snapshot, Sketch, **asked) for snapshot in shardings)
    assert others == [sketch, sketch]
    rows = [row for relation in sketch["relations"] for row in (relation, *relation["words"])]
    assert len(rows) > 8
    for row in rows:
        assert ask(shardings[0], Count, cql=row["cql"], where=where)["count"] == row["count"]


def test_a_grammar_of_one_s_own(teas):
    grammar = '\ufeff# Mine\r\n\r\n= next \r\n1:[] 2:[word!="]|2:\\["]\r\n'
    sketch = ask(teas, Sketch, lemma="tea", grammar=grammar, sort="count", limit=1)
    assert counts(sketch) == {"next": {"and": 1}}


@pytest.mark.parametrize(
    ("grammar", "cause"),
    [
        ("", "no rules"),
        ("1:[] 2:[]", "Line 1 .* must come before"),
        ("=a\n\n1:[] []", "Line 3 .* one token 2:"),
        ("=a\n1:[pos=] 2:[]", "Line 2 .* quotation marks"),
        ("=a\n1:[] []? 2:[] []?", "Line 2 .* fixed distance"),
        ("=a\n1:[]? 2:[]", "Line 2 .* cannot be repeated"),
        ('=a\n(1:[] | "a") 2:[]', "Line 2 .* in a group"),
        ("=a/b/c", "Line 1"),
        ("=a\n" + "1:[] 2:[]\n" * 300, "at most 200 rules"),
    ],
    ids=range(9),
)
def test_a_bad_grammar_is_refused_with_its_line(teas, grammar, cause):
    with pytest.raises(Refusal, match=cause):
        ask(teas, Sketch, lemma="tea", grammar=grammar)


def test_notes_say_why_a_sketch_is_empty(teas):
    for asked, note in (
        ({"lemma": 'te"a.'}, "No token"),
        ({"lemma": "Tea "}, "Try “tea”"),
        ({"lemma": "tea", "pos": "N"}, "NOUN, VERB"),
    ):
        sketch = ask(teas, Sketch, **asked)
        assert (sketch["relations"], note in sketch["notes"][0]) == ([], True)


def test_notes_offer_the_lemma_of_a_form_and_blame_a_filter(snapshot):
    assert "Try “run”" in ask(snapshot, Sketch, lemma="ran")["notes"][0]
    assert "only outside" in ask(snapshot, Sketch, lemma="run", where="year:1")["notes"][0]


def test_the_built_in_grammar_says_that_it_is_for_english(tmp_path):
    tokens = (Token("thé", "thé", "NOUN"), Token("vert", "vert", "ADJ"))
    french = twin.index(
        tmp_path, [Document("", "", "", ("thé vert",), tokens=(tokens,))], language="fr"
    )
    assert "English word order" in ask(french, Sketch, lemma="thé")["notes"][0]
    assert "notes" not in ask(french, Sketch, lemma="thé", grammar="=a\n1:[] 2:[]")


def test_a_passage_that_leaves_the_chosen_part_has_a_score(tmp_path):
    tokens = tuple(Token(word, word, "X") for word in ("a", "b", "c"))
    turns = Part(0, 0, (("speaker", "A"),)), Part(0, 2, (("speaker", "B"),))
    snapshot = twin.index(tmp_path, [Document("", "", "", ("a b c",), (), turns, (tokens,))])
    sketch = ask(
        snapshot, Sketch, lemma="b", pos="X", where="speaker:A", grammar="=r\n[] 1:[] 2:[]"
    )
    assert sketch["relations"][0]["words"][0]["score"] == 14
