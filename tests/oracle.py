"""The text model and every query, read straight from their definitions. Shares no product code."""

import math
import unicodedata
from collections import Counter
from copy import copy
from functools import cache
from itertools import combinations, product

import regex
import Stemmer

stem = cache(Stemmer.Stemmer("english").stemWord)
WORDS = {
    1: regex.compile(r"[\p{L}\p{N}\p{M}]+"),
    2: regex.compile(r"[\p{L}\p{N}\u0345][\p{L}\p{N}\p{M}]*"),
}
SLOT = regex.compile(r"[\p{L}\p{N}*?|]*[\p{L}\p{N}*]")
ABBREVIATIONS = "capt cf col dr fig ft gen gov jr lt mr mrs ms mt prof rev sgt sr st vol vs"


def composed(text, model=2):
    text = regex.sub("[\u00ad\u200c\u200d\u2060\ufeff]", "", text)
    if model == 1:
        return unicodedata.normalize("NFKC", text)
    text = regex.sub("[\u0640\ufe00-\ufe0f\U000e0100-\U000e01ef]", "", text).replace("\u02bc", "’")
    text = regex.sub("([\u00bc-\u00be\u2150-\u215f\u2189])", r" \1 ", text)
    return regex.sub(r"\P{S}+", lambda run: unicodedata.normalize("NFKC", run[0]), text)


def words_of(text, model=2):
    folded = composed(text, model).casefold()
    return WORDS[model].findall(folded if model == 1 else folded.replace("i\u0307", "i"))


def sentence_starts(text, model=2):
    """The numbers of the words that start a sentence."""
    text = composed(text, model)
    words = WORDS[model].findall(text)
    before = WORDS[model].split(text)
    starts = [0] if words else []
    for i in range(1, len(words)):
        last = words[i - 1]
        between = before[i]
        stops = [at for at, mark in enumerate(between) if mark in ".!?"]
        spaced = stops and any(mark.isspace() for mark in between[stops[0] :])
        lone_letter = len(last) == 1 and last.isalpha()
        initial = lone_letter and ((last.isupper() and last != "I") or before[i - 1].endswith("."))
        abbreviated = between[0] == "." and (initial or last.lower() in ABBREVIATIONS.split())
        goes_on = words[i][0].islower() and not words[0][0].islower()
        if "。" in between or (spaced and not abbreviated and not goes_on):
            starts.append(i)
    return starts


class Paragraph:
    def __init__(self, document, number, text):
        self.document = document
        self.number = number
        self.text = text
        self.words = words_of(text)
        starts = [*sentence_starts(text), len(self.words)]
        self.sentences = [range(a, b) for a, b in zip(starts, starts[1:], strict=False)]  # noqa: RUF007

    def units(self, within):
        return self.sentences if within == "sentence" else [range(len(self.words))]


def fits(pattern, word):
    return bool(regex.fullmatch(pattern.replace("?", ".").replace("*", ".*"), word))


def same(slot, word, match):
    return any(
        fits(choice, word)
        if match != "stem" or {"*", "?"} & {*choice}
        else stem(choice) == stem(word)
        for choice in slot.split("|")
    )


def occurrences(slots, words, unit, match):
    return {
        (start, start + len(slots) - 1)
        for start in unit
        if start + len(slots) <= unit.stop
        and all(same(slot, words[start + i], match) for i, slot in enumerate(slots))
    }


@cache
def typed(text, word):
    """The words of a text in their own case, and what stands before, between and after them."""
    text = regex.sub(r"\s+", " ", regex.sub("[’‘ʼ]", "'", composed(text)))
    return word.findall(text), word.split(text)


def found_in(paragraph, text, word, unit, match):
    """The occurrences of a phrase, whose slots are what the regular expression `word` finds."""
    slots, gaps = typed(text.strip(), word)
    if match != "written":
        return occurrences([slot.casefold() for slot in slots], paragraph.words, unit, match)
    spellings, around = typed(paragraph.text, WORDS[2])
    return {
        (start, end)
        for start, end in occurrences(["*"] * len(slots), paragraph.words, unit, match)
        if all(map(fits, slots, spellings[start:]))
        and around[start].endswith(gaps[0])
        and around[start + 1 : end + 1] == gaps[1:-1]
        and around[end + 1].startswith(gaps[-1])
    }


def inside(a, b):
    return b[0] <= a[0] and a[1] <= b[1]


def shortest(intervals):
    return {a for a in intervals if not any(b != a and inside(b, a) for b in intervals)}


def regions(tree, paragraph, unit, match):
    """A tree is ("phrase", text), ("window", n), (unit,), (operator, a, b) or ("of", n, *trees)."""
    kind = tree[0]
    if kind == "phrase":
        return found_in(paragraph, tree[1], SLOT, unit, match)
    if kind == "window":
        return {(s, s + tree[1] - 1) for s in unit if s + tree[1] <= unit.stop or s == unit.start}
    if kind == "sentence":
        return {(s.start, s.stop - 1) for s in paragraph.sentences if s.start in unit}
    if kind == "paragraph":
        return {(0, len(paragraph.words) - 1)}
    if kind in ("of", "^", "+"):
        needed, trees = (tree[1], tree[2:]) if kind == "of" else (2 if kind == "^" else 1, tree[1:])
        lists = [regions(operand, paragraph, unit, match) for operand in trees]
        choices = (choice for some in combinations(lists, needed) for choice in product(*some))
        return shortest({(min(s for s, _ in c), max(e for _, e in c)) for c in choices})
    left, right = (regions(operand, paragraph, unit, match) for operand in tree[1:])
    if kind == "..":
        return shortest({(a[0], b[1]) for a in left for b in right if a[1] < b[0]})
    related = inside if kind.endswith("<") else lambda a, b: inside(b, a)
    return {a for a in left if any(related(a, b) for b in right) != kind.startswith("/")}


def spelled(tree):
    kind = tree[0]
    if kind == "of":
        return f"{tree[1]} of ({', '.join(map(spelled, tree[2:]))})"
    if len(tree) == 3:
        right = spelled(tree[2])
        return f"{spelled(tree[1])} {kind} " + (f"({right})" if len(tree[2]) == 3 else right)
    return {"phrase": '"{}"', "window": "[{}]"}.get(kind, f"<{kind}>").format(*tree[1:])


class Corpus:
    """A passage is (paragraph, start, end, order), and lists of them are in corpus order."""

    def __init__(self, texts):
        self.paragraphs = [
            Paragraph(document, number, line)
            for document, text in enumerate(texts)
            for number, line in enumerate(line for line in text.split("\n") if line.strip())
        ]

    def only(self, documents):
        """The same corpus with the paragraphs of these documents alone."""
        part = copy(self)
        part.paragraphs = [p for p in self.paragraphs if p.document in documents]
        return part

    def pair(self, a, b, min_gap=1, max_gap=3, match="stem", within="paragraph"):
        x = words_of(a)
        y = words_of(b)
        twins = len(x) == len(y) and all(same(*two, match) for two in zip(x, y, strict=True))
        if match == "written":
            twins = typed(a.strip(), WORDS[2]) == typed(b.strip(), WORDS[2])
        orders = [(a, b, "ab")] + ([] if twins else [(b, a, "ba")])
        return [
            (paragraph, *found)
            for paragraph in self.paragraphs
            for unit in paragraph.units(within)
            for found in sorted(
                (x[0], y[1], order)
                for first, second, order in orders
                for x in found_in(paragraph, first, WORDS[2], unit, match)
                for y in found_in(paragraph, second, WORDS[2], unit, match)
                if min_gap <= y[0] - x[1] - 1 <= max_gap
            )
        ]

    def query(self, tree, match="stem", within="paragraph"):
        return [
            (paragraph, start, end, "ab")
            for paragraph in self.paragraphs
            for unit in paragraph.units(within)
            for start, end in sorted(regions(tree, paragraph, unit, match))
            if start in unit and end in unit
        ]

    def near(self, word, window, match, within):
        return Counter(
            paragraph.words[at]
            for paragraph in self.paragraphs
            for unit in paragraph.units(within)
            for start, end in found_in(paragraph, word, WORDS[2], unit, match)
            for at in unit
            if 0 < start - at <= window or 0 < at - end <= window
        )

    def bm25(self, query):
        """(score, paragraph) for every paragraph with one of the words, best first."""
        bags = [Counter(map(stem, paragraph.words)) for paragraph in self.paragraphs]
        mean = sum(bag.total() for bag in bags) / len(bags)
        scores = Counter()
        for term in sorted(set(map(stem, words_of(query)))):
            holders = [i for i, bag in enumerate(bags) if term in bag]
            idf = math.log(1 + (len(bags) - len(holders) + 0.5) / (len(holders) + 0.5))
            for i in holders:
                frequency = bags[i][term]
                length = bags[i].total()
                scores[i] += (
                    idf * 2.2 * frequency / (frequency + 1.2 * (0.25 + 0.75 * length / mean))
                )
        ranked = sorted(scores, key=lambda i: (-round(scores[i], 10), i))
        return [(scores[i], self.paragraphs[i]) for i in ranked]


def counted(passages):
    a_first = sum(order == "ab" for *_, order in passages)
    return {"count": len(passages), "a_first": a_first, "b_first": len(passages) - a_first}


def listed(passages, a_words=1, b_words=1):
    groups = Counter((" ".join(p.words[s : e + 1]), order) for p, s, e, order in passages)
    edges = {"ab": slice(a_words, -b_words), "ba": slice(b_words, -a_words)}
    return [
        {"text": text, "between": text.split(" ")[edges[order]], "order": order, "count": count}
        for (text, order), count in sorted(groups.items(), key=lambda item: (-item[1], item[0]))
    ]


def by_spelling(passages):
    """The passages in groups whose words are spelt alike, as a listing orders them."""
    groups = {}
    for passage in passages:
        paragraph, start, end, _ = passage
        words = paragraph.words[start : end + 1]
        spelt = WORDS[2].findall(composed(paragraph.text))[start : end + 1]
        groups.setdefault((" ".join(words), " ".join(spelt)), []).append(passage)
    return dict(sorted(groups.items(), key=lambda item: (-len(item[1]), item[0])))


def spellings(passages):
    """The commonest spelling of each (text, order), and of those that tie the first."""
    found = Counter()
    for paragraph, start, end, order in passages:
        text = composed(paragraph.text)
        spans = [word.span() for word in WORDS[2].finditer(text)]
        phrase = " ".join(paragraph.words[start : end + 1])
        found[phrase, order, text[spans[start][0] : spans[end][1]]] += 1
    ranked = sorted(found, key=lambda key: (-found[key], key[2]), reverse=True)
    return {(phrase, order): spelling for phrase, order, spelling in ranked}


@cache
def edits(a, b):
    """How many characters must be added, dropped, changed or swapped with the next."""
    if not a or not b:
        return len(a + b)
    ways = [edits(a[1:], b) + 1, edits(a, b[1:]) + 1, edits(a[1:], b[1:]) + (a[0] != b[0])]
    swapped = len(a) > 1 and a[:2] == b[:2][::-1]
    return min(ways + ([edits(a[2:], b[2:]) + 1] if swapped else []))
