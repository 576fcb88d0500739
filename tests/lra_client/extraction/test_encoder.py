import shutil

import numpy as np
import pytest
from safetensors.numpy import load_file
from scipy.special import erf, softmax
from tokenizers import Tokenizer

from lra_client import InputError
from lra_client.extraction.encoding import source
from lra_client.extraction.encoding.cache import CachedEncoder
from lra_client.extraction.encoding.encoder import Encoder
from lra_client.extraction.weights import SHIPPED
from tests.lra_client.extraction import news

WORDS = ["the", "company", "bought", "a", "bank", "in", "london", "."]


@pytest.fixture(scope="module")
def encoder(encoder_folder):
    return Encoder(source.local_files(encoder_folder), threads=2)


def plain_bert(folder, words):
    """The states after each layer, in floating point. Each word must be one piece."""
    weights = load_file(folder / source.WEIGHTS)
    tokenizer = Tokenizer.from_file(str(folder / source.TOKENIZER))
    ids = [tokenizer.token_to_id(word) for word in ("[CLS]", *words, "[SEP]")]

    def norm(rows, name):
        standard = (rows - rows.mean(1, keepdims=True)) / rows.std(1, keepdims=True)
        return standard * weights[f"{name}.LayerNorm.weight"] + weights[f"{name}.LayerNorm.bias"]

    def dense(rows, name):
        return rows @ weights[f"{name}.weight"].T + weights[f"{name}.bias"]

    rows = weights["embeddings.word_embeddings.weight"][ids]
    rows += weights["embeddings.position_embeddings.weight"][: len(ids)]
    rows = norm(rows + weights["embeddings.token_type_embeddings.weight"][0], "embeddings")
    for at in (f"encoder.layer.{number}" for number in range(5)):
        query, key, value = (
            dense(rows, f"{at}.attention.self.{part}").reshape(-1, 12, 32).swapaxes(0, 1)
            for part in ("query", "key", "value")
        )
        heads = softmax(query @ key.swapaxes(1, 2) / np.sqrt(32), axis=2) @ value
        attended = dense(np.hstack(heads), f"{at}.attention.output.dense")
        rows = norm(rows + attended, f"{at}.attention.output")
        wide = dense(rows, f"{at}.intermediate.dense")
        active = wide * (1 + erf(wide / np.sqrt(2))) / 2
        rows = norm(rows + dense(active, f"{at}.output.dense"), f"{at}.output")
        yield rows[1:-1]


def test_eight_bits_agree_with_a_plain_bert(encoder, encoder_folder):
    layers = list(plain_bert(encoder_folder, WORDS))
    [states] = encoder.encode([WORDS])
    for ours, plain in zip(np.hsplit(states.astype(float), 2), (layers[2], layers[4]), strict=True):
        lengths = np.linalg.norm(ours, axis=1) * np.linalg.norm(plain, axis=1)
        assert ((ours * plain).sum(axis=1) / lengths).min() > 0.97


def test_states_depend_on_the_sentence_alone_and_none_is_cut(encoder):
    long = ["xqzzyv"] * 150 + WORDS
    together = encoder.encode([long, WORDS])
    assert np.array_equal(together[1], encoder.encode([WORDS])[0])
    assert np.abs(together[0]).max(axis=1).tolist() == [127] * len(long)


class Counting:
    identity = "counting"
    width = 1024

    def __init__(self):
        self.sentences = 0

    def encode(self, sentences):
        self.sentences += len(sentences)
        return [np.full((len(one), self.width), len(one[0]), np.int8) for one in sentences]


def test_the_cache_saves_work_within_its_bound_and_survives_damage(tmp_path):
    counting = Counting()
    path = tmp_path / "cache"
    cached = CachedEncoder(counting, path, bound=1 << 20)
    sentences = [[str(number), *WORDS] for number in range(400)]
    for at in range(0, 400, 50):
        cached.encode(sentences[at : at + 50])
        assert path.stat().st_size <= 1 << 20
    expected = Counting().encode(sentences[-20:])
    assert np.array_equal(cached.encode(sentences[-20:]), expected)
    assert counting.sentences == 400
    path.write_bytes(b"damaged" * 1000)
    assert np.array_equal(cached.encode(sentences[-20:]), expected)


def test_a_download_with_another_hash_is_refused(encoder_folder, monkeypatch):
    monkeypatch.setitem(source.SHA256, source.WEIGHTS, "0" * 64)
    with pytest.raises(InputError, match="SHA-256"):
        source.pinned_files()


def test_another_encoder_works_without_the_networks(extract, encoder_folder, tmp_path):
    shutil.copy(encoder_folder / source.CONFIG, tmp_path)
    (tmp_path / source.WEIGHTS).symlink_to(encoder_folder / source.WEIGHTS)
    (tmp_path / source.TOKENIZER).write_bytes(
        (encoder_folder / source.TOKENIZER).read_bytes() + b" "
    )
    answer = extract(*news.EXAMPLES, "--encoder", tmp_path, "--json", "--limit", 8).json
    assert len(news.NEW & {tuple(one["pair"]) for one in answer["results"]}) >= 3
    assert answer != extract(*news.EXAMPLES, "--json", "--limit", 8).json


def test_a_folder_that_is_no_encoder_is_refused(by_words, tmp_path):
    for name in source.SHA256:
        (tmp_path / name).write_text('{"model_type": "gpt2"}')
    assert "of the type 'gpt2'" in by_words("a:b", "--encoder", tmp_path).err


def test_our_weights_stay_small():
    assert SHIPPED.stat().st_size < 5_000_000
