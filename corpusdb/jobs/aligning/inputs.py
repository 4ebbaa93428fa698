"""What each aligner's links depend on. `status` reads this too, so it loads no aligner."""

from collections.abc import Sequence

from corpusdb.errors import UnknownNameError
from corpusdb.store.dictionaries import StoredDictionary, stored_dictionaries
from corpusdb.store.fingerprint import fingerprint
from corpusdb.store.models import AlignerPart
from corpusdb.store.pairs import StoredPair
from corpusdb.store.reading import member_ids
from corpusdb.store.sentences import current_analyses
from corpusdb.store.session import Session


def statistical_inputs(parts: Sequence[AlignerPart], symmetrisation: str) -> int:
    """The same for every pair. Increments to a model leave earlier links as they are."""
    return fingerprint("statistical", parts[0].id, symmetrisation)


def dictionary_recipe(
    dictionaries: Sequence[StoredDictionary], langs: tuple[str, str], window: int
) -> int:
    return fingerprint("dictionary", [one.id for one in dictionaries], langs, window)


def dictionary_inputs(session: Session, recipe: int, pairs: Sequence[StoredPair]) -> dict[int, int]:
    analyses = current_analyses(session, member_ids(pairs))
    return {
        pair.id: fingerprint(recipe, [analyses[i] for i in pair.source + pair.target])
        for pair in pairs
    }


def named_dictionaries(
    session: Session, names: Sequence[str], langs: tuple[str, str]
) -> list[StoredDictionary]:
    """The stored dictionaries of these names, whatever files the folder has."""
    stored = {one.name: one for one in stored_dictionaries(session, langs)}
    for name in names:
        if name not in stored:
            raise UnknownNameError("dictionary", name, stored)
    return [stored[name] for name in names]
