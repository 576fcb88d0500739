"""Other pairs of the corpus that are related as the examples are.

`gathering` completes the analogy for many words like the examples' members, `judging` lets the
measure and the counter-examples have their say, and `listing` checks the best against the corpus.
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

_LIKELY = 0.5
_TOP = 10
_TRY_EXTRACT = (
    "The corpus may hold more: `find` sees only pairs that recur or are common knowledge. For "
    "facts that are stated once or twice, as between names, give the examples to `extract`."
)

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
        log.warning("Found %d of the %d asked for. %s", len(found), search.limit, _TRY_EXTRACT)
    elif 2 * sum(one.attested and one.score >= _LIKELY for one in found) < min(len(found), _TOP):
        log.warning("Few of these are both likely and attested. %s", _TRY_EXTRACT)
    return found
