"""What is taught and what is found, without a server."""

from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lra_client import InputError, Relation
from lra_client.extraction.encoding.tokens import WINDOW_TOKENS, windows
from lra_client.extraction.facts import Mention, facts_of
from lra_client.extraction.relation import Example, Statement
from lra_client.extraction.scoring.candidates import MAX_GAP

FORMAT_1 = Path(__file__).with_name("relation-1.json")
SAVED = FORMAT_1.read_text()


def test_format_1_is_read_and_written():
    relation = Relation.load(FORMAT_1)
    assert relation.examples[0].sentences[0].pair == ("Norvane", "Pellham Foods")
    assert relation.counter_examples == (Example(("Ana Reyes", "Brisco")),)
    assert [(m.statement.pair, m.right) for m in relation.marks] == [
        (("Ferrant", "Dovetail Labs"), True)
    ]
    assert relation.to_json() == SAVED


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_as_an_editor_saves_it(tmp_path, encoding):
    (tmp_path / "saved").write_text(SAVED, encoding=encoding, newline="\r\n")
    assert Relation.load(tmp_path / "saved") == Relation.load(FORMAT_1)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (SAVED.replace('"version": 1', '"version": 2'), "upgrade"),
        (SAVED.replace("[28, 35]", "[28, 350]"), "not a span"),
        (SAVED.replace("[28, 35]", "[5, 35]"), "overlap"),
        (SAVED.replace("true", '"yes"'), "not true or false"),
        (SAVED.replace('"text"', '"txt"'), "'text' is missing"),
        (SAVED[:-20], "not a saved relation"),
        ("[]", "not a saved relation"),
    ],
    ids=range(7),
)
def test_a_faulty_file_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        Relation.from_json(text)


@pytest.mark.parametrize(
    ("typed", "pair"),
    [
        ("[Disney] bought [ Marvel ]", ("Disney", "Marvel")),
        ("[2 Marvel] was sold to [1 Disney]", ("Disney", "Marvel")),
        ("[aspirin] at [2 mg]", ("aspirin", "2 mg")),
    ],
)
def test_brackets(typed, pair):
    assert Statement.parse(typed).pair == pair


def test_members_keep_their_signs_and_colons():
    assert Example.of("AT&T: Bell").pair == ("AT&T", "Bell")
    assert Example.of("Alien: Covenant:Ridley Scott").pair == ("Alien: Covenant", "Ridley Scott")


def facts(sentences, examples=()):
    mentions = []
    for start, bracketed in enumerate(sentences):
        one = Statement.parse(bracketed)
        mentions.append(Mention(one.text, one.first, one.second, 0.5, {}, start))
    return facts_of(mentions, Relation().with_examples(examples))


def test_spellings_merge_and_directions_do_not():
    found = facts(
        [
            "[International Business Machines] bought [Lotus Development].",
            "[I.B.M.] took over [Lotus].",
            "[Lotus] bought [IBM].",
            "[IBM] bought [Red Hat].",
        ]
    )
    assert [fact.count for fact in found] == [2, 1, 1]
    assert found[0].score > found[1].score == 0.5


def test_copies_of_a_sentence_are_no_more_evidence():
    [fact] = facts(["[Kraft] won [Cadbury]."] * 3)
    assert (fact.count, fact.score) == (3, 0.5)


def test_an_example_is_no_result_in_any_spelling():
    assert not facts(["[Oracle Corp.] bought [Sun]."], ["oracle:Sun Microsystems"])


@given(st.integers(0, 500))
def test_windows_hold_every_two_words_that_could_be_a_pair(size):
    text = " ".join(map(str, range(size)))
    held = [[*map(int, tokens.words)] for _, tokens in windows(text)]
    assert max(map(len, held)) <= WINDOW_TOKENS
    for first in range(size):
        last = min(first + MAX_GAP + 12, size - 1)
        assert any(own[0] <= first and last <= own[-1] for own in held)
