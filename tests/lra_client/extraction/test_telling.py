import pytest

from lra_client.extraction.encoding.tokens import tokenise
from lra_client.extraction.finding.telling import Meeting, most_telling
from lra_client.extraction.relation import Statement


def meeting(bracketed):
    statement = Statement.parse(bracketed)
    tokens = tokenise(statement.text)
    return Meeting(tokens, tokens.covering(statement.first), tokens.covering(statement.second))


@pytest.mark.parametrize(
    ("sentence", "listed"),
    [
        ("[Brisco] and [Cordell] fell.", True),
        ("It is a [2 Brisco]/[1 Cordell] film.", True),
        ("Zenthe, [Brisco], [Cordell] fell.", True),
        ("[Brisco], [Cordell] and Zenthe fell.", True),
        ("[Brisco], Halden Mills, [Cordell]", True),
        ("She lives in [Dallas], [Texas].", False),
        ("[Brisco] founder [Ana Reyes], Tom Okafor and others", False),
        ("[Brisco] Chairman [Ana Reyes] and Tom Okafor", False),
        ("[Brisco] grew and bought [Cordell].", False),
    ],
)
def test_lists(sentence, listed):
    assert meeting(sentence).is_list == listed


def test_a_word_that_the_examples_share_goes_before_nearness_and_lists_are_a_last_resort():
    first = [
        "[Brisco] and [Cordell]",
        "[Brisco] sued [Cordell]",
        "[Brisco] has bought up [Cordell]",
    ]
    others = [["[Zenthe] bought [Lumet]"], ["[Norvane] or [Quillon]"]]
    chosen = most_telling([[*map(meeting, own)] for own in (first, *others)])
    assert [[one.text for one in own] for own in chosen] == [
        ["Brisco has bought up Cordell", "Brisco sued Cordell"],
        ["Zenthe bought Lumet"],
        ["Norvane or Quillon"],
    ]
