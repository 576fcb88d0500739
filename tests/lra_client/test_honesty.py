"""`find` and `relation` say what the corpus shows, and no more."""

import pytest

from lra_client import Client, Model, Pair, Settings
from lra_client.output import searches
from lra_client.remote.corpus import Corpus
from lra_client.suggestions.names import whole_names
from lra_client.suggestions.suggester import Suggester
from lra_client.tasks.attesting import Wording, attest
from lra_client.tasks.find.sameness import Sameness
from lra_client.tasks.starting import pairs_joined_by
from tests.lra_client import toy
from tests.lra_client.conftest import needs_wordnet, served

NEWS = [
    *["Talks between Germany and France went on.", "France sold wheat."] * 6,
    *["Belgium devalued its francs again.", "The mine was sold to Cobalt Co last week."] * 2,
    "Sweden said so. Later, much later, somebody paid with a krona.",
    *[f"Shares of Acme {number} Co rose." for number in range(40)],
    *["Analysts said Ada Vane Quill joined Bank of Ely in May."] * 2,
    *["On Monday President Bo Lind joined Wall & Roof, it said."] * 2,
    *["He said that Durham Bulls Park is in Carolina.", "It lies in Durham, Carolina."],
    *["nothing else happened that day, and so the paper was thin"] * 1000,
    "Then Peru was ruled from the Lima of old.",
]


@pytest.fixture(scope="module")
def suggester(tmp_path_factory):
    for url in served(tmp_path_factory.mktemp("news"), ["\n".join(NEWS)], "--no-thesaurus"):
        yield Suggester(Corpus(Client(url)), Settings())


def seen(suggester, a, b, *telling):
    return attest(suggester.corpus, [Pair(a, b)], [Wording({*telling}, {})])[0]


def test_a_word_that_only_shares_a_stem_is_neither_counted_nor_shown(suggester):
    found = seen(suggester, "germany", "franc")
    assert (found.count, found.passage, found.counted["match"]) == (0, None, "exact")
    plural = seen(suggester, "belgium", "francs")
    assert (plural.count, plural.attested) == (2, True)


@pytest.mark.parametrize("pair", [("cobalt", "co"), ("sweden", "krona")])
def test_a_longer_name_or_a_distant_mention_is_no_evidence(suggester, pair):
    found = seen(suggester, *pair)
    assert found.count
    assert not found.attested


@needs_wordnet
@pytest.mark.parametrize(
    ("pair", "names"),
    [
        (("vane", "bank"), ("ada vane quill", "bank of ely")),
        (("lind", "roof"), ("bo lind", "wall roof")),
        (("durham", "carolina"), ("durham", "carolina")),
    ],
)
def test_a_name_is_as_long_as_its_capitals(suggester, pair, names):
    assert tuple(whole_names(suggester, pair, (0, 1)).values()) == names


@pytest.mark.parametrize(
    ("found", "restates"),
    [
        ("lucas:wars", True),
        ("star war:george lucas", True),
        ("lucasian:star wars", True),
        ("g l:star wars", True),
        ("george lucas:graffiti", False),
    ],
)
def test_an_example_is_known_in_other_forms(suggester, found, restates):
    example = Pair("lucas" if "lucasian" in found else "george lucas", "star wars")
    assert Sameness(suggester).restates(Pair(*found.split(":")), example) == restates


@needs_wordnet
def test_a_phrase_gives_whole_pairs_in_the_order_asked(suggester):
    [joined] = pairs_joined_by(suggester, "Y ruled from X", 5)
    assert (str(joined.pair), joined.pattern) == ("lima:peru", "Y was ruled from the X")
    found = {str(one.pair): one.count for one in pairs_joined_by(suggester, "joined", 5)}
    assert found == {"ada vane quill:bank of ely": 2, "bo lind:wall roof": 2}


@needs_wordnet
def test_pairs_of_the_inventory_are_marked_and_a_poor_name_is_called_so(url, files, caplog):
    model = Model("ensemble", server=url, settings=Settings(inventory=files / "inventory.toml"))
    found = model.find(["mason:stone", "carpenter:wood"], limit=100)
    taught = set(toy.PAIRS["works"][15:35])
    origins = {(one.pair.words in taught, one.known_from) for one in found[:15]}
    assert {(True, "inventory"), (False, "corpus")} <= origins
    assert (True, "corpus") not in origins
    assert "`extract`" in caplog.text
    good, poor = model.relation(["potter:clay", "old:very"])
    assert (good.fits, poor.fits) == (True, False)
    assert "no name fits" in searches.naming_table(poor).title


def test_the_terminal_names_its_default_method_and_the_better_one(run):
    asked = "similarity", "mason:stone", "potter:clay"
    assert "--method lra. The page uses ensemble" in run(*asked).err
    assert "The page" not in run(*asked, "--method", "lra").err
