"""A measure's life: its parameters, its fit and its file, in scikit-learn's manner."""

import logging
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any, Self

from lra_client.data.pairs import Pair, PairLike, as_pairs
from lra_client.data.settings import Settings
from lra_client.data.vectors import Vectors
from lra_client.errors import InputError, quoted
from lra_client.measures import create_measure
from lra_client.measures.base import Measure
from lra_client.remote.client import Client
from lra_client.remote.corpus import Corpus
from lra_client.storage.archive import State, damaged, read_archive, write_archive

_MEASURE = "measure."
SEARCH_SETTINGS = "wordnet", "inventory"
"""What searching by relation may read, whatever the method."""

log = logging.getLogger(__name__)


class Estimator:
    def __init__(
        self,
        method: str = "lra",
        *,
        server: str | Client | None = None,
        settings: Settings | None = None,
    ) -> None:
        self._params: dict[str, Any] = {"method": method, "server": server, "settings": settings}
        self.set_params()

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        return dict(self._params)

    def set_params(self, **params: Any) -> Self:
        """Change `method`, `server` or `settings`, and forget any fit."""
        if unknown := params.keys() - self._params.keys():
            raise InputError(
                f"no parameter {quoted(min(unknown))}; give method, server or settings"
            )
        params = self._params | params
        if not isinstance(params["settings"], Settings | None):
            raise InputError("give settings as Settings(...), such as Settings(k=100)")
        server = params["server"]
        settings = params["settings"] or Settings()
        corpus = Corpus(server if isinstance(server, Client) else Client(server), settings.where)
        self._measure = create_measure(params["method"], corpus, settings)
        self._warned: set[str] = set()
        self._params = params
        self._pairs: dict[Pair, None] | None = None
        self._fitted_index = ""
        self._index_checked = False
        return self

    @property
    def pairs(self) -> list[Pair]:
        """The pairs given to `fit` and `add`."""
        return list(self._pairs or ())

    @property
    def seconds(self) -> dict[str, float]:
        """The time spent so far in each step."""
        return dict(self._measure.clock.seconds)

    def fit(self, pairs: Iterable[PairLike] = (), y: object = None) -> Self:
        """Learn from the pairs. `y` is ignored, as by scikit-learn's unsupervised estimators."""
        given = as_pairs(pairs)
        self._warn_of_idle_settings(SEARCH_SETTINGS)
        self._measure.fit(given)
        self._fitted_index = self._measure.corpus.info["id"]
        self._pairs = dict.fromkeys(given)
        return self

    def add(self, pairs: Iterable[PairLike]) -> Self:
        """Take in more pairs without refitting: no earlier score changes."""
        given = as_pairs(pairs)
        held = self._fitted()
        self._ready(given).add(given)
        held.update(dict.fromkeys(given))
        return self

    def transform(self, pairs: Iterable[PairLike]) -> Vectors:
        """A row for each pair; a row of zeros where the corpus has no evidence."""
        self._fitted()
        if not (given := as_pairs(pairs)):
            raise InputError("there are no pairs to transform; give at least one")
        return self._ready(given).transform(given)

    def fit_transform(self, pairs: Iterable[PairLike], y: object = None) -> Vectors:
        given = as_pairs(pairs)
        return self.fit(given).transform(given)

    def save(self, path: str | Path) -> None:
        write_archive(Path(path), self._state())

    @classmethod
    def load(cls, path: str | Path, *, server: str | Client | None = None) -> Self:
        """A saved model. It asks the server only for what it does not hold."""
        state = read_archive(Path(path))
        client = server if isinstance(server, Client) else Client(server)
        try:
            model = cls(state["method"], server=client, settings=Settings(**state["settings"]))
            model._restore(state)
        except InputError as error:
            raise InputError(f"{path}: {error}") from error
        except (AttributeError, KeyError, TypeError, ValueError) as error:
            raise damaged(Path(path)) from error
        return model

    def _state(self) -> State:
        state = {
            "pairs": [[pair.a, pair.b, pair.pos] for pair in self._fitted()],
            "method": self._params["method"],
            "settings": asdict(self._measure.settings),
            "index": self._fitted_index,
        }
        return state | {_MEASURE + name: value for name, value in self._measure.state().items()}

    def _restore(self, state: State) -> None:
        own = {k.removeprefix(_MEASURE): v for k, v in state.items() if k.startswith(_MEASURE)}
        self._measure.restore(own)
        self._pairs = dict.fromkeys(Pair(*fields) for fields in state["pairs"])
        self._fitted_index = state["index"]

    def __getstate__(self) -> tuple[dict[str, Any], State | None]:
        """What `save` would write. A `Client` pickles without its token."""
        return self._params, None if self._pairs is None else self._state()

    def __setstate__(self, pickled: tuple[dict[str, Any], State | None]) -> None:
        self._params, state = pickled
        self.set_params()
        if state is not None:
            self._restore(state)

    def __sklearn_is_fitted__(self) -> bool:
        return self._pairs is not None

    def __sklearn_tags__(self) -> Any:
        """Only scikit-learn calls this, so it is there to be imported."""
        from sklearn.utils import InputTags, Tags, TargetTags, TransformerTags

        return Tags(
            estimator_type=None,
            target_tags=TargetTags(required=False),
            transformer_tags=TransformerTags(preserves_dtype=[]),
            input_tags=InputTags(one_d_array=True, string=True),
        )

    def _warn_of_idle_settings(self, also_read: Sequence[str]) -> None:
        measure = self._measure
        for name in measure.settings.without_effect([*measure.reads, *also_read]):
            if name not in self._warned:
                message = "the setting %s has no effect here, with the method %s"
                log.warning(message, name.replace("_", "-"), self._params["method"])
            self._warned.add(name)

    def _fitted(self) -> dict[Pair, None]:
        if self._pairs is None:
            raise InputError("the model is not fitted; call fit first")
        return self._pairs

    def _ready(self, pairs: Sequence[Pair], also_read: Sequence[str] = ()) -> Measure:
        self._warn_of_idle_settings(also_read)
        if self._pairs is None:
            self._measure.corpus.check_filter()
            self._measure.fit(pairs)
        elif not self._index_checked and any(pair not in self._pairs for pair in pairs):
            if self._measure.corpus.info["id"] != self._fitted_index:
                log.warning("the model was fitted on another index; new pairs use this server's")
            self._index_checked = True
        return self._measure
