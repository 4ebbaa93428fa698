"""`label`: frames and roles from a labeller, for the sentences that need them."""

from collections.abc import Iterator
from dataclasses import asdict, replace
from itertools import chain

from corpusdb.errors import CorpusdbError
from corpusdb.jobs.labelling.batch import Labelling
from corpusdb.jobs.labelling.plan import LabelSettings, Plan, plan
from corpusdb.jobs.running import Tally, conclude
from corpusdb.jobs.workers import Workers
from corpusdb.jobs.workers.writing import Due, write_batches
from corpusdb.model.labeller import Labeller
from corpusdb.progress import Progress
from corpusdb.results import JobResult
from corpusdb.store.catalog import known_language, scope_of
from corpusdb.store.database import Store
from corpusdb.store.drafts import open_draft
from corpusdb.store.entries import end_entries, reserve_entries
from corpusdb.store.labellers import StoredLabeller, labeller_for
from corpusdb.store.sentences import count_sentences, sentence_batches
from corpusdb.store.versions import find_version

BATCH_SIZE = 1000
MANY_BATCHES = 6
"""With fewer than this, starting processes takes about as long as it saves."""


def label(
    store: Store,
    settings: LabelSettings,
    workers: Workers,
    progress: Progress,
    message: str | None,
    own: Labeller | None = None,
) -> JobResult:
    """Label with the stored labeller that the settings name, or with the caller's `own`."""
    tally = Tally()
    with store.writing() as session:
        scope = scope_of(session, settings.corpora)
        lang = known_language(session, settings.lang, scope)
        labeller: Labeller | StoredLabeller
        if own:  # It may hold a GPU or count its calls, so it is copied only on request.
            labeller, model, trained_on = own, settings.labeller, None
            workers = replace(workers, jobs=workers.jobs or 1)
        else:
            labeller = labeller_for(session, lang, settings.labeller, "--labeller")
            model, trained_on = labeller.facts["sha256"], labeller.facts["trained_on"]
        settings = replace(settings, lang=lang, trained_on=trained_on)
        predicates = find_version(session, settings.predicates) if settings.predicates else None
        inputs = {"predicates": str(predicates)} if predicates else {}
        draft = open_draft(session, settings.into, "label", asdict(settings), inputs)
        uncovered = f"sentence that {predicates} does not cover"

        def due() -> Iterator[Due[Plan]]:
            for ids in sentence_batches(session, scope, lang, BATCH_SIZE):
                work = plan(session, model, predicates, draft, ids)
                tally.skipped[uncovered] += len(work.uncovered)
                ended = [work.done[i].id for i in work.uncovered if i in work.done]
                end_entries(session, draft, ended)
                progress.advance(len(ids) - len(work.inputs))
                if size := len(work.inputs):
                    yield Due(work, reserve_entries(session, size), size)

        progress.start("Labelling", total := count_sentences(session, scope, lang))
        if first := next(batches := due(), None):  # with nothing to do, the compiler is not loaded
            from corpusdb.compiled import announcing_compilation

            work, batches = Labelling(draft, labeller, bool(predicates)), chain([first], batches)
            with announcing_compilation(progress):
                tally.add(
                    write_batches(store, session, work, batches, workers, MANY_BATCHES, progress)
                )
        if predicates and tally.skipped[uncovered] == total:
            raise CorpusdbError(f"{predicates} has no frames in {lang}. Leave --predicates out.")
        return conclude(session, draft, "label", tally, message=message)
