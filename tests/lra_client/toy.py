"""A small made-up corpus in which four relations each have their own phrases."""

import random

from lra_client import LabelledPair, Question

TEMPLATES = {
    "works": ["{a} works with {b}", "{a} shapes the {b}", "{b} cut by a {a}", "{a} and his {b}"],
    "kind": ["{a} is a {b}", "{b} such as the {a}", "{a} and other {b}", "{b} like {a}"],
    "part": ["{a} of the {b}", "{b} has a {a}", "{b} without its {a}", "{a} on a {b}"],
    "home": ["{a} lives in {b}", "{b} shelters the {a}", "{a} from the {b}", "{a} in its {b}"],
}
GROUPS = {"works": "acts", "home": "acts", "kind": "is", "part": "is"}
FILLERS = ["old", "new", "very", "small", "large", "often", "the", "a", "and", "then", "never"]

_random = random.Random(7)
# The last letter keeps the stemmer from making two of these one word.
_NAMES = iter(
    _random.sample(
        [f"{c}{v}{d}{w}k" for c in "bdfgmpt" for v in "aiou" for d in "lnrvz" for w in "aou"], 400
    )
)
PAIRS = {name: [(next(_NAMES), next(_NAMES)) for _ in range(40)] for name in TEMPLATES}
PAIRS["works"][:3] = [("mason", "stone"), ("carpenter", "wood"), ("potter", "clay")]
PAIRS["kind"][:2] = [("ostrich", "bird"), ("lion", "cat")]
PAIRS["part"][0] = ("wheel", "car")


def _lines():
    for relation, pairs in PAIRS.items():
        for a, b in pairs:
            for _ in range(_random.randint(8, 16)):
                template = _random.choice(TEMPLATES[relation])
                yield template.format(a=a, b=b + _random.choice(["", "", "s"]))
            for _ in range(3):
                # A word also meets the partners of its like, which makes alternates.
                between = _random.choices(FILLERS, k=_random.randint(0, 4))
                yield " ".join(_random.sample([a, b], 2)).replace(" ", " ".join(["", *between, ""]))
                other = _random.choice(pairs)[1]
                yield _random.choice(TEMPLATES[relation]).format(a=a, b=other)
    yield from [
        "mason after masons",
        "masons beside a mason",
        "<b>mason</b> works with stone \x1b[2J",
    ]


LINES = list(_lines())
TEXTS = ["\n".join(LINES[start::20]) for start in range(20)]

SYNONYMS = {
    pair[side]: [other[side] for other in _random.sample(pairs, 14) if other != pair]
    for pairs in PAIRS.values()
    for pair in pairs
    for side in (0, 1)
}


def _questions():
    for number in range(48):
        relation = list(PAIRS)[number % 4]
        stem, right = _random.sample(PAIRS[relation], 2)
        choices = [_random.choice(pairs) for name, pairs in PAIRS.items() if name != relation]
        choices += [right, right[::-1]]
        _random.shuffle(choices)
        yield Question(stem, choices, choices.index(right))


QUESTIONS = list(_questions())
EXAMPLES = [LabelledPair(pair, name, GROUPS[name]) for name in PAIRS for pair in PAIRS[name][:12]]
