"""Tag sentences of plain text with a probe on RoBERTa, which is fitted on a treebank.

Each line of the output has a sentence's words and two taggings of them: by a probe that was fitted
on the whole treebank, and by one that never saw its held-out documents.
"""

import argparse
import json
import random
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import torch
from transformers import AutoModel, AutoTokenizer

from corpus_tools import ReadOptions, Report, find_sources, read_documents
from corpus_tools.tokens import UNIVERSAL_TAGS
from fitting.tagger.treebank import Sentence, read_treebank
from indexer.tagging.cutting import cut_chunk

_ENCODER = "FacebookAI/roberta-base"
# Parts of speech are settled by the middle of such an encoder, so its later half is not run.
_LAYERS = (0, 3, 6)
_BATCH = 48
_PROBE_UNITS = 256
_PROBE_EPOCHS = 8

_SENTENCE_END = re.compile(r'(?<=[a-z]{2}[.!?])\s+(?=[A-Z])|; "|"(?=;|$)')
_PERSONAL = re.compile(r"\b(?:I|[Yy]our?|[Ww]e|[Mm]y|me|[Pp]lease)\b|[?!]|n['’]t")
_SENTENCES_A_SOURCE = 70_000
_VOCABULARY = 50_000
_SIGHTINGS = 3
_WORDS_A_NEW_ONE = 7


class Encoder:
    def __init__(self) -> None:
        self._pieces = AutoTokenizer.from_pretrained(_ENCODER, add_prefix_space=True)
        model = AutoModel.from_pretrained(_ENCODER, num_hidden_layers=_LAYERS[-1]).eval()
        model.requires_grad_(False)
        self._model = torch.ao.quantization.quantize_dynamic(model, {torch.nn.Linear})

    def batches(self, sentences: Sequence[list[str]]) -> Iterator[tuple[list[int], Any]]:
        """The numbers of some sentences, and a vector for each of their words."""
        lengths = [*map(len, self._pieces(sentences, is_split_into_words=True)["input_ids"])]
        order = sorted(range(len(sentences)), key=lengths.__getitem__)
        for first in range(0, len(order), _BATCH):
            numbers = order[first : first + _BATCH]
            pieces = self._pieces(
                [sentences[number] for number in numbers],
                is_split_into_words=True,
                padding=True,
                return_tensors="pt",
            )
            states = self._model(**pieces, output_hidden_states=True).hidden_states
            stacked = torch.cat([states[layer] for layer in _LAYERS], -1)
            ends = torch.tensor(
                [
                    (row, span.start, span.end - 1)
                    for row, number in enumerate(numbers)
                    for word in range(len(sentences[number]))
                    for span in [pieces.word_to_tokens(row, word)]
                ]
            )
            rows, firsts, lasts = ends.T
            yield numbers, (stacked[rows, firsts] + stacked[rows, lasts]) / 2


def fit_probe(vectors: Any, tags: Any) -> Any:
    probe = torch.nn.Sequential(
        torch.nn.BatchNorm1d(vectors.shape[1], affine=False),
        torch.nn.Dropout(0.25),
        torch.nn.Linear(vectors.shape[1], _PROBE_UNITS),
        torch.nn.ReLU(),
        torch.nn.Linear(_PROBE_UNITS, len(UNIVERSAL_TAGS)),
    )
    batches = len(tags) // 256
    optimiser = torch.optim.AdamW(probe.parameters(), weight_decay=0.1)
    rate = torch.optim.lr_scheduler.OneCycleLR(optimiser, 1e-3, _PROBE_EPOCHS * batches)
    for _ in range(_PROBE_EPOCHS):
        for rows in torch.randperm(len(tags)).tensor_split(batches):
            optimiser.zero_grad()
            torch.nn.functional.cross_entropy(probe(vectors[rows]), tags[rows]).backward()
            optimiser.step()
            rate.step()
    return probe.eval().requires_grad_(False)


def fit_probes(encoder: Encoder, treebank: list[Sentence]) -> dict[str, Any]:
    batches = [*encoder.batches([sentence.words for sentence in treebank])]
    ordered = [treebank[number] for numbers, _ in batches for number in numbers]
    vectors = torch.cat([vectors for _, vectors in batches])
    tags = torch.tensor(
        [UNIVERSAL_TAGS.index(tag) for sentence in ordered for tag in sentence.tags]
    )
    held = torch.tensor([sentence.held_out for sentence in ordered for _ in sentence.tags])
    return {"all": fit_probe(vectors, tags), "held_out": fit_probe(vectors[~held], tags[~held])}


def _sentences(path: Path, rng: random.Random) -> list[str]:
    documents = read_documents(find_sources([str(path)]), ReadOptions(), Report(), 1)
    paragraphs = [paragraph for _, document in documents for paragraph in document.paragraphs]
    found = (piece for paragraph in paragraphs for piece in _SENTENCE_END.split(paragraph))
    sentences = [piece for piece in found if 1 <= piece.count(" ") <= 30 and len(piece) < 250]
    rng.shuffle(sentences)
    personal = [*filter(_PERSONAL.search, sentences)]
    return [*dict.fromkeys(personal[: _SENTENCES_A_SOURCE // 10] + sentences[:_SENTENCES_A_SOURCE])]


def choose_sentences(paths: list[Path], most_words: int) -> list[list[str]]:
    """Those that read like talk, which most sources have little of, or that bring new words."""
    rng = random.Random(0)
    texts = [text for path in paths for text in _sentences(path, rng)]
    rng.shuffle(texts)
    cut = [[chunk[a:b] for chunk in text.split() for a, b in cut_chunk(chunk)] for text in texts]
    counts = Counter(word.lower() for words in cut for word in words if word.isalpha())
    wanted = Counter({word: _SIGHTINGS for word, _ in counts.most_common(_VOCABULARY)})
    chosen = []
    room = most_words
    personal_room = most_words // 3
    for text, words in zip(texts, cut, strict=True):
        if personal_room > 0 and _PERSONAL.search(text):
            personal_room -= len(words)
        elif _WORDS_A_NEW_ONE * sum(wanted[word.lower()] > 0 for word in words) < len(words):
            continue
        if words and (room := room - len(words)) > 0:
            wanted.subtract(word.lower() for word in words)
            chosen.append(words)
    return chosen


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sources", type=Path, nargs="+")
    parser.add_argument("--treebank", type=Path, required=True)
    parser.add_argument("--output", type=Path, required=True)
    parser.add_argument("--words", type=int, default=500_000)
    given = parser.parse_args()
    torch.manual_seed(0)
    sentences = choose_sentences(given.sources, given.words)
    encoder = Encoder()
    probes = fit_probes(encoder, read_treebank(given.treebank))
    with given.output.open("w") as output:
        for first in range(0, len(sentences), 100 * _BATCH):
            some = sentences[first : first + 100 * _BATCH]
            for numbers, vectors in encoder.batches(some):
                tags = {name: iter(p(vectors).argmax(1).tolist()) for name, p in probes.items()}
                for words in map(some.__getitem__, numbers):
                    tagged = {
                        name: [UNIVERSAL_TAGS[next(tags[name])] for _ in words] for name in tags
                    }
                    print(json.dumps({"words": words, **tagged}), file=output, flush=True)


if __name__ == "__main__":
    main()
