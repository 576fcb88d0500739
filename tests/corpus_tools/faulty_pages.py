"""Pages that misbehave in a worker as a faulty parser would."""

import ctypes
import os
import re
import signal
from pathlib import Path

from corpus_tools import Document
from corpus_tools.files.items import Page
from corpus_tools.formats.office.file import OfficeFile


class FaultyPage(Page):
    @property
    def seconds(self):
        return 0.05 if self.body == b"freeze" else 0.3

    def parse(self):
        if self.body == b"crash":
            ctypes.string_at(0)
        elif self.body == b"spin":
            re.match(r"(a+)+b", "a" * 100)
        elif self.body == b"freeze":
            os.kill(os.getpid(), signal.SIGSTOP)
        elif self.body == b"raise":
            raise RecursionError
        elif self.body == b"die once" and not Path(self.file).exists():
            Path(self.file).touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return Document(self.place, "", "", (self.body.decode(),))


class FaultyFile(OfficeFile):
    """Misbehaves as its name says, and is read if that is no fault."""

    @property
    def seconds(self):
        return 1.0

    def parse(self):
        FaultyPage(self.file, "", Path(self.file).stem.encode()).parse()
        return super().parse()
