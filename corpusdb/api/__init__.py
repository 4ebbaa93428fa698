"""The public verbs. Each imports its job when called, so that a quick command starts quickly."""

from corpusdb.api.annotating import Annotating
from corpusdb.api.browsing import Browsing
from corpusdb.api.comparing import Comparing
from corpusdb.api.files import Files
from corpusdb.api.grammars import Grammars
from corpusdb.api.labelling import Labelling
from corpusdb.api.maintenance import Maintenance
from corpusdb.api.parsing import Parsing
from corpusdb.api.querying import Querying
from corpusdb.api.refreshing import Refreshing
from corpusdb.api.removing import Removing
from corpusdb.api.reordering import Reordering
from corpusdb.api.scoring import Scoring
from corpusdb.api.translating import Translating
from corpusdb.api.versions import Versions


class Database(
    Files,
    Parsing,
    Annotating,
    Scoring,
    Comparing,
    Querying,
    Refreshing,
    Versions,
    Removing,
    Maintenance,
    Browsing,
    Labelling,
    Grammars,
    Translating,
    Reordering,
):
    """A corpus database. Each call opens its own connection, so there is nothing to close."""
