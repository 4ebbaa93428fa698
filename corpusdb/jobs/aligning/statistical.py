"""`align`: word links for the pairs that have none yet."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, replace
from typing import TYPE_CHECKING

from corpusdb.alignment.counts import AlignmentModel
from corpusdb.alignment.statistical import (
    SYMMETRISATIONS,
    StatisticalAligner,
    TokenPair,
)
from corpusdb.errors import UnknownNameError
from corpusdb.jobs.aligning.arrays import ArraySpool
from corpusdb.jobs.aligning.batch import PairBatch, reason_to_skip, stored_links, words_of
from corpusdb.jobs.aligning.inputs import named_dictionaries, statistical_inputs
from corpusdb.jobs.aligning.settings import AlignSettings
from corpusdb.jobs.batches import Spool, batched_by_weight
from corpusdb.jobs.dictionaries import load_dictionaries, word_pairs
from corpusdb.jobs.running import Tally, bitext_of, conclude, require_pairs
from corpusdb.jobs.workers import Workers
from corpusdb.jobs.workers.writing import Due, write_batches
from corpusdb.progress import Progress
from corpusdb.results import JobResult
from corpusdb.store import models
from corpusdb.store.catalog import Scope
from corpusdb.store.database import Store
from corpusdb.store.dictionaries import StoredDictionary
from corpusdb.store.drafts import open_draft
from corpusdb.store.entries import find_entries, reserve_entries
from corpusdb.store.jobs import settings_of
from corpusdb.store.lexicon import add_lexicon
from corpusdb.store.pairs import (
    Bitext,
    StoredPair,
    count_pairs,
    pair_id_batches,
    pairs_within,
    read_pairs,
)
from corpusdb.store.session import Session
from corpusdb.store.versions import Draft

if TYPE_CHECKING:
    from corpusdb.jobs.workers.cluster import Cluster

_Read = tuple[tuple[object, ...], bool]
"""A stored pair as a plain tuple, and whether the aligner can take it."""

# A cell is a source word against a target word. Long pairs make a batch end early.
CELLS_PER_BATCH = 2_000_000


def align(
    store: Store,
    settings: AlignSettings,
    workers: Workers,
    progress: Progress,
    message: str | None,
    *,
    by_name: bool = False,
) -> JobResult:
    """Align by the statistical method. `by_name` takes no dictionary for a file."""
    if settings.symmetrise not in SYMMETRISATIONS:
        raise UnknownNameError("symmetrisation", settings.symmetrise, SYMMETRISATIONS)
    with store.writing() as session:
        bitext = bitext_of(session, settings.source, settings.target, settings.corpora)
        require_pairs(session, bitext)
        settings = replace(settings, source=bitext.source_lang, target=bitext.target_lang)
        langs = (settings.source, settings.target)
        if by_name:
            stored = named_dictionaries(session, settings.dictionaries, langs)
        else:
            stored = load_dictionaries(session, settings.dictionaries, langs, progress)
        settings = replace(settings, dictionaries=sorted(one.name for one in stored))
        draft = open_draft(session, settings.into, "align", asdict(settings))
        job = _Align(store, session, draft, bitext, settings, stored, workers, progress)
        job.run()
        return conclude(session, draft, "align", job.tally, message=message, always=job.trained)


class _Align:
    def __init__(
        self,
        store: Store,
        session: Session,
        draft: Draft,
        bitext: Bitext,
        settings: AlignSettings,
        dictionaries: Sequence[StoredDictionary],
        workers: Workers,
        progress: Progress,
    ) -> None:
        self.tally = Tally()
        self._store = store
        self._session = session
        self._draft = draft
        self._dictionaries = dictionaries
        self._symmetrisation = settings.symmetrise
        self._progress = progress
        self._workers = workers
        self._last_pair_id = 0
        langs = (bitext.source_lang, bitext.target_lang)
        self._parts = models.aligner_parts(session, draft.layer_id, langs, draft.job_id)
        if self._parts and not self.trained:
            trained_with = settings_of(session, self._parts[0].job_id).get("dictionaries", [])
            if settings.retrain or trained_with != list(settings.dictionaries):
                self._parts = []
        # A model keeps the direction that it was first trained in.
        if self._parts and self._parts[0].source_lang != bitext.source_lang:
            bitext = Bitext(bitext.target_lang, bitext.source_lang, bitext.scope)
        self._bitext = bitext

    @property
    def trained(self) -> bool:
        """Whether this job has stored a model, perhaps before it was interrupted."""
        return bool(self._parts) and self._parts[-1].job_id == self._draft.job_id

    def run(self) -> None:
        if next(self._pending(), None) is None:
            return
        everything = replace(self._bitext, scope=Scope())
        seen = self._parts[-1].last_pair_id if self._parts else 0
        if unseen := count_pairs(self._session, everything, after=seen):
            self._progress.start("Reading pairs", unseen)
            self._link(pair_id_batches(self._session, everything, after=seen), train=True)
        if seen and next(self._pending(), None) is not None:
            self._progress.start("Reading pairs")
            self._link(self._pending(), train=False)

    def _inputs(self) -> int:
        return statistical_inputs(self._parts, self._symmetrisation)

    def _unlinked(self, ids: Sequence[int]) -> list[int]:
        if not self._parts:
            return list(ids)
        done, inputs = find_entries(self._session, self._draft, "links", ids), self._inputs()
        return [pair_id for pair_id in ids if pair_id not in done or done[pair_id].inputs != inputs]

    def _pending(self) -> Iterator[list[int]]:
        return filter(None, map(self._unlinked, pair_id_batches(self._session, self._bitext)))

    def _link(self, id_batches: Iterable[list[int]], train: bool) -> None:
        """Align these pairs, after learning from them if asked, and commit batch by batch."""
        prior = [models.model_data(self._session, part.id) for part in self._parts]
        langs = (self._bitext.source_lang, self._bitext.target_lang)
        with Spool[_Read]() as read, Spool[bytes]() as encoded:
            aligner = StatisticalAligner(
                self._token_batches(id_batches, read),
                prior=AlignmentModel.merged(map(AlignmentModel.from_bytes, prior)),
                dictionary=word_pairs(self._session, self._dictionaries, langs),
                spool=ArraySpool(encoded),
                threads=self._workers.cores,
                progress=self._progress,
            )
            if self._workers.cluster:
                self._link_on(self._workers.cluster, aligner, read, train)
                return
            if train:
                self._store_model(aligner.train())
            all_links = aligner.align(self._symmetrisation)
            for links, batch in zip(all_links, self._batches(read), strict=True):
                write, counted = stored_links(self._draft, self._inputs(), batch, links)
                write(self._session)
                self._session.commit()
                self.tally.add(counted)

    def _link_on(
        self, cluster: "Cluster", aligner: StatisticalAligner, read: Spool[_Read], train: bool
    ) -> None:
        from corpusdb.jobs.aligning.on_cluster import Linking, expectation_on

        store, session, progress = self._store, self._session, self._progress
        numbering = aligner.numbering()
        if train:
            with expectation_on(cluster, store, numbering, self._batches(read), progress) as expect:
                self._store_model(aligner.train(expect))
        model = (numbering, aligner.parameters(), self._symmetrisation)
        work = Linking(self._draft, self._inputs(), *model)
        due = (
            Due(batch, reserve_entries(session, len(batch.wanted)), len(batch.pairs))
            for batch in self._batches(read)
        )
        progress.start("Linking words", len(read))
        self.tally.add(write_batches(store, session, work, due, self._workers, 1, progress))

    def _token_batches(
        self, id_batches: Iterable[list[int]], read: Spool[_Read]
    ) -> Iterator[list[TokenPair]]:
        """The words of the pairs that the aligner can take; `read` notes which those are."""
        for ids in id_batches:
            pairs = read_pairs(self._session, ids, self._bitext.source_lang)
            both = zip(pairs, map(self._if_fit, words_of(self._session, pairs)), strict=True)
            for batch in batched_by_weight(both, _cells, CELLS_PER_BATCH):
                read.extend([(tuple(pair), tokens is not None) for pair, tokens in batch])
                yield [tokens for _, tokens in batch if tokens is not None]
            self._last_pair_id = ids[-1]
            self._progress.advance(len(ids))

    def _if_fit(self, tokens: TokenPair) -> TokenPair | None:
        if reason := reason_to_skip(tokens):
            self.tally.skipped[reason] += 1
            return None
        return tokens

    def _batches(self, read: Spool[_Read]) -> Iterator[PairBatch]:
        for block in read.blocks():
            pairs = [StoredPair._make(pair) for pair, _ in block]
            ids = [pair.id for pair in pairs]
            if self._bitext.scope != Scope():
                ids = pairs_within(self._session, self._bitext, ids)
            yield PairBatch(pairs, [fits for _, fits in block], set(ids))

    def _store_model(self, model: AlignmentModel) -> None:
        langs = (self._bitext.source_lang, self._bitext.target_lang)
        base_id = self._parts[0].id if self._parts else None
        part = models.add_aligner_part(
            self._session, self._draft, langs, base_id, self._last_pair_id, model.to_bytes()
        )
        add_lexicon(self._session, part.id, model.lexicon())
        self._parts.append(part)
        self.tally.counts["pairs_trained_on"] += model.pairs
        self._session.commit()


def _cells(item: tuple[StoredPair, TokenPair | None]) -> int:
    _, tokens = item
    return len(tokens[0]) * len(tokens[1]) if tokens else 0
