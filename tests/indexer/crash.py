"""Runs `searchd` in a child that is killed at a chosen moment. A fork server preloads this."""

import itertools
import os
import signal
import sys
from functools import cache

from indexer.building import language_check
from indexer.text.model import MODEL
from indexer.text.tokenise import tokenise
from searchd.commands.app import run_app

tokenise(b"Loaded once, and inherited by every child.\n", MODEL)
MODEL.lemmas(["loaded"])
language_check.load_identifier = cache(language_check.load_identifier)
language_check.load_identifier(probabilities=True)


def run(arguments, moment, signal_number=signal.SIGKILL):
    """The moments are just before and after each rename, and in the middle of each shard."""
    moments = itertools.count()
    rename = os.replace
    make_folder = os.mkdir

    def tick():
        if next(moments) == moment:
            os.kill(os.getpid(), signal_number)

    def replace(source, target):
        if "partial-" not in str(source):
            return rename(source, target)
        tick()
        rename(source, target)
        return tick()

    def mkdir(path, *mode):
        make_folder(path, *mode)
        if "partial-" in str(path):
            tick()

    os.replace = replace
    os.mkdir = mkdir
    sys.argv = ["searchd", *map(str, arguments)]
    run_app()
