"""Fits the weights of `extract`. docs/extract.md tells what the data is."""

import argparse
import gc
from pathlib import Path

from fitting.extraction.annotated import relation_set, treebank
from fitting.extraction.stages import SETS, fit_networks, fit_reader
from lra_client.extraction.encoding.cache import CachedEncoder
from lra_client.extraction.encoding.encoder import Encoder
from lra_client.extraction.encoding.source import pinned_files
from lra_client.extraction.reading.networks import Networks
from lra_client.extraction.reading.readers import EncoderReader, FittedReader, Reader
from lra_client.extraction.weights import SHIPPED, Weights


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--relations", type=Path, required=True, help=f"holds {', '.join(SETS)}")
    parser.add_argument("--treebank", type=Path, required=True, help="English, in CoNLL-U")
    parser.add_argument("--without", choices=["semeval", "wiki"], help="a set that is to be scored")
    parser.add_argument("--output", type=Path, default=SHIPPED, help="default: the shipped file")
    parser.add_argument(
        "--networks",
        type=Path,
        help="weights whose networks are kept, so that only the mixers are fitted, without PyTorch",
    )
    given = parser.parse_args()
    gc.set_threshold(1_000_000)
    kept = Weights.load(given.networks) if given.networks else None
    if kept and given.without == "semeval" and "semeval" in kept.fitted_on:
        parser.error(f"the networks of {given.networks} were fitted on semeval")
    sets = {name: relation_set(given.relations / name) for name in SETS if name != given.without}
    encoder = CachedEncoder(Encoder(pinned_files()))
    networks = kept.networks if kept else fit_networks(encoder, sets, treebank(given.treebank))
    mixers = {}
    for reader in (FittedReader(encoder, Networks(networks)), EncoderReader(encoder), Reader()):
        print(f"Fitting the mixers of the reader `{reader.kind}`", flush=True)
        mixers[reader.kind] = fit_reader(reader, sets)
    Weights(networks, mixers, (*sets, given.treebank.name)).save(given.output)


if __name__ == "__main__":
    main()
