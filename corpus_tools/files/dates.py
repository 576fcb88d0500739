"""The one place that reads dates. Only the year is wanted, and none is better than a wrong one."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta

_MONTH = "(?:0[1-9]|1[0-2])"
_DAY = "(?:0[1-9]|[12][0-9]|3[01])"
_HOUR = "(?:[01][0-9]|2[0-4])"
# Years before 100 and after 2199 are placeholders, such as 0001-01-01, or of another calendar.
_ISO = re.compile(rf"(0[1-9][0-9]{{2}}|1[0-9]{{3}}|2[01][0-9]{{2}})-{_MONTH}-{_DAY}(?:T[^/]*)?")
# Digits in a row. With an hour and no more, they could be a Unix time too, but one after 2030.
_COMPACT = re.compile(
    rf"(1[5-9]\d\d|20\d\d){_MONTH}(?:{_DAY}(?:[T_ -]?\d{{6}}(?:[.,]\d+)?(?:Z|[-+][\d:]+)?)?)?"
    rf"|(19\d\d|20\d\d){_MONTH}{_DAY}T?{_HOUR}(?:[0-5]\d)?Z?"
)
_UNIX_TIME = re.compile(r"(-?)(\d{9,19})(?:\.\d*)?|/Date\((-?)(\d{11,13})(?:[-+]\d{4})?\)/")
_CLOCK = re.compile(
    r"(?<!\d)\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?:\s*[AP]M)?(?:\s*[A-Z]{0,3}[-+]\d\d:?\d\d(?!\d))?"
    r"|\b(?:GMT|UTC)\s*[-+]\d+"
)
# RFC 5322, section 4.3: old mail has two digits for the year, or the years since 1900.
_OLD_MAIL = re.compile(r"(?:[A-Za-z]+,?\s+)?\d\d?[ -]+[A-Za-z]{3}[ -]+(1?\d\d)\s+\d\d?:\d\d")
_FIRST_OLD_MAIL_YEAR = 50
_YEAR = re.compile(r"(?<![\d+])(?:1\d{3}|2[01]\d\d)(?!\d)")
_VAGUE = re.compile(
    r"\d0['’]?s\b|\d0er\b|^-\d|\bB\.?C\b\.?|\bBCE\b|\b(?:before|after|ante|post)\b", re.IGNORECASE
)
_LONGEST_SPAN = 5
"""Years. A novel in instalments is dated by the first; a wider range says that none is known."""
_LONGEST_DATE = 200
_DAY_FIRST = ("%d %m %Y", "%d %b %Y", "%d %B %Y")
_MONTH_FIRST = ("%m %d %Y", "%b %d %Y", "%B %d %Y")
_MIDNIGHT = re.compile(r"[T ]0?0:00(?::00(?:\.0+)?)?Z?\Z| 12:00(?::00)? AM\Z")
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def year_of(date: str) -> str:
    """The year of a date in any spelling that has all its digits, or of a Unix time; or ""."""
    date = date.strip()
    if len(date) > _LONGEST_DATE:
        return ""
    if not date.isascii():
        date = re.sub(r"\d", lambda digit: str(int(digit[0])), date)
    if plain := _ISO.fullmatch(date) or _COMPACT.fullmatch(date):
        return str(int(plain[plain.lastindex or 1]))
    if unix := _UNIX_TIME.fullmatch(date):
        return _year_of_unix_time(*(group for group in unix.groups() if group is not None))
    if mail := _OLD_MAIL.match(date):
        since_1900 = int(mail[1])
        return str(since_1900 + (2000 if since_1900 < _FIRST_OLD_MAIL_YEAR else 1900))
    if _VAGUE.search(date):
        return ""
    years = [int(year) for year in _YEAR.findall(_CLOCK.sub(" ", date))]
    return str(min(years)) if years and max(years) - min(years) <= _LONGEST_SPAN else ""


def stated_year(value: str) -> str:
    """`year_of` for a value that is known to be a year, and so may have only three digits."""
    return str(int(value)) if re.fullmatch("0?[1-9][0-9]{2}", value) else year_of(value)


def iso_dates(dates: Sequence[str]) -> dict[str, str]:
    """Each as 1813-01-28, if all are days in one spelling that can be read in only one way."""
    readings = []
    for spelling in ("%Y %m %d", *_DAY_FIRST, *_MONTH_FIRST):
        try:
            readings.append({date: _iso_date(date, spelling) for date in dates})
        except ValueError:
            continue
    return readings[0] if readings and readings[0] == readings[-1] else {}


def _iso_date(date: str, spelling: str) -> str:
    words = re.sub(r"[-/., ]+", " ", _MIDNIGHT.sub("", date))
    return datetime.strptime(words, spelling).date().isoformat()


def _year_of_unix_time(sign: str, digits: str) -> str:
    # Seconds have nine or ten digits, and each finer unit three more.
    seconds = int(sign + digits) // 1000 ** ((len(digits) - 8) // 3)
    year = str((_EPOCH + timedelta(seconds=seconds)).year)
    return year if _YEAR.fullmatch(year) else ""
