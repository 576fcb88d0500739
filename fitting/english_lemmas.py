"""Writes the corrections to simplemma's English: `python -m fitting.english_lemmas`.

Its dictionary files "playing" under "playe", "gone" under "gan" and "km" under "kilometer". WordNet
says which base forms are possible, and which of them its sense-tagged texts use.
"""

from collections import defaultdict
from pathlib import Path

from simplemma.strategies import DEFAULT_DICTIONARY_FACTORY

from indexer.text.language.lemmas import CORRECTIONS_FILE
from lra_client.wordnet.copies import find_wordnet

_HEAD = """\
# Where we depart from simplemma's English dictionary: a lemma, and then forms of it.
# Written by fitting/english_lemmas.py from WordNet 3.0, copyright 2006 by Princeton University.
"""

# WordNet's rules of detachment, as morphy(7WN) gives them: an ending, and what replaces it.
_ENDINGS = {
    "noun": "s: ses:s xes:x zes:z ches:ch shes:sh men:man ies:y",
    "verb": "s: ies:y es:e es: ed:e ed: ing:e ing:",
    "adj": "er: est: er:e est:e",
    "adv": "",
}

# WordNet has no pronouns or articles, and knows these only as symbols and abbreviations.
_FUNCTION_WORDS = ("an", "me", "us", "ll", "ve")

# A word this short is looked at even if the tagged texts lack it, since most are abbreviations.
_SHORT = 3

# Common words that the rules below get wrong. The list is model-written.
_BY_JUDGMENT = {"worse": "bad", "lenses": "lens"} | {
    word: word for word in ("capita", "etc", "ltd", "maria", "opera", "wales")
}


class Morphology:
    def __init__(self, folder: Path) -> None:
        self.senses: dict[str, dict[str, int]] = {}
        """For each part of speech, its lemmas and how many of their senses have been tagged."""
        self.irregular_forms: dict[str, dict[str, list[str]]] = {}
        self._exceptions: defaultdict[str, list[str]] = defaultdict(list)
        self.tagged_senses: defaultdict[str, int] = defaultdict(int)
        for pos in _ENDINGS:
            lines = (folder / f"index.{pos}").read_text().splitlines()
            rows = [line.split() for line in lines if not line.startswith(" ")]
            # The count stands just before the synsets, of which row[2] tells.
            self.senses[pos] = {row[0]: int(row[-1 - int(row[2])]) for row in rows}
            for lemma, count in self.senses[pos].items():
                self.tagged_senses[lemma] += count
            self.irregular_forms[pos] = {}
            for form, *bases in map(str.split, (folder / f"{pos}.exc").read_text().splitlines()):
                self.irregular_forms[pos].setdefault(form, bases)
                self._exceptions[form] += bases
        verbs = self.irregular_forms["verb"].items()
        pasts = (bases for form, bases in verbs if not form.endswith("ing"))
        self._irregular = {base for bases in pasts for base in bases}

    def has(self, word: str) -> bool:
        return any(word in lemmas for lemmas in self.senses.values())

    def bases(self, form: str) -> list[str]:
        if form in self._exceptions:
            return self._exceptions[form]
        bases = [base for pos in _ENDINGS for base in self.regular_bases(form, pos)]
        # "singed" is no past of "sing".
        return [base for base in bases if not (form.endswith("ed") and base in self._irregular)]

    def regular_bases(self, form: str, pos: str) -> list[str]:
        return [
            base
            for ending, replacement in (rule.split(":") for rule in _ENDINGS[pos].split())
            if form.endswith(ending)
            and (base := form.removesuffix(ending) + replacement) in self.senses[pos]
        ]


def corrected(form: str, lemma: str, wordnet: Morphology) -> str:
    bases = wordnet.bases(form)
    used = wordnet.tagged_senses
    best = max(bases, key=used.__getitem__, default=lemma)
    if used[best] and not used[lemma] and len(form) > _SHORT:
        return best
    if lemma not in bases and wordnet.has(form) and (used[form] or len(form) <= _SHORT):
        return lemma if form in _FUNCTION_WORDS else form
    return lemma


def main() -> None:
    wordnet = Morphology(find_wordnet())
    corrections = {}
    for form, lemma in DEFAULT_DICTIONARY_FACTORY.get_dictionary("en").items():
        inflected = form.isalpha() and form.islower() and lemma.lower() != form
        if inflected and (better := corrected(form, lemma.lower(), wordnet)) != lemma.lower():
            corrections[form] = better
    forms_of = defaultdict(list)
    for form, lemma in sorted((corrections | _BY_JUDGMENT).items()):
        forms_of[lemma].append(form)
    lines = (f"{lemma} {' '.join(forms)}\n" for lemma, forms in sorted(forms_of.items()))
    CORRECTIONS_FILE.write_text(_HEAD + "".join(lines))


if __name__ == "__main__":
    main()
