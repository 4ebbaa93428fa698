"""What the shell offers for arguments that name something in the database."""

import re
from collections.abc import Callable

import typer

from corpusdb.api import Database
from corpusdb.errors import CorpusdbError

TIMEOUT_SECONDS = 2
_PLAIN = re.compile(r"[\w.+-]+")


def _names(query: str) -> Callable[[typer.Context, str], list[str]]:
    def complete(context: typer.Context, incomplete: str) -> list[str]:
        try:
            db = Database(context.find_root().params.get("db"))
            names = [name for (name,) in db.sql(query, timeout=TIMEOUT_SECONDS).rows]
        except CorpusdbError:
            return []
        # The shell puts a completion on the line unquoted.
        return [name for name in names if name.startswith(incomplete) and _PLAIN.fullmatch(name)]

    return complete


layers = _names("select distinct layer from versions order by 1")
corpora = _names("select name from corpus order by 1")
languages = _names("select distinct lang from document order by 1")
