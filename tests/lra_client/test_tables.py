"""Labelled pairs, comparisons, thesauruses and joining terms, as people save them."""

from string import ascii_letters

import pytest

from lra_client import InputError, LabelledPair, Pair, read_labelled_pairs
from lra_client.files.pairs import read_comparisons, read_examples, read_pairs
from lra_client.files.synonyms import read_synonyms
from lra_client.files.terms import read_terms
from lra_client.inventory.relations import read_inventory

ROWS = "flu,virus,cause,why\ncafé,owner,has,who\nexam,fear,cause,why\n"
EXPECTED = [LabelledPair(row.split(",")[:2], *row.split(",")[2:]) for row in ROWS.split()]
HEADER = "modifier,head,label,group\n"
LIN = '("quart" (desc 120.5) (sims\n\tpint\t0.21\n\t"half gallon"\t0.2\n\t{}\t{}\n))\n'


@pytest.fixture
def save(tmp_path):
    def call(text, name="input", encoding="utf-8"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return tmp_path / name

    return call


@pytest.mark.parametrize("separator", ",\t;|")
@pytest.mark.parametrize(
    "text",
    [
        ROWS,
        HEADER + ROWS,
        "Word 1,Word 2,Relation,GROUP\n" + ROWS,
        "foo,bar,class,kind\n" + ROWS,
        "My pairs,,,\n,,,\n" + HEADER + ROWS + ",,,\n",
        "My pairs\n\n" + ROWS,
        "# a comment, with a comma\n" + ROWS.replace("\n", ",,\r\n"),
        HEADER + ROWS.replace("exam", HEADER + "exam"),
        "".join(f",{line}\n" for line in (HEADER + ROWS).split()),
        ROWS.replace(",", " , "),
        "".join('"' + line.replace(",", '","') + '"\n' for line in ROWS.split()),
        "sep=,\n" + ROWS,
        "id,group,head,label,modifier\n1,why,virus,cause,flu\n2,who,owner,has,café\n"
        "3,why,fear,Cause,exam",
        "pair,label,group\nflu virus,cause,why\ncafé:owner,has,who\nexam fear,cause,why",
    ],
)
def test_every_layout_gives_the_same_pairs(save, text, separator):
    assert read_labelled_pairs(save(text.replace(",", separator))) == EXPECTED


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_every_encoding_gives_the_same_pairs(save, encoding):
    assert read_labelled_pairs(save(HEADER + ROWS, encoding=encoding)) == EXPECTED


def test_data_that_looks_like_a_header_is_kept(save):
    assert len(read_labelled_pairs(save("oak,tree,type\nword,head,part\n"))) == 2
    assert len(read_labelled_pairs(save("oak,tree,class\nelm,tree,class\n"))) == 2
    assert len(read_labelled_pairs(save("oak\ttree\tpart, whole\nelm\ttree\ta, b, c, d\n"))) == 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEADER, "no pairs"),
        (ROWS + "oak,tree\n", "line 4: oak:tree has no label"),
        (ROWS + "oak,tree,type\n", "line 4: oak:tree has no group"),
        (ROWS + ",tree,type,what\n", "line 4: '' has no word"),
        (ROWS + "1,oak,tree,type,what\n", "line 4: 5 columns"),
        (ROWS + 'oak,tree,"type,what\n' + ROWS, "line 4: a quotation mark"),
        ("modifier,head,label,class\n" + ROWS, "line 1: two columns"),
        ("a1,b1,c\n" * 20_001, "line 20001: over the limit"),
    ],
    ids=lambda value: value[-30:],
)
def test_bad_pairs_name_file_line_and_cause(save, text, message):
    with pytest.raises(InputError, match=f"input.*{message}"):
        read_labelled_pairs(save(text))


@pytest.mark.parametrize(
    "text",
    ["ice cream:cone\nlion:cat", "ice_cream cone\nlion cat", "a,b\nice cream,cone\nlion,cat"],
)
def test_pairs_without_labels(save, text):
    pairs = [Pair("ice cream", "cone"), Pair("lion", "cat")]
    assert read_pairs(save(text), None) == pairs
    assert read_examples(save(text), None, labelled=False) == list(map(LabelledPair, pairs))


@pytest.mark.parametrize(
    "text", ["p:q r:s", "p:q::r:s", "p:q :: r:s", "p,q,r,s", "p:q\tr:s", "left,right\np:q,r:s"]
)
def test_comparisons(save, text):
    assert read_comparisons(save(text), None) == [(Pair("p", "q"), Pair("r", "s"))]
    with pytest.raises(InputError, match="line 2: the row does not have two pairs"):
        read_comparisons(save("p:q,r:s\np:q,r"), None)


@pytest.mark.parametrize(
    "text",
    [
        "quart\tpint\tgallon\nmile\tyard",
        "Quart pint gallon",
        "quart: pint, gallon\nmile: yard",
        "quart\tpint,gallon",
        "QUART;PINT;GALLON",
        "quart,pint\nquart,gallon",
        "word;similar;score\nquart;gallon;0,1\nquart;pint;0,2",
        '{"quart": ["pint", "gallon"]}',
    ],
)
def test_word_lists(save, text):
    assert read_synonyms(save(text), None).similar("quart", "n") == ["pint", "gallon"]


def test_lins_thesaurus_goes_by_part_of_speech(save):
    nouns = save(LIN.format("gallon", 0.1), "simN.lsp")
    save(LIN.format("pour", 0.3).replace('"quart"', "quart"), "simV.lsp")
    thesaurus = read_synonyms(nouns.parent, None)
    assert thesaurus.similar("quart", "n") == ["pint", "half gallon", "gallon"]
    assert thesaurus.similar("quart", "v") == ["pour", "pint", "half gallon"]
    assert thesaurus.similar("quart", "") == ["pour", "pint", "half gallon", "gallon"]
    assert read_synonyms(nouns, None).similar("quart", "v")[-1] == "gallon"
    assert thesaurus.similar("mile", "n") == []


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LIN.format("gallon", "much"), "line 4: .*not a word and a score"),
        (LIN.format("gallon", 0.1)[:-5], "not a whole file"),
        ("quart\nmile\n", "no word has synonyms"),
        ('{"quart": 3}', "list of words"),
    ],
)
def test_bad_thesauruses(save, text, message):
    with pytest.raises(InputError, match=message):
        read_synonyms(save(text), None).similar("quart", "")


def test_joining_terms(save):
    text = '# mine\r\nOF\r\n\r\n"such  as"\r\n\'s *\r\ncontain*\r\nof\r\n""\r\n'
    assert read_terms(save(text), None) == ["of", "such as", "s *", "contain*", ""]
    with pytest.raises(InputError, match=r"line 2: .*one term"):
        read_terms(save("of\nfor, to"), None)


@pytest.mark.parametrize("header", ["", "id,arg1,arg2,label\n", ",arg1,arg2,label\n"])
@pytest.mark.parametrize("start", [0, 1])
def test_row_numbers_are_not_words(save, header, start):
    text = f"{header}{start},flu,virus,cause\n{start + 1},oak,tree,type\n"
    expected = [LabelledPair("flu:virus", "cause"), LabelledPair("oak:tree", "type")]
    assert read_labelled_pairs(save(text)) == expected


@pytest.mark.parametrize(
    "text",
    [
        "modifier,head,id,type\nstone,wall,1,mat\nolive,oil,2,src\n",
        "e1,e2,type\nstone,wall,mat\nolive,oil,src\n",
        "a,b,type,label\nstone,wall,nn,mat\nolive,oil,nn,src\n",
    ],
)
def test_other_names_for_the_label(save, text):
    expected = [LabelledPair("stone:wall", "mat"), LabelledPair("olive:oil", "src")]
    assert read_labelled_pairs(save(text)) == expected


@pytest.mark.parametrize("header", ["CEO,Company", "Drug\tSide effects", "chief_name;firm_name"])
def test_a_header_that_names_kinds_of_thing_is_no_pair(save, caplog, header):
    rows = "Ada Vane,Quarryco\nBo Lind,Wallworks".replace(
        ",", header.strip("_ " + ascii_letters)[0]
    )
    pairs = read_pairs(save(f"{header}\n{rows}"), None)
    assert pairs == [Pair("ada vane", "quarryco"), Pair("bo lind", "wallworks")]
    assert "line 1 is taken for a header" in caplog.text
    assert "is read as data" not in caplog.text


@pytest.mark.parametrize("first", ["Boss,Firm", "country,capital"])
def test_any_other_first_row_is_kept_and_pointed_out(save, caplog, first):
    assert len(read_pairs(save(f"{first}\ndog,kennel\nbee,hive"), None)) == 3
    assert "line 1 is read as data" in caplog.text


@pytest.mark.parametrize("text", ["a,b\ndog,kennel", "dog:kennel\nbee:hive", ROWS])
def test_a_first_row_that_leaves_no_doubt_gets_no_note(save, caplog, text):
    read_pairs(save(text), None)
    assert not caplog.text


@pytest.mark.parametrize(
    "text",
    [
        "Ada Vane Quarryco\nBo Lind Wallworks",
        "Ada Vane Quarryco\nBo Lind Quarryco",
        "sri lanka colombo\nperu lima\nkenya nairobi",
        "sri lanka:colombo\nperu lima\nkenya nairobi",
    ],
)
def test_spaces_do_not_part_members_of_several_words(save, text):
    with pytest.raises(InputError, match=r"line 1: .*with a colon or a comma"):
        read_pairs(save(text), None)
    with pytest.raises(InputError, match=r"line 1: .*with a colon or a comma"):
        read_examples(save(text), None, labelled=False)


def test_a_third_cell_that_is_left_out_is_pointed_out(save, caplog):
    read_pairs(save("Vane,Ada,Quarryco\nLind,Bo,Wallworks"), None)
    assert "'Quarryco' is taken for a label" in caplog.text


def test_an_inventory_of_ones_own_is_printed_as_toml(save, run):
    rows = [f'{name[0]}{n},x{n},"{name}"' for name in ("a.b", 'c ""é""') for n in range(3)]
    table = save("\n".join(rows))
    printed = save(run("inventory", "--inventory", table, "--toml").out, "printed")
    assert read_inventory(printed) == read_inventory(table)


@pytest.mark.parametrize(
    "text",
    [
        "1. mason:stone\n2) smith:iron",
        "1,mason,stone\n2,smith,iron",
        "ID,Person,Material\n7,mason,stone\n9,smith,iron",
        "| a | b |\n|---|:--|\n| mason | stone |\n| smith | iron |",
    ],
)
def test_numbers_and_rules_are_no_members(save, text):
    assert read_pairs(save(text), None) == [Pair("mason", "stone"), Pair("smith", "iron")]


def test_a_header_with_a_colon_is_pointed_out(save, caplog):
    assert len(read_pairs(save("founder:company\nVane:Quarryco\nLind:Wallworks"), None)) == 3
    assert "line 1 is read as data" in caplog.text
