"""Commands and messages as a page may show them: with no folders, and no row of a log."""

from __future__ import annotations

import re

# What starts a path that is absolute, or that leaves the working folder.
_ROOT = r"""(?<![^\s'"(=])(?:[A-Za-z]:|~\w*|\.\.)?[/\\]+(?=\S)"""
# In a sentence, a folder's name may have spaces, but does not end in one.
_FOLDERS_IN_TEXT = re.compile(_ROOT + r"(?:[^/\\:\n]*[^/\\:\s][/\\]+)*")
_FOLDERS_IN_WORD = re.compile(_ROOT + r"(?:.*[/\\])?")
_SHELL_WORD = re.compile(r"""(?:'[^']*'|"[^"]*"|\S)+""")
# A message that counts rows goes on to quote the first of them.
_QUOTED_ROW = re.compile(r"(\bon [a-z ]+ \d+): .*", re.IGNORECASE | re.DOTALL)
_NUMBER = r"-?\d+(?:\.\d+)?(?:e[-+]?\d+)?"
_POINT = re.compile(
    rf"\b(?:lat|x)={_NUMBER} (?:lon|y)={_NUMBER}|\({_NUMBER}, {_NUMBER}\)"
    rf"|(?<![\w.,])(?:-?\d+\.\d+,{_NUMBER}|{_NUMBER},{_NUMBER}(?= is [\d,]+ km| is far from every))"
)


def redacted_command(command: str) -> str:
    return _SHELL_WORD.sub(lambda word: _FOLDERS_IN_WORD.sub("", word[0]), command)


def redacted_message(message: str) -> str:
    return _POINT.sub("a point", _QUOTED_ROW.sub(r"\1", _FOLDERS_IN_TEXT.sub("", message)))
