"""The `lra-client` command. Each subcommand parses, calls and prints."""

import gc
import logging

from lra_client.cli import comparing, evaluating, extracting, resources, searching, serving
from lra_client.cli.messages import Messages
from lra_client.errors import LraError
from lra_frontend.access import AccessError
from lra_frontend.heap import reuse_heap
from lra_frontend.terminal.program import fail, new_program, run

app = new_program("Find, name and compare the relations between words, over a searchd corpus.")
for module in (extracting, searching, serving, comparing, evaluating, resources):
    for command in module.COMMANDS:
        app.command()(command)


def main() -> None:
    # A run makes millions of small objects and no cycles; scanning them all is wasted time.
    gc.set_threshold(1_000_000)
    reuse_heap()
    messages = Messages()
    log = logging.getLogger("lra_client")
    log.handlers = [messages]
    log.setLevel(logging.INFO)
    try:
        run(app, {LraError: 1, AccessError: 1})
    except MemoryError:
        fail("out of memory; use fewer pairs, or a lower --num-patterns or --max-phrase")
    finally:
        messages.end_bar()
