"""When two spellings count as the same word."""

import re
from unicodedata import normalize

_SEPARATOR = re.compile(r"[ \t\r\n]")


def word_key(form: str) -> str:
    """The form in which words are compared: case-folded and in Unicode NFC."""
    if form.isascii():
        return form.lower()
    return normalize("NFC", normalize("NFD", form).casefold())


def unbroken(token: str) -> str:
    """The token with no-break spaces for whatever would split it in a line of text."""
    return _SEPARATOR.sub("\xa0", token)
