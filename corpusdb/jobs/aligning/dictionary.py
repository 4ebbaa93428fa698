"""`align --method dictionary`: word links for the pairs whose text or settings changed."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from functools import cached_property

from corpusdb.alignment.dictionary.aligner import DictionaryAligner
from corpusdb.errors import CorpusdbError
from corpusdb.jobs.aligning.inputs import dictionary_inputs, dictionary_recipe, named_dictionaries
from corpusdb.jobs.aligning.settings import AlignSettings
from corpusdb.jobs.dictionaries import load_dictionaries, translations
from corpusdb.jobs.running import Tally, bitext_of, conclude, require_pairs
from corpusdb.progress import Progress
from corpusdb.results import JobResult
from corpusdb.store.database import Store
from corpusdb.store.dictionaries import (
    LinkedPair,
    StoredDictionary,
    put_lemma_links,
    stored_dictionaries,
)
from corpusdb.store.drafts import open_draft
from corpusdb.store.entries import find_entries
from corpusdb.store.pairs import StoredPair, pair_id_batches, read_pairs
from corpusdb.store.reading import whole_pairs
from corpusdb.store.session import Session
from corpusdb.store.versions import Draft

BATCH_SIZE = 1000


def align_with_dictionary(
    store: Store,
    settings: AlignSettings,
    progress: Progress,
    message: str | None = None,
    *,
    by_name: bool = False,
) -> JobResult:
    """`by_name` takes no dictionary for a file."""
    with store.writing() as session:
        bitext = bitext_of(session, settings.source, settings.target, settings.corpora)
        total = require_pairs(session, bitext)
        langs = source, target = bitext.source_lang, bitext.target_lang
        if by_name:
            dictionaries = named_dictionaries(session, settings.dictionaries, langs)
        else:
            dictionaries = load_dictionaries(session, settings.dictionaries, langs, progress)
        dictionaries = dictionaries or stored_dictionaries(session, langs)
        if not dictionaries:
            raise CorpusdbError(
                f"There is no dictionary for {source} and {target}. Give --dictionary a "
                "two-column table, a hunalign file or FreeDict TEI."
            )
        names = [one.name for one in dictionaries]
        settings = replace(settings, source=source, target=target, dictionaries=names)
        draft = open_draft(session, settings.into, "align", asdict(settings))
        job = _Align(session, draft, dictionaries, langs, settings.window)
        progress.start("Aligning", total)
        for ids in pair_id_batches(session, bitext, BATCH_SIZE):
            if job.run(read_pairs(session, ids, source)):
                session.commit()
            progress.advance(len(ids))
        return conclude(session, draft, "align", job.tally, message=message)


class _Align:
    def __init__(
        self,
        session: Session,
        draft: Draft,
        dictionaries: Sequence[StoredDictionary],
        langs: tuple[str, str],
        window: int,
    ) -> None:
        self.tally = Tally()
        self._session = session
        self._draft = draft
        self._dictionaries = dictionaries
        self._langs = langs
        self._window = window
        self._recipe = dictionary_recipe(dictionaries, langs, window)

    @cached_property
    def _aligner(self) -> DictionaryAligner:
        """Built at first need, so that a job with nothing to do loads no dictionary."""
        entries = translations(self._session, self._dictionaries, self._langs)
        return DictionaryAligner(entries, self._langs, self._window)

    def run(self, pairs: Sequence[StoredPair]) -> bool:
        """Bring these pairs up to date, and say whether that took any work."""
        done = find_entries(self._session, self._draft, "links", [pair.id for pair in pairs])
        inputs = dictionary_inputs(self._session, self._recipe, pairs)
        stale = [p for p in pairs if p.id not in done or done[p.id].inputs != inputs[p.id]]
        if stale:
            self._link(stale, inputs)
        return bool(stale)

    def _link(self, stored: Sequence[StoredPair], inputs: dict[int, int]) -> None:
        pairs, _ = whole_pairs(self._session, stored, None, ("lemmas", "upos"))
        items = [
            LinkedPair(one, self._aligner.align(pair), inputs[one.id])
            for one, pair in zip(stored, pairs, strict=True)
        ]
        put_lemma_links(self._session, self._draft, items)
        self.tally.counts["pairs"] += len(items)
        self.tally.counts["links"] += sum([len(item.links) for item in items])
        self.tally.skipped["empty pair"] += sum(
            [not (pair.source_tokens and pair.target_tokens) for pair in pairs]
        )
        for lang in self._aligner.langs_without_lemmatiser:
            sides = (pair.source if lang == self._langs[0] else pair.target for pair in pairs)
            if any(sentence.lemmas is None for side in sides for sentence in side):
                self.tally.warnings.append(
                    f"There is no lemmatiser for {lang}, so words were looked up as they stand. "
                    "Ingest text with lemmas to find inflected words too."
                )
