"""Writes the lemmas that depend on the tag: `python -m fitting.tagger.lemmas`.

A dictionary has one lemma for a form, so it leaves the verbs "thought" and "building" as they are.
WordNet knows the base forms of each part of speech, and which of them its tagged texts use most.
"""

from collections import defaultdict

from simplemma.strategies import DEFAULT_DICTIONARY_FACTORY

from fitting.english_lemmas import Morphology
from indexer.tagging.lemmas import BY_TAG_FILE, dictionary_lemmas
from lra_client.wordnet.copies import find_wordnet

_HEAD = """\
# Where a tag overrules the dictionary: the tag, a lemma, and then forms of it.
# Written by fitting/tagger/lemmas.py from WordNet 3.0, copyright 2006 by Princeton University.
"""
_TAGS = {"NOUN": "noun", "VERB": "verb", "ADJ": "adj"}

# Anything shorter that ends like a plural is nearly always an abbreviation.
_SHORTEST = 3


def best_lemma(form: str, usual: str, pos: str, wordnet: Morphology) -> str:
    senses = wordnet.senses[pos]
    irregular = wordnet.irregular_forms[pos].get(form, [])
    if irregular and pos == "noun":  # The first is the likelier, as "leaf" is for "leaves".
        bases = irregular[:1]
    elif pos == "verb" and form in senses:  # "seed" is no past of "see".
        bases = irregular
    else:
        bases = irregular + wordnet.regular_bases(form, pos)
    candidates = [form] * (form in senses) + bases
    if form.endswith("ed") and usual == form[:-1] and usual in candidates:
        return usual  # "singed" is no past of "sing".
    return max(candidates, key=lambda c: (senses.get(c, 0), c == usual), default=usual)


def main() -> None:
    wordnet = Morphology(find_wordnet())
    known = {*DEFAULT_DICTIONARY_FACTORY.get_dictionary("en"), *wordnet.tagged_senses}
    forms_of = defaultdict(list)
    for tag, pos in _TAGS.items():
        every = sorted(known.union(wordnet.irregular_forms[pos]))
        forms = [f for f in every if f.isalpha() and f.islower() and len(f) >= _SHORTEST]
        for form, usual in zip(forms, dictionary_lemmas(forms, [tag] * len(forms)), strict=True):
            if (best := best_lemma(form, usual, pos, wordnet)) != usual and best.isalpha():
                forms_of[tag, best].append(form)
    lines = (f"{' '.join([*key, *forms])}\n" for key, forms in sorted(forms_of.items()))
    BY_TAG_FILE.write_text(_HEAD + "".join(lines))


if __name__ == "__main__":
    main()
