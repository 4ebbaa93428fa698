"""`project`: frames, roles and senses for the pairs whose inputs or settings changed."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

from corpusdb.errors import CorpusdbError
from corpusdb.jobs.projecting.methods import PreparedMethod, check_method, prepare_method
from corpusdb.jobs.projecting.plan import NOT_ALIGNED, Plan, Planner, recipes_for, touched_pairs
from corpusdb.jobs.projecting.verdicts import Verdicts
from corpusdb.jobs.running import Tally, bitext_of, conclude, require_pairs
from corpusdb.model import Sentence
from corpusdb.progress import Progress
from corpusdb.projection.aligned import AlignedPair, joined
from corpusdb.projection.frames import project_frames
from corpusdb.projection.outcome import Outcome
from corpusdb.projection.senses import project_senses
from corpusdb.results import JobResult
from corpusdb.store.annotated import Annotated
from corpusdb.store.database import Store
from corpusdb.store.dictionaries import read_link_lemmas
from corpusdb.store.drafts import discard, open_draft
from corpusdb.store.entries import end_entries
from corpusdb.store.frames import put_frames
from corpusdb.store.links import links_in
from corpusdb.store.pairs import Bitext, StoredPair, pair_id_batches, read_pairs
from corpusdb.store.reading import attach
from corpusdb.store.senses import put_senses
from corpusdb.store.sentences import read_sentences
from corpusdb.store.session import Session
from corpusdb.store.versions import Draft, Version, find_version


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
    store: Store, settings: ProjectSettings, progress: Progress, message: str | None = None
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
        job = _Project(session, draft, bitext, source, alignment, settings, method)
        is_trained = train_on is not None or settings.method == "hmm"
        read = {"from_layer": source, "alignment": alignment}
        touched = None if is_trained else touched_pairs(session, draft, read)
        progress.start("Projecting", total if touched is None else len(touched))
        for ids in pair_id_batches(session, bitext, only=touched):
            if job.run(read_pairs(session, ids, bitext.source_lang)):
                session.commit()
            progress.advance(len(ids))
        try:
            job.require_work(saw_all=touched is None)
        except CorpusdbError:
            discard(session, draft)
            session.commit()
            raise
        job.verdicts.warn_of_unresolved()
        return conclude(session, draft, "project", job.tally, message=message)


class _Project:
    def __init__(
        self,
        session: Session,
        draft: Draft,
        bitext: Bitext,
        source: Version,
        alignment: Version,
        settings: ProjectSettings,
        method: PreparedMethod,
    ) -> None:
        self.tally = Tally()
        self._session = session
        self._draft = draft
        self._bitext = bitext
        self._source = source
        self._alignment = alignment
        self._settings = settings
        self._method = method
        self.verdicts = Verdicts(session, bitext.target_lang, self.tally)
        recipes = recipes_for(method.digest, settings.min_confidence, self.verdicts.inputs)
        self._planner = Planner(bitext, source, alignment, recipes)
        self._annotated = self._unaligned = 0
        self._lacking: Counter[str | None] = Counter()

    def run(self, pairs: Sequence[StoredPair]) -> bool:
        """Bring these pairs up to date, and say whether that took any work."""
        plan = self._planner.plan(self._session, self._draft, pairs)
        self._annotated += plan.annotated
        self._unaligned += plan.unaligned
        self.tally.skipped["target sentence taken by an earlier pair"] += plan.outranked
        end_entries(self._session, self._draft, plan.orphans)
        if plan.tasks:
            self._project([pair for pair in pairs if pair.id in plan.tasks], plan)
        return bool(plan.tasks)

    def require_work(self, saw_all: bool) -> None:
        source, target = self._bitext.source_lang, self._bitext.target_lang
        if saw_all and not self._annotated:
            raise CorpusdbError(
                f"{self._source} has no frames or senses on {source} sentences that are paired "
                f"with {target}. Name the annotated language first, and its layer with --from."
            )
        if self._unaligned:
            news = (
                f"{self._alignment} lacks {self._unaligned:,} of the {self._annotated:,} annotated "
                f"pairs. Run `corpusdb align {source} {target}`, then project again."
            )
            if saw_all and self._unaligned == self._annotated:
                raise CorpusdbError(news)
            self.tally.warnings.append(news)
            self.tally.skipped[NOT_ALIGNED] = self._unaligned
        any_had_syntax = self._lacking.pop(None, 0) or self.tally.counts["pairs"] < self._annotated
        for missing, count in self._lacking.most_common(1):
            news = (
                f"The method '{self._settings.method}' needs {missing}, which {count:,} pairs "
                "lack. Add it with `corpusdb parse LANG --model FILE`, or use --method auto."
            )
            if saw_all and not any_had_syntax:
                raise CorpusdbError(news)
            self.tally.warnings.append(news)

    def _project(self, stored: Sequence[StoredPair], plan: Plan) -> None:
        session, floor = self._session, self._settings.min_confidence
        source_parts, target_parts = self._method.parts
        sources = read_sentences(session, [i for p in stored for i in p.source], source_parts)
        targets = read_sentences(session, [i for p in stored for i in p.target], target_parts)
        for kind, entries in plan.sources.items():
            attach(session, kind, entries, sources)
        links = links_in(session, plan.links, stored)
        chosen = read_link_lemmas(session, plan.links, stored)
        frames: list[Annotated] = []
        senses: list[Annotated] = []
        for pair_id, source_ids, target_ids, _ in stored:
            own = [targets[member] for member in target_ids]
            source = joined([sources[member] for member in source_ids])
            aligned = AlignedPair(source, joined(own), links[pair_id])
            projector = self._method.build(aligned)
            if source.frames:
                self._lacking[self._method.missing(aligned)] += 1
            for kind, wanted, inputs in plan.tasks[pair_id]:
                outcomes: Sequence[Outcome[Any]] = (
                    project_frames(projector, own, floor)
                    if kind == "frames"
                    else project_senses(projector, own, floor, chosen=chosen.get(pair_id))
                )
                for member, target, outcome in zip(target_ids, own, outcomes, strict=True):
                    if member in wanted:
                        result = Sentence(target.tokens, lemmas=target.lemmas)
                        setattr(result, kind, outcome.projected)
                        item = Annotated(member, result, pair_id, inputs, outcome.losses)
                        (frames if kind == "frames" else senses).append(item)
        self.verdicts.complete([item.sentence for item in senses])
        put_frames(session, self._draft, frames)
        put_senses(session, self._draft, senses)
        self._count(len(stored), [*frames, *senses])

    def _count(self, pairs: int, items: Sequence[Annotated]) -> None:
        counts = self.tally.counts
        counts["pairs"] += pairs
        frames = [frame for item in items for frame in item.sentence.frames or ()]
        counts["frames"] += len(frames)
        counts["roles"] += sum([len(frame.roles) for frame in frames])
        senses = [sense for item in items for sense in item.sentence.senses or ()]
        counts["senses"] += len(senses)
        counts.update([f"{sense.verdict}_senses" for sense in senses if sense.verdict])
        self.tally.skipped.update(
            f"{lost.kind}: {lost.reason}" for item in items for lost in item.losses
        )
