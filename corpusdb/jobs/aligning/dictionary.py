"""`align --method dictionary`: word links for the pairs whose text or settings changed."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from functools import partial

from corpusdb.alignment.dictionary.aligner import DictionaryAligner
from corpusdb.errors import CorpusdbError
from corpusdb.jobs.aligning.inputs import dictionary_inputs, dictionary_recipe, named_dictionaries
from corpusdb.jobs.aligning.settings import AlignSettings
from corpusdb.jobs.dictionaries import load_dictionaries, translations
from corpusdb.jobs.running import Tally, bitext_of, conclude, require_pairs
from corpusdb.jobs.workers import Workers
from corpusdb.jobs.workers.writing import Due, Write, write_batches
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
from corpusdb.store.entries import find_entries, reserve_entries
from corpusdb.store.pairs import StoredPair, pair_id_batches, read_pairs
from corpusdb.store.reading import whole_pairs
from corpusdb.store.session import Session
from corpusdb.store.versions import Draft

BATCH_SIZE = 1000
MANY_BATCHES = 10
"""With fewer than this, starting processes takes about as long as it saves."""

_Stale = list[tuple[StoredPair, int]]
"""Pairs, each with the fingerprint of its inputs."""


def align(
    store: Store,
    settings: AlignSettings,
    workers: Workers,
    progress: Progress,
    message: str | None,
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
        work = _Linking(draft, dictionaries, langs, settings.window)
        session.commit()  # workers read the dictionaries
        progress.start("Aligning", total)
        due = work.due(session, pair_id_batches(session, bitext, BATCH_SIZE), progress)
        tally = write_batches(store, session, work, due, workers, MANY_BATCHES, progress)
        return conclude(session, draft, "align", tally, message=message)


@dataclass
class _Linking:
    draft: Draft
    dictionaries: Sequence[StoredDictionary]
    langs: tuple[str, str]
    window: int
    _aligner: DictionaryAligner | None = None
    """Built at a worker's first batch, so that a job with nothing to do loads no dictionary."""

    def due(
        self, session: Session, id_batches: Iterable[list[int]], progress: Progress
    ) -> Iterator[Due[_Stale]]:
        recipe = dictionary_recipe(self.dictionaries, self.langs, self.window)
        for ids in id_batches:
            pairs = read_pairs(session, ids, self.langs[0])
            done = find_entries(session, self.draft, "links", ids)
            now = dictionary_inputs(session, recipe, pairs)
            stale = [
                (p, now[p.id]) for p in pairs if p.id not in done or done[p.id].inputs != now[p.id]
            ]
            progress.advance(len(ids) - len(stale))
            if stale:
                yield Due(stale, reserve_entries(session, len(stale)), len(stale))

    def __call__(self, session: Session, stale: _Stale) -> tuple[Write, Tally]:
        if self._aligner is None:
            entries = translations(session, self.dictionaries, self.langs)
            self._aligner = DictionaryAligner(entries, self.langs, self.window)
        pairs, _ = whole_pairs(session, [one for one, _ in stale], None, ("lemmas", "upos"))
        items = [
            LinkedPair(one, self._aligner.align(pair), inputs)
            for (one, inputs), pair in zip(stale, pairs, strict=True)
        ]
        tally = Tally()
        tally.counts.update(pairs=len(items), links=sum([len(item.links) for item in items]))
        tally.skipped["empty pair"] += sum(
            [not (pair.source_tokens and pair.target_tokens) for pair in pairs]
        )
        for lang in self._aligner.langs_without_lemmatiser:
            sides = (pair.source if lang == self.langs[0] else pair.target for pair in pairs)
            if any(sentence.lemmas is None for side in sides for sentence in side):
                tally.warnings.append(
                    f"There is no lemmatiser for {lang}, so words were looked up as they stand. "
                    "Ingest text with lemmas to find inflected words too."
                )
        return partial(put_lemma_links, draft=self.draft, items=items), tally
