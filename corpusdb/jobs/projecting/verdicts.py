"""The last step of projecting senses: lemmas, and verdicts from the stored wordnets."""

from collections import Counter
from collections.abc import Sequence

from corpusdb.jobs.running import Tally
from corpusdb.model import Sentence
from corpusdb.model.iso639 import short_code
from corpusdb.model.wordnet import offset_synset
from corpusdb.projection.verdicts import Judge, fill_lemma
from corpusdb.store.session import Session
from corpusdb.store.wordnets import find_synsets, read_words, stored_wordnets


class Verdicts:
    """Completes the senses that one job projects into one language."""

    def __init__(self, session: Session, lang: str, tally: Tally) -> None:
        self._session = session
        self._lang = short_code(lang) or lang
        self._tally = tally
        stored = stored_wordnets(session)
        self._own = [one.id for one in stored if short_code(one.lang) == self._lang]
        self.inputs = sorted(one.digest for one in stored) if self._own else []
        """What the verdicts depend on: any wordnet may be the one that resolves an id."""
        self._has_inventory = any(one.aliases and one.lang == "en" for one in stored)
        self._unresolved: Counter[str] = Counter()

    def complete(self, sentences: Sequence[Sentence]) -> None:
        senses = [(sense, sentence) for sentence in sentences for sense in sentence.senses or ()]
        for sense, sentence in senses:
            fill_lemma(sense, sentence, self._lang)
        if not (self._own and senses):
            return
        judge = self._judge({sense_id for sense, _ in senses for sense_id in sense.ids})
        for sense, sentence in senses:
            judge.mark(sense, sentence)
            if sense.verdict is None:
                self._unresolved[sense.ids[0]] += 1

    def warn_of_unresolved(self) -> None:
        if self._unresolved:
            [(example, _)] = self._unresolved.most_common(1)
            self._tally.warnings.append(
                f"Senses with ids that no wordnet resolves, such as {example!r}: "
                f"{self._unresolved.total():,}. They are kept as written, with no verdict. "
                "Sense keys and names need WordNet's index.sense to be ingested."
            )

    def _judge(self, ids: set[str]) -> Judge:
        synsets = find_synsets(self._session, ids)
        if not self._has_inventory:  # Nothing lists all synsets, so an offset is taken on trust.
            synsets = {one: synset for one in ids if (synset := offset_synset(one))} | synsets
        words = read_words(self._session, self._own, set(synsets.values()))
        return Judge(self._lang, synsets, words)
