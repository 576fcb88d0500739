"""`match=written` with `accents=ignore`: a spelling becomes all that differ only in accents."""

from indexer.folder.index import Index
from indexer.text.language.accents import without_accents
from indexer.text.strings import Strings
from searchd import limits
from searchd.limits import check_limit
from searchd.query.patterns import accented_fitting
from searchd.query.spelling import FORMS
from searchd.query.syntax import OR, is_pattern
from searchd.query.variants import accented_forms


def with_accented_spellings(forms: Strings, index: Index) -> Strings:
    """`forms` has for each slot the signs before it, its spelling and the signs after it."""
    texts = forms.decode()
    slots = [without_accents(spelling).split(OR) for spelling in texts[1::FORMS]]
    choices = {choice for slot in slots for choice in slot}
    accented = accented_forms((choice for choice in choices if not is_pattern(choice)), index)
    accented |= {choice: _fitting(choice, index) for choice in choices if is_pattern(choice)}
    texts[1::FORMS] = [
        OR.join(each for choice in slot for each in (choice, *sorted(accented[choice])))
        for slot in slots
    ]
    return Strings.of(texts)


def _fitting(pattern: str, index: Index) -> set[str]:
    """Each is tried on every word that is checked, so their number is limited."""
    spellings: set[str] = set()
    for shard in index.shards:
        spellings.update(accented_fitting([pattern], shard)[0])
        what = f"accented spellings for {pattern} with match=written. Give more letters"
        check_limit("spellings", len(spellings), limits.SPELLINGS, what)
    return spellings
