"""`project`: frames, roles and senses for the pairs whose inputs or settings changed."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass, replace

from corpusdb.errors import CorpusdbError
from corpusdb.jobs.projecting.batch import LACKING, NOTHING, Planned, Projection
from corpusdb.jobs.projecting.methods import check_method, prepare_method
from corpusdb.jobs.projecting.plan import NOT_ALIGNED, Planner, recipes_for, touched_pairs
from corpusdb.jobs.projecting.verdicts import Verdicts, warn_of_unresolved
from corpusdb.jobs.running import Tally, bitext_of, conclude, require_pairs
from corpusdb.jobs.workers import Workers
from corpusdb.jobs.workers.writing import Due, write_batches
from corpusdb.progress import Progress
from corpusdb.results import JobResult
from corpusdb.store.database import Store
from corpusdb.store.drafts import discard, open_draft
from corpusdb.store.entries import end_entries, reserve_entries
from corpusdb.store.pairs import pair_id_batches, read_pairs
from corpusdb.store.session import Session
from corpusdb.store.versions import Draft, find_version

MANY_BATCHES = 8
"""With fewer than this, starting processes takes about as long as it saves."""


@dataclass(frozen=True)
class ProjectSettings:
    source: str
    target: str
    into: str
    from_layer: str = "gold"
    alignment: str = "links"
    corpora: Sequence[str] = ()
    method: str = "auto"
    filters: Sequence[str] = ()
    train_on: str | None = None
    min_confidence: float = 0.0


def project(
    store: Store,
    settings: ProjectSettings,
    workers: Workers,
    progress: Progress,
    message: str | None,
) -> JobResult:
    check_method(settings.method, settings.filters, settings.train_on is not None)
    if not 0 <= settings.min_confidence <= 1:
        raise CorpusdbError("Confidences run from 0 to 1. Give --min-confidence such a number.")
    with store.writing() as session:
        bitext = bitext_of(session, settings.source, settings.target, settings.corpora)
        langs = f"{bitext.source_lang} {bitext.target_lang}"
        total = require_pairs(session, bitext)
        settings = replace(settings, source=bitext.source_lang, target=bitext.target_lang)
        source = find_version(session, settings.from_layer, "Ingest annotated text first")
        alignment = find_version(session, settings.alignment, f"Run `corpusdb align {langs}` first")
        inputs = {"from_layer": str(source), "alignment": str(alignment)}
        train_on = find_version(session, settings.train_on) if settings.train_on else None
        inputs |= {"train_on": str(train_on)} if train_on else {}
        choice = (settings.method, settings.filters, train_on)
        method = prepare_method(session, bitext, source, alignment, *choice, progress)
        draft = open_draft(session, settings.into, "project", asdict(settings), inputs)
        verdicts = Verdicts(session, bitext.target_lang)
        recipes = recipes_for(method.digest, settings.min_confidence, verdicts.inputs)
        job = _Project(session, draft, Planner(bitext, source, alignment, recipes), progress)
        is_trained = train_on is not None or settings.method == "hmm"
        read = {"from_layer": source, "alignment": alignment}
        touched = None if is_trained else touched_pairs(session, draft, read)
        progress.start("Projecting", total if touched is None else len(touched))
        due = job.due(pair_id_batches(session, bitext, only=touched))
        work = Projection(draft, method, settings.min_confidence, verdicts)
        job.tally.add(write_batches(store, session, work, due, workers, MANY_BATCHES, progress))
        try:
            job.require_work(settings.method, saw_all=touched is None)
        except CorpusdbError:
            discard(session, draft)
            session.commit()
            raise
        warn_of_unresolved(job.tally)
        return conclude(session, draft, "project", job.tally, message=message)


class _Project:
    def __init__(
        self, session: Session, draft: Draft, planner: Planner, progress: Progress
    ) -> None:
        self.tally = Tally()
        self._session = session
        self._draft = draft
        self._planner = planner
        self._progress = progress
        self._annotated = self._unaligned = 0

    def due(self, id_batches: Iterable[list[int]]) -> Iterator[Due[Planned]]:
        """The pairs to project. What has lost its source is ended on the way."""
        session = self._session
        for ids in id_batches:
            pairs = read_pairs(session, ids, self._planner.bitext.source_lang)
            plan = self._planner.plan(session, self._draft, pairs)
            self._annotated += plan.annotated
            self._unaligned += plan.unaligned
            self.tally.skipped["target sentence taken by an earlier pair"] += plan.outranked
            end_entries(session, self._draft, plan.orphans)
            self._progress.advance(len(ids) - len(plan.tasks))
            if stale := [pair for pair in pairs if pair.id in plan.tasks]:
                entries = sum([len(task.targets) for own in plan.tasks.values() for task in own])
                yield Due((stale, plan), reserve_entries(session, entries), len(stale))

    def require_work(self, method: str, saw_all: bool) -> None:
        planner, lacking = self._planner, self.tally.noticed[LACKING]
        source, target = planner.bitext.source_lang, planner.bitext.target_lang
        if saw_all and not self._annotated:
            raise CorpusdbError(
                f"{planner.source} has no frames or senses on {source} sentences that are paired "
                f"with {target}. Name the annotated language first, and its layer with --from."
            )
        if self._unaligned:
            news = (
                f"{planner.alignment} lacks {self._unaligned:,} of the {self._annotated:,} "
                f"annotated pairs. Run `corpusdb align {source} {target}`, then project again."
            )
            if saw_all and self._unaligned == self._annotated:
                raise CorpusdbError(news)
            self.tally.warnings.append(news)
            self.tally.skipped[NOT_ALIGNED] = self._unaligned
        any_had_syntax = lacking.pop(NOTHING, 0) or self.tally.counts["pairs"] < self._annotated
        for missing, count in lacking.most_common(1):
            news = (
                f"The method '{method}' needs {missing}, which {count:,} pairs "
                "lack. Add it with `corpusdb parse LANG --model FILE`, or use --method auto."
            )
            if saw_all and not any_had_syntax:
                raise CorpusdbError(news)
            self.tally.warnings.append(news)
