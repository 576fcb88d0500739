"""A measure's life: its parameters, its fit and its file, in scikit-learn's manner."""

import logging
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, fields, replace
from pathlib import Path
from typing import Any, Generic, Self, TypeVar, cast, get_args

import numpy as np
from numpy.typing import NDArray

from lra_client.data.pairs import Pair, PairLike, as_pairs
from lra_client.data.settings import Settings
from lra_client.data.vectors import Vectors
from lra_client.errors import InputError, quoted
from lra_client.measures import create_measure
from lra_client.measures.base import Measure
from lra_client.model.frames import Output, as_frame, configured_output
from lra_client.remote.client import Client
from lra_client.remote.corpus import Corpus
from lra_client.storage.archive import State, damaged, read_archive, write_archive

_MEASURE = "measure."
_SETTING = "settings__"
_SETTINGS = [one.name for one in fields(Settings)]
SEARCH_SETTINGS = "wordnet", "inventory"
"""What searching by relation may read, whatever the method."""

log = logging.getLogger(__name__)

_Value = TypeVar("_Value")


class _Parameter(Generic[_Value]):
    """An argument of the constructor, as an attribute. To assign it is to call `set_params`."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, model: "Estimator | None", owner: type) -> _Value:
        return cast(_Value, self if model is None else model._params[self._name])

    def __set__(self, model: "Estimator", value: _Value) -> None:
        model.set_params(**{self._name: value})


class Estimator:
    _params: Mapping[str, Any] = {"method": "lra", "server": None, "settings": None}
    _output: Output | None = None

    def __init__(
        self,
        method: str = "lra",
        *,
        server: str | Client | None = None,
        settings: Settings | None = None,
    ) -> None:
        self._params = {"method": method, "server": server, "settings": settings}
        self.set_params()

    method = _Parameter[str]()
    server = _Parameter[str | Client | None]()
    settings = _Parameter[Settings | None]()

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """The constructor's arguments, deep or not, so that they always make another model."""
        return dict(self._params)

    def set_params(self, **params: Any) -> Self:
        """Change `method`, `server`, `settings` or one like `settings__k`, and forget any fit."""
        changed = {
            name: params.pop(_SETTING + name) for name in _SETTINGS if _SETTING + name in params
        }
        if unknown := params.keys() - self._params.keys():
            raise InputError(
                f"no parameter {quoted(min(unknown))}; give method, server, settings, or one "
                "setting, such as settings__k"
            )
        params = {**self._params, **params}
        if not isinstance(params["settings"], Settings | None):
            raise InputError("give settings as Settings(...), such as Settings(k=100)")
        if changed:
            params["settings"] = replace(params["settings"] or Settings(), **changed)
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
        vectors = self._ready(given).transform(given)
        output = self._output or configured_output()
        if output == "default":
            return vectors
        return cast(Vectors, as_frame(vectors, self._names(vectors), output, pairs))

    def fit_transform(self, pairs: Iterable[PairLike], y: object = None) -> Vectors:
        given = list(pairs) if isinstance(pairs, Iterator) else pairs
        return self.fit(given).transform(given)

    def get_feature_names_out(self, input_features: object = None) -> NDArray[np.object_]:
        """For the columns of `transform`: the method's name and a number, as in `lra0`."""
        # Every row is as long as any other, even that of a pair which the corpus lacks.
        sample = [next(iter(self._fitted()), Pair("a", "b"))]
        return np.array(self._names(self._measure.transform(sample)), object)

    def _names(self, vectors: Vectors) -> list[str]:
        return [f"{self.method}{column}" for column in range(vectors.shape[1])]

    def set_output(self, *, transform: Output | None = None) -> Self:
        """Have `transform` give a data frame of "pandas" or "polars", or by "default" an array."""
        if transform not in (None, *get_args(Output)):
            raise InputError(f"transform is {quoted(transform)}; give default, pandas or polars")
        self._output = transform or self._output
        return self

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
            "method": self.method,
            "settings": asdict(self._measure.settings),
            "index": self._fitted_index,
        }
        return state | {_MEASURE + name: value for name, value in self._measure.state().items()}

    def _restore(self, state: State) -> None:
        own = {k.removeprefix(_MEASURE): v for k, v in state.items() if k.startswith(_MEASURE)}
        self._measure.restore(own)
        self._pairs = dict.fromkeys(Pair(*saved) for saved in state["pairs"])
        self._fitted_index = state["index"]

    def __getstate__(self) -> tuple[dict[str, Any], State | None]:
        """What `save` would write. A `Client` pickles without its token."""
        params = {**self._params, "output": self._output}
        return params, None if self._pairs is None else self._state()

    def __setstate__(self, pickled: tuple[dict[str, Any], State | None]) -> None:
        params, state = pickled
        self._output = params.get("output")
        self._params = {name: params[name] for name in Estimator._params}
        self.set_params()
        if state is not None:
            self._restore(state)

    def __sklearn_clone__(self) -> Self:
        return type(self)(**self.get_params()).set_output(transform=self._output)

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
                log.warning(message, name.replace("_", "-"), self.method)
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
