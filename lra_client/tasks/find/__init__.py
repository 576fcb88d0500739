"""Other pairs of the corpus that are related as the examples are.

`gathering` completes the analogy for many words like the examples' members, `judging` lets the
measure and the counter-examples have their say, and `listing` attests the best.
"""

import logging
from dataclasses import replace

from lra_client.suggestions.suggester import Gap
from lra_client.tasks.complete import Completer
from lra_client.tasks.evidence import lacking, warn_of_unseen_form
from lra_client.tasks.find.gathering import gather_anywhere, gather_beside
from lra_client.tasks.find.judging import judge
from lra_client.tasks.find.listing import list_found
from lra_client.tasks.find.search import MAX_LIMIT, Found, Search

__all__ = ["MAX_LIMIT", "Found", "Search", "find_pairs"]

log = logging.getLogger(__name__)


def find_pairs(completer: Completer, search: Search) -> list[Found]:
    """Best first, and fewer than the limit if the corpus supports no more."""
    suggester = completer.suggester
    completer = replace(completer, turned=bool(search.second))
    members = [
        member for pair in (*search.examples, *search.counter_examples) for member in pair.words
    ]
    missing = lacking(suggester.corpus, [*members, *filter(None, [search.fixed])])
    examples = completer.usable(search.examples, missing)
    if not examples or search.fixed in missing:
        log.warning("Nothing was searched for. Give words that the corpus has.")
        return []
    if search.fixed:
        warn_of_unseen_form(suggester.corpus, search.fixed)
        odds = gather_beside(suggester, Gap(examples, search.fixed), search.limit)
    else:
        odds = gather_anywhere(suggester, examples, search.limit)
    found = list_found(completer, examples, judge(completer, examples, odds, search), search)
    if len(found) < search.limit:
        message = "Found %d of the %d asked for: no other pair in the corpus fits well enough."
        log.warning(message, len(found), search.limit)
    return found
