"""`align`: word links for the pairs that have none yet."""

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import asdict, replace
from itertools import pairwise

import numpy as np

from corpusdb.alignment.arrays import Longs
from corpusdb.alignment.counts import AlignmentModel
from corpusdb.alignment.statistical import (
    MAX_WORDS,
    SYMMETRISATIONS,
    LinkBatch,
    StatisticalAligner,
    TokenPair,
)
from corpusdb.errors import UnknownNameError
from corpusdb.jobs.aligning.arrays import ArraySpool
from corpusdb.jobs.aligning.inputs import named_dictionaries, statistical_inputs
from corpusdb.jobs.aligning.settings import AlignSettings
from corpusdb.jobs.batches import Spool, batched_by_weight
from corpusdb.jobs.dictionaries import load_dictionaries, word_pairs
from corpusdb.jobs.running import Tally, bitext_of, conclude, require_pairs
from corpusdb.progress import Progress
from corpusdb.results import JobResult
from corpusdb.store import models
from corpusdb.store.catalog import Scope
from corpusdb.store.database import Store
from corpusdb.store.dictionaries import StoredDictionary
from corpusdb.store.drafts import open_draft
from corpusdb.store.entries import Content, find_entries
from corpusdb.store.fingerprint import fingerprint_bytes
from corpusdb.store.jobs import settings_of
from corpusdb.store.lexicon import add_lexicon
from corpusdb.store.links import CONFIDENCE_STEPS, POSITIONS, put_coded_links
from corpusdb.store.pairs import (
    Bitext,
    StoredPair,
    count_pairs,
    pair_id_batches,
    pairs_within,
    read_pairs,
)
from corpusdb.store.reading import member_ids
from corpusdb.store.sentences import read_words
from corpusdb.store.session import Session
from corpusdb.store.versions import Draft

__all__ = ["AlignSettings", "align"]

# A cell is a source word against a target word. Long pairs make a batch end early.
CELLS_PER_BATCH = 2_000_000


def align(
    store: Store,
    settings: AlignSettings,
    progress: Progress,
    jobs: int | None = None,
    message: str | None = None,
    *,
    by_name: bool = False,
) -> JobResult:
    """Align by the statistical method. `by_name` takes no dictionary for a file."""
    if settings.symmetrise not in SYMMETRISATIONS:
        raise UnknownNameError("symmetrisation", settings.symmetrise, SYMMETRISATIONS)
    with store.writing() as session, ExitStack() as spools:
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
        job = _Align(session, draft, bitext, settings, stored, progress, jobs, spools)
        job.run()
        return conclude(session, draft, "align", job.tally, message=message, always=job.trained)


class _Align:
    def __init__(
        self,
        session: Session,
        draft: Draft,
        bitext: Bitext,
        settings: AlignSettings,
        dictionaries: Sequence[StoredDictionary],
        progress: Progress,
        jobs: int | None,
        spools: ExitStack,
    ) -> None:
        self.tally = Tally()
        self._session = session
        self._draft = draft
        self._dictionaries = dictionaries
        self._symmetrisation = settings.symmetrise
        self._progress = progress
        self._threads = jobs or os.cpu_count() or 1
        self._spools = spools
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
        read = self._spools.enter_context(Spool[tuple[tuple[object, ...], bool]]())
        prior = [models.model_data(self._session, part.id) for part in self._parts]
        langs = (self._bitext.source_lang, self._bitext.target_lang)
        aligner = StatisticalAligner(
            self._token_batches(id_batches, read),
            prior=AlignmentModel.merged(map(AlignmentModel.from_bytes, prior)),
            dictionary=word_pairs(self._session, self._dictionaries, langs),
            spool=ArraySpool(self._spools.enter_context(Spool[bytes]())),
            threads=self._threads,
            progress=self._progress,
        )
        if train:
            self._store_model(aligner.train())
        for number, links in enumerate(aligner.align(self._symmetrisation)):
            self._write([(StoredPair._make(pair), fit) for pair, fit in read.block(number)], links)
            self._session.commit()

    def _token_batches(
        self, id_batches: Iterable[list[int]], read: Spool[tuple[tuple[object, ...], bool]]
    ) -> Iterator[list[TokenPair]]:
        """The words of the pairs that the aligner can take; `read` notes which those are."""
        for ids in id_batches:
            pairs = read_pairs(self._session, ids, self._bitext.source_lang)
            words = read_words(self._session, member_ids(pairs))
            sides = [(_joined(words, pair.source), _joined(words, pair.target)) for pair in pairs]
            both = zip(pairs, map(self._if_fit, sides), strict=True)
            for batch in batched_by_weight(both, _cells, CELLS_PER_BATCH):
                read.extend([(tuple(pair), tokens is not None) for pair, tokens in batch])
                yield [tokens for _, tokens in batch if tokens is not None]
            self._last_pair_id = ids[-1]
            self._progress.advance(len(ids))

    def _if_fit(self, tokens: TokenPair) -> TokenPair | None:
        source, target = tokens
        if 0 < len(source) <= MAX_WORDS and 0 < len(target) <= MAX_WORDS:
            return tokens
        too_long = f"pair with more than {MAX_WORDS} words on a side"
        self.tally.skipped[too_long if source and target else "empty pair"] += 1
        return None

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

    def _write(self, pairs: list[tuple[StoredPair, bool]], links: LinkBatch) -> None:
        ids = [pair.id for pair, _ in pairs]
        limited = self._bitext.scope != Scope()
        wanted = set(pairs_within(self._session, self._bitext, ids) if limited else ids)
        codes = _coded(links, [pair.flipped for pair, fits in pairs if fits])
        numbers, data = codes.tolist(), codes.astype("<i8").tobytes()
        bounds = pairwise(np.searchsorted(links.pair, np.arange(len(pairs) + 1)).tolist())
        inputs, items = self._inputs(), []
        for pair, fits in pairs:
            start, stop = next(bounds) if fits else (0, 0)
            if pair.id in wanted:
                digest = fingerprint_bytes(data[8 * start : 8 * stop])
                content = Content(None, pair.id, stop - start, 0, digest, inputs)
                items.append((content, numbers[start:stop]))
        put_coded_links(self._session, self._draft, items)
        self.tally.counts["links"] += sum(content.items for content, _ in items)
        self.tally.counts["pairs"] += len(items)


def _coded(links: LinkBatch, flipped: list[bool]) -> Longs:
    """A number for each link, as `put_coded_links` takes them."""
    turned = np.array(flipped, bool)[links.pair]
    source = np.where(turned, links.target, links.source).astype(np.int64)
    target = np.where(turned, links.source, links.target)
    steps = np.rint(links.confidence * CONFIDENCE_STEPS).clip(1).astype(np.int64)
    codes: Longs = (source * POSITIONS + target) * (CONFIDENCE_STEPS + 1) + steps
    return codes


def _cells(item: tuple[StoredPair, TokenPair | None]) -> int:
    _, tokens = item
    return len(tokens[0]) * len(tokens[1]) if tokens else 0


def _joined(words: dict[int, list[str]], members: tuple[int, ...]) -> list[str]:
    return words[members[0]] if len(members) == 1 else [w for one in members for w in words[one]]
