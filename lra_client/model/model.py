"""What a model can be asked. Each method checks its input and calls a task."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Literal

import lra_client.output.notebook  # noqa: F401  (makes results display as tables)
from lra_client.data.display import Results
from lra_client.data.explanation import Explanation
from lra_client.data.labels import Classifier, LabelledPair
from lra_client.data.pairs import (
    Pair,
    PairLike,
    as_examples,
    as_pair,
    as_pairs,
    checked_member,
    listed_pairs,
)
from lra_client.data.questions import Question, pairs_of
from lra_client.data.vectors import Scores
from lra_client.errors import InputError
from lra_client.extraction.facts import Extraction
from lra_client.extraction.relation import Relation, Statement
from lra_client.files.gaps import analogy_of
from lra_client.inventory.relations import relation_named
from lra_client.measures.base import Measure
from lra_client.model.estimator import SEARCH_SETTINGS, Estimator
from lra_client.page.model_cache import Opener, Served
from lra_client.page.settings import PageSettings
from lra_client.remote.client import Client
from lra_client.suggestions.suggester import suggester_for
from lra_client.tasks.classify import SHORTLIST, ClassifyResult, classify_pairs, shortlists
from lra_client.tasks.complete import Completer, complete_analogies
from lra_client.tasks.evidence import explain, lacking
from lra_client.tasks.find import Found, Search, find_pairs
from lra_client.tasks.mapping.domains import Mapping, checked_terms, map_domains, relations_among
from lra_client.tasks.naming import Naming, name_relations
from lra_client.tasks.sat import SatResult, answer_questions
from lra_client.wordnet.copies import install_wordnet

Examples = PairLike | Iterable[PairLike]


def _require(values: Sequence[object], kind: type, reader: str) -> None:
    if isinstance(values, str | Path) or not all(isinstance(one, kind) for one in values):
        raise InputError(f"give a list of {kind.__name__}; {reader}(path) makes one from a file")


class Model(Estimator):
    """A measure of relational similarity over one server's corpus.

    Until `fit` is called, each call learns from the pairs that it is given, or from background
    pairs if those are few. After `fit`, every pair is placed in the space that was learnt.
    """

    def similarity(self, left: PairLike, right: PairLike) -> float:
        """How alike the relations of two pairs are. 0 means that there is no evidence."""
        return float(self.similarities([left], [right])[0])

    def similarities(self, left: Iterable[PairLike], right: Iterable[PairLike]) -> Scores:
        """The similarity of each left pair to the right pair beside it."""
        ours = as_pairs(left)
        theirs = as_pairs(right)
        if not ours or len(ours) != len(theirs):
            raise InputError(
                f"{len(ours)} left and {len(theirs)} right pairs; give as many of each, 1 or more"
            )
        return self._checked(ours + theirs).score(ours, theirs)

    def explain(
        self, left: PairLike, right: PairLike, *, patterns: int = 10, passages: int = 1
    ) -> Explanation:
        """A score's reasons, with so many real passages for each occurrence of a pattern."""
        one = as_pair(left)
        other = as_pair(right)
        return explain(self._checked([one, other]), one, other, patterns, passages)

    def nearest(self, pair: PairLike, *, limit: int = 10) -> list[tuple[Pair, float]]:
        """The model's own pairs that are most like this one, with their scores."""
        asked = as_pair(pair)
        known = [other for other in self._fitted() if other.words != asked.words]
        if not known:
            return []
        # The alternates can raise a pair from well down the shortlist.
        [shortlist] = shortlists(self._ready([asked]), [asked], known, limit + 10 * SHORTLIST, [-1])
        found = [(known[place], score) for place, score in shortlist if score]
        return Results(sorted(found, key=lambda one: (-one[1], one[0]))[: max(limit, 0)])

    def answer(self, questions: Sequence[Question]) -> SatResult:
        """Answer multiple-choice analogy questions."""
        _require(questions, Question, "read_questions")
        if not questions:
            raise InputError("there are no questions to answer; give at least one")
        return answer_questions(self._ready(pairs_of(questions)), questions)

    def classify(
        self,
        examples: Sequence[LabelledPair],
        *,
        train: Sequence[LabelledPair] | None = None,
        classifier: Classifier = "nearest",
    ) -> ClassifyResult:
        """Label each example by the pairs of `train`, or else by all the other examples."""
        for given in (examples, train or ()):
            _require(given, LabelledPair, "read_labelled_pairs")
        pairs = [one.pair for one in (*examples, *(train or ()))]
        return classify_pairs(self._ready(pairs), examples, train, classifier)

    def relation(self, pairs: Examples, *, limit: int = 3) -> list[Naming]:
        """For one pair or each of many, the inventory's relations that it fits, best first."""
        self._warn_of_idle_settings(["inventory"])
        return Results(name_relations(self._measure, as_examples(pairs), max(limit, 0)))

    def complete(self, example: Examples, word: str, *, limit: int = 10) -> list[tuple[str, float]]:
        """The best words D for example :: word:D, with their chances. Give one example or more."""
        gapped = isinstance(word, str) and "?" in map(str.strip, word.split(":")) and ":" in word
        gap = word if gapped else (checked_member(word), "?")
        return self.completions([(example, gap)], limit=limit)[0]

    def completions(
        self, analogies: Iterable[tuple[Examples, PairLike]], *, limit: int = 10
    ) -> list[list[tuple[str, float]]]:
        """Many at once. Each is its examples and a pair with a gap, such as "?:wood"."""
        asked = [analogy_of(as_examples(examples), gap) for examples, gap in analogies]
        completer = self._completer([pair for one in asked for pair in one.examples], "wordnet")
        return list(map(Results, complete_analogies(completer, asked, max(limit, 0))))

    def find(
        self,
        examples: Examples = (),
        *,
        counter_examples: Examples = (),
        relation: str | None = None,
        first: str | None = None,
        second: str | None = None,
        limit: int = 20,
    ) -> list[Found]:
        """Other pairs of the corpus that are related as the examples are, best first."""
        named = None
        if relation is not None:
            named = relation_named(self._measure.inventory, relation)
            self._measure.require_inventory()
        search = Search.of(examples, counter_examples, named, first, second, limit)
        read = SEARCH_SETTINGS if named else ["wordnet"]
        return Results(find_pairs(self._completer(search.examples, *read), search))

    def extract(
        self,
        examples: Examples = (),
        *,
        like: str | Iterable[str] = (),
        counter_examples: Examples = (),
        relation: Relation | None = None,
        first: str | None = None,
        second: str | None = None,
        limit: int | None = None,
        min_score: float | None = None,
        read: int | Literal["all"] | None = None,
        ray: str | None = None,
        encoder: str | Path | None = None,
    ) -> Extraction:
        """What the documents say is related as the examples are, best first.

        `relation` is one that was taught before. The model's method plays no part.
        """
        from lra_client.extraction.extract import Request, extract  # Slow to import.

        sentences = map(Statement.parse, [like] if isinstance(like, str) else like)
        taught = (relation or Relation()).with_examples(listed_pairs(examples))
        taught = taught.with_examples(sentences, listed_pairs(counter_examples))
        request = Request(taught, first, second, limit, min_score, read, ray, encoder)
        return extract(self._measure.corpus.whole, self._measure.settings.where, request)

    def map(self, source: Iterable[str], target: Iterable[str]) -> Mapping:
        """The one-to-one mapping between two lists of terms that best keeps their relations."""
        ours = checked_terms("source", source)
        theirs = checked_terms("target", target)
        measure = self._ready([*relations_among(ours), *relations_among(theirs)])
        return map_domains(measure, ours, theirs)

    def serve(
        self,
        *,
        host: str = "127.0.0.1",
        port: int = 8001,
        token: str | None = None,
        time_limit: float = 60.0,
        max_waiting: int = 32,
        allow_hosts: Iterable[str] = (),
    ) -> None:
        """Serve the page and its routes from a copy of this model, until interrupted."""
        from lra_client.page import server  # FastAPI is slow to load.

        settings = PageSettings.checked(host, port, token, allow_hosts, time_limit, max_waiting)
        given = self.get_params()["server"]
        client = given if isinstance(given, Client) else Client(given)
        with server.claim_port(settings) as listener:
            server.serve_page(listener, client, opener_of(self), settings)

    @staticmethod
    def wordnet(archive: str | Path | None = None) -> Path:
        """Fetch WordNet once, or unpack it from its archive, and return its folder."""
        return install_wordnet(None if archive is None else Path(archive))

    def _checked(self, pairs: Sequence[Pair]) -> Measure:
        """The measure, after a warning for each word of a new pair that the corpus lacks."""
        measure = self._measure
        held = self._pairs or {}
        if measure.needs_server:
            lacking(measure.corpus, (m for pair in pairs if pair not in held for m in pair.words))
        return self._ready(pairs)

    def _completer(self, examples: Sequence[Pair], *also_read: str) -> Completer:
        # Learning from the background keeps each analogy's result apart from the others'.
        alone = self._measure.settings.background is False or self._pairs is not None
        measure = self._ready(examples if alone else [], also_read)
        return Completer(measure, self.method, suggester_for(measure))


def opener_of(model: Model) -> Opener:
    """Makes copies of the model as it is now, for the page's server."""
    params, state = model.__getstate__()

    def copy_on(client: Client, where: Sequence[str] = ()) -> Served:
        copy = object.__new__(type(model))
        copy.__setstate__((params | {"server": client}, state))
        if where:
            copy.set_params(settings__where=(*copy._measure.settings.where, *where))
        return Served(copy, copy._measure, params["method"], is_fitted=state is not None)

    return copy_on
