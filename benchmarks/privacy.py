"""Text without the folders of absolute paths and without the names of hosts.

Reports and archives go to referees, and the text in them comes from labels, notes and exceptions.
"""

import re
from collections.abc import Iterable
from functools import lru_cache

_START = r"""(?:(?<![^\s'"`=(\[{,;])|(?<=:)(?!//))"""
_WORD = r"""[^\s/{}'"`;=]+"""
_NAME = rf"(?:{_WORD}(?<![:,])(?<!\.\w\w)(?<!\.\w\w\w) ){{{{0,4}}}}{_WORD}"  # it may have spaces
_POSIX_NAME = _NAME.format("", "")
_WINDOWS_NAME = _NAME.format(r"\\", r"\\")
_BACKSLASH = r'(?:/|\\\\|\\(?!"))'  # which JSON doubles
_HOME = rf"""(?:/home/|/Users/|[A-Za-z]:{_BACKSLASH}Users{_BACKSLASH})[\w.-]+(?=$|['"`,;:)\]])"""
_POSIX = rf"(?:file://|~\w*)?/(?:(?:{_POSIX_NAME}/+)+|(?=[\w.]))"
_WINDOWS = rf"(?:[A-Za-z]:{_BACKSLASH}|\\\\+(?=\w+[\\.]))(?:{_WINDOWS_NAME}{_BACKSLASH})*"
_FOLDER = re.compile(rf"{_START}(?:{_HOME}|{_POSIX}|{_WINDOWS})")
_MOST_REMEMBERED = 10_000


class Redactor:
    """Leaves only the last part of a path. Names that differed still differ."""

    def __init__(self, hosts: Iterable[str], names: Iterable[str]) -> None:
        spellings = {part for host in hosts for part in (host, host.partition(".")[0]) if part}
        longest_first = "|".join(map(re.escape, sorted(spellings, key=len, reverse=True)))
        self._host = re.compile(rf"(?<![\w.-])(?:{longest_first or '(?!)'})(?![\w-]|\.\w)")
        self._numbers: dict[str, int] = {}
        self._is_numbered = False
        distinct = sorted(set(names))
        self._is_numbered = len(set(map(self._redacted, distinct))) < len(distinct)
        self.text = lru_cache(_MOST_REMEMBERED)(self._redacted)
        """Return a text without folders and hosts."""
        for name in distinct:  # so that every reader gives them the same numbers
            self.text(name)

    def without_folders(self, text: str) -> str:
        """Return a text in which a word that is also a host's name stays, as in a city's."""
        return _FOLDER.sub(lambda found: self._stand_in(found[0], "", "folder-{}/"), text)

    def _redacted(self, text: str) -> str:
        text = self.without_folders(text)
        return self._host.sub(lambda found: self._stand_in(found[0], "HOST", "HOST-{}"), text)

    def _stand_in(self, private: str, plain: str, numbered: str) -> str:
        if not self._is_numbered:
            return plain
        return numbered.format(self._numbers.setdefault(private, len(self._numbers) + 1))
