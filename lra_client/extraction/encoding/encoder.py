"""A pretrained BERT, which gives each token of a sentence a vector."""

import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import numpy as np
import orjson
from numpy.typing import NDArray
from safetensors import safe_open
from tokenizers import Tokenizer

from lra_client.errors import InputError
from lra_client.extraction.encoding.source import CONFIG, TOKENIZER, WEIGHTS, EncoderFiles
from lra_client.extraction.encoding.tokens import States
from lra_client.storage.archive import State
from lra_client.storage.cache import cached
from lra_frontend.cores import usable_threads

_REVISION = 1  # Raise it with any change to the graph or the states, cached under `identity`.
_WINDOW_PIECES = 192
_MARGIN_PIECES = 24  # The least context on either side of a piece that is not at an end.
_TOKEN_CHARACTERS = 100  # WordPiece reads a longer word as unknown.
_WORD_TABLE = "embeddings.word_embeddings.weight"


@dataclass(frozen=True)
class _Embeddings:
    pieces: NDArray[np.float32]
    places: NDArray[np.float32]


class Encoder:
    """Each sentence is encoded alone, so its states do not depend on what is read with it."""

    def __init__(self, files: EncoderFiles, threads: int | None = None) -> None:
        self.is_pinned = files.is_pinned
        self.identity = " ".join([str(_REVISION), *files.digests.values()])
        self._threads = threads or usable_threads()
        try:
            self._load(files)
        except InputError:
            raise
        except Exception as error:  # The libraries that read these files raise bare exceptions.
            raise InputError(
                f"{files.folder} is not an encoder that can be run ({error}); give a BERT model's "
                "folder"
            ) from error

    def _load(self, files: EncoderFiles) -> None:
        config = orjson.loads((files.folder / CONFIG).read_bytes())
        kind = config.get("model_type")
        if kind not in ("bert", "roberta", "xlm-roberta") or config["hidden_act"] != "gelu":
            raise InputError(
                f"{files.folder} holds a model of the type {kind!r}; give a BERT, RoBERTa or "
                "XLM-RoBERTa with GELU"
            )
        weights: Any = safe_open(files.folder / WEIGHTS, "numpy")
        names = {_plain_name(name): name for name in weights.keys()}  # noqa: SIM118

        def tensor(name: str) -> NDArray[np.float32]:
            return np.asarray(weights.get_tensor(names[name]), np.float32)

        first_place = 0 if kind == "bert" else config["pad_token_id"] + 1
        places = tensor("embeddings.position_embeddings.weight")[first_place:]
        segment = tensor("embeddings.token_type_embeddings.weight")[0]
        self._embeddings = _Embeddings(tensor(_WORD_TABLE), places + segment)
        self._window = min(_WINDOW_PIECES, len(places) - 2)
        depth = config["num_hidden_layers"]
        # The last layer has specialised in the task of its training. Of MiniLM's six, the third
        # and fifth tell relations apart as well as any two, and the sixth need not be run.
        layers = [depth // 2, 5 * depth // 6]
        self.width = len(layers) * len(segment)

        def build() -> State:
            # Importing onnx takes most of a second, which only the first run should pay.
            from lra_client.extraction.encoding.graph import build_graph

            heads = config["num_attention_heads"]
            graph = build_graph(tensor, heads, config["layer_norm_eps"], layers)
            return {"graph": np.frombuffer(graph, np.uint8)}

        self._session = _session(cached(("encoder", self.identity), build)["graph"].tobytes())
        self._input = self._session.get_inputs()[0].name
        self._tokenizer = Tokenizer.from_file(str(files.folder / TOKENIZER))
        self._tokenizer.no_padding()
        self._tokenizer.no_truncation()
        self._opening, self._closing = self._tokenizer.encode("").ids
        if hasattr(self._tokenizer.pre_tokenizer, "add_prefix_space"):
            self._tokenizer.pre_tokenizer.add_prefix_space = True

    def encode(self, sentences: Sequence[Sequence[str]]) -> list[States]:
        if self._threads == 1 or len(sentences) < 2:
            return [self._states(words) for words in sentences]
        pool = ThreadPoolExecutor(self._threads)
        try:
            return list(pool.map(self._states, sentences))
        finally:
            pool.shutdown(cancel_futures=True)

    def _states(self, words: Sequence[str]) -> States:
        """A token's state is the mean of its pieces'. One with no piece gets zeros."""
        short = [word[:_TOKEN_CHARACTERS] for word in words]
        encoded = self._tokenizer.encode(short, is_pretokenized=True, add_special_tokens=False)
        pieces = encoded.ids
        sums = np.zeros((len(words), self.width), np.float32)
        if pieces:
            owners, starts = np.unique(np.array(encoded.word_ids, int), return_index=True)
            sums[owners] = np.add.reduceat(self._in_windows(pieces), starts)
        layers = sums.reshape(len(words), 2, self.width // 2)
        layers *= 127 / np.maximum(np.abs(layers).max(axis=2, keepdims=True), 1e-9)
        return np.rint(sums).astype(np.int8)

    def _in_windows(self, pieces: list[int]) -> NDArray[np.float32]:
        if len(pieces) <= self._window:
            return self._run(pieces)
        margin = min(_MARGIN_PIECES, self._window // 4)
        step = self._window - 2 * margin
        parts = []
        for start in range(0, len(pieces), step):
            low = max(start - margin, 0)
            parts.append(self._run(pieces[low : start + step + margin])[start - low :][:step])
        return np.concatenate(parts)

    def _run(self, pieces: list[int]) -> NDArray[np.float32]:
        ids = [self._opening, *pieces, self._closing]
        summed = self._embeddings.pieces[ids] + self._embeddings.places[: len(ids)]
        layers = self._session.run(None, {self._input: summed[None]})
        states: NDArray[np.float32] = np.concatenate(layers, axis=2)[0, 1:-1]
        return states


def _session(graph: bytes) -> Any:
    # Unless it is told this before it starts, onnxruntime reports its use to Microsoft.
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"
    import onnxruntime

    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    options.log_severity_level = 3
    return onnxruntime.InferenceSession(graph, options, ["CPUExecutionProvider"])


def _plain_name(name: str) -> str:
    """Checkpoints differ in a prefix, and old ones in what they call a norm's two vectors."""
    plain = name.removeprefix("bert.").removeprefix("roberta.")
    return plain.replace(".gamma", ".weight").replace(".beta", ".bias")
