"""The last step of projecting senses: lemmas, and verdicts from the stored wordnets."""

from collections.abc import Sequence

from corpusdb.jobs.running import Tally
from corpusdb.model import Sentence
from corpusdb.model.iso639 import short_code
from corpusdb.model.wordnet import offset_synset
from corpusdb.projection.verdicts import Judge, fill_lemma
from corpusdb.store.session import Session
from corpusdb.store.wordnets import find_synsets, read_words, stored_wordnets

UNRESOLVED = "unresolved sense ids"


class Verdicts:
    """Completes the senses that one job projects into one language."""

    def __init__(self, session: Session, lang: str) -> None:
        self._lang = short_code(lang) or lang
        stored = stored_wordnets(session)
        self._own = [one.id for one in stored if short_code(one.lang) == self._lang]
        self.inputs = sorted(one.digest for one in stored) if self._own else []
        """What the verdicts depend on: any wordnet may be the one that resolves an id."""
        self._has_inventory = any(one.aliases and one.lang == "en" for one in stored)

    def complete(self, session: Session, sentences: Sequence[Sentence], tally: Tally) -> None:
        senses = [(sense, sentence) for sentence in sentences for sense in sentence.senses or ()]
        for sense, sentence in senses:
            fill_lemma(sense, sentence, self._lang)
        if not (self._own and senses):
            return
        judge = self._judge(session, {sense_id for sense, _ in senses for sense_id in sense.ids})
        for sense, sentence in senses:
            judge.mark(sense, sentence)
            if sense.verdict is None:
                tally.noticed[UNRESOLVED][sense.ids[0]] += 1

    def _judge(self, session: Session, ids: set[str]) -> Judge:
        synsets = find_synsets(session, ids)
        if not self._has_inventory:  # Nothing lists all synsets, so an offset is taken on trust.
            synsets = {one: synset for one in ids if (synset := offset_synset(one))} | synsets
        words = read_words(session, self._own, set(synsets.values()))
        return Judge(self._lang, synsets, words)


def warn_of_unresolved(tally: Tally) -> None:
    unresolved = tally.noticed[UNRESOLVED]
    for example, _ in unresolved.most_common(1):
        tally.warnings.append(
            f"Senses with ids that no wordnet resolves, such as {example!r}: "
            f"{unresolved.total():,}. They are kept as written, with no verdict. "
            "Sense keys and names need WordNet's index.sense to be ingested."
        )
