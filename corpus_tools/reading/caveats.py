"""What is said once, at the end of a run: the guesses made, and the flags that had no effect."""

from collections import Counter

from corpus_tools.files.items import Account, Note
from corpus_tools.options import ReadOptions, field_name

_SCOPES = {
    "text_field": "JSON, CSV, workbooks, Parquet and Arrow, and as a number to vertical text",
    "columns": "vertical text",
    "markup": "the text field of JSON, CSV, Parquet and Arrow records",
    "paragraphs": "plain text, in a file, a field or a crawl",
    "join_hyphens": "TEI, and to plain text in a file, a field or a crawl",
    "encoding": "text files without a byte-order mark, and not to crawls",
    "all_text": "HTML, the footnote marks of PDF, TEI and Markdown, and the labels of speakers",
}


class Caveats:
    def __init__(self, options: ReadOptions) -> None:
        self._options = options
        self._first: dict[str, str] = {}
        self._files: Counter[str] = Counter()
        self._used_options: set[str] = set()
        self._unread_dates = 0
        self._first_unread_date = ""
        self.unseen_fields = set(map(field_name, options.keep_fields))

    def add(self, note: Note) -> None:
        self._first.setdefault(note.subject, note.text)
        self._files[note.subject] += 1

    def add_account(self, account: Account) -> None:
        self._used_options |= account.used
        self._unread_dates += account.unread_dates
        self._first_unread_date = self._first_unread_date or account.first_unread_date

    def lines(self) -> list[str]:
        defaults = ReadOptions()
        lines = [
            f"--{name.replace('_', '-')} had no effect: it applies only to {scope}."
            for name, scope in _SCOPES.items()
            if name not in self._used_options
            and getattr(self._options, name) != getattr(defaults, name)
        ]
        if len(texts := self._options.text_fields) > 1 and "text_field" in self._used_options:
            lines += [
                f"--text-field {name} had no effect: no record has it. Check its spelling."
                for name in texts
                if f"text_field {name}" not in self._used_options
            ]
        lines += [
            f"--keep-field {name} had no effect: no record has a value under that name. "
            "Check its spelling; a.b names a nested key."
            for name in sorted(self.unseen_fields)
        ]
        if count := self._unread_dates:
            lines.append(
                f"{self._first_unread_date} does not tell a year. {count:,} "
                f"{'date' if count == 1 else 'dates'} in all could not be read, and gave no year. "
                "Write each as one date, with all four digits of the year."
            )
        for subject, text in self._first.items():
            more = self._files[subject] - 1
            lines.append(text + f" So it is with {more:,} more of the files." * (more > 0))
        return lines
