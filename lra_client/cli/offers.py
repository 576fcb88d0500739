"""Offering, in a terminal, to fetch what a command lacks."""

import logging
import sys

import typer

from lra_client.wordnet.copies import CREDIT, DOWNLOAD_MB, install_wordnet

log = logging.getLogger(__name__)


def offer_wordnet(reason: str) -> bool:
    """Whether it was fetched. A script is never asked."""
    if not (sys.stdin and sys.stdin.isatty() and sys.stderr.isatty()):
        return False
    question = f"{reason}, which is not here. Download it now ({DOWNLOAD_MB} MB)?"
    if not typer.confirm(question, default=True, err=True):
        return False
    log.info("Fetching WordNet")
    install_wordnet()
    log.info(CREDIT)
    return True
