"""`label`: frames and roles from a labeller, for the sentences that need them."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from functools import cache
from typing import TYPE_CHECKING

from corpusdb.errors import CorpusdbError
from corpusdb.jobs.labelling.plan import LabelSettings, Plan, plan
from corpusdb.jobs.running import Tally, conclude
from corpusdb.model import Frame, Role, Sentence
from corpusdb.model.labeller import Labeller
from corpusdb.model.validation import problem_in
from corpusdb.progress import Progress
from corpusdb.results import JobResult
from corpusdb.store.analyses import SYNTAX
from corpusdb.store.annotated import Annotated
from corpusdb.store.catalog import known_language, scope_of
from corpusdb.store.database import Store
from corpusdb.store.drafts import open_draft
from corpusdb.store.entries import end_entries
from corpusdb.store.frames import put_frames, read_frames
from corpusdb.store.labellers import StoredLabeller, labeller_for
from corpusdb.store.models import model_data
from corpusdb.store.parses import syntax_origins
from corpusdb.store.sentences import count_sentences, read_sentences, sentence_batches
from corpusdb.store.session import Session
from corpusdb.store.versions import find_version

if TYPE_CHECKING:
    from corpusdb.labelling.labeller import LinearLabeller

BATCH_SIZE = 1000
MAX_TOKENS = 500

Label = Callable[[Sequence[Sentence], Sequence[Sequence[Frame]] | None], list[list[Frame]]]


def label(
    store: Store,
    settings: LabelSettings,
    progress: Progress,
    message: str | None = None,
    own: Labeller | None = None,
) -> JobResult:
    """Label with the stored labeller that the settings name, or with the caller's `own`."""
    tally = Tally()
    with store.writing() as session:
        scope = scope_of(session, settings.corpora)
        lang = known_language(session, settings.lang, scope)
        stored = None if own else labeller_for(session, lang, settings.labeller, "--labeller")
        settings = replace(settings, lang=lang, trained_on=stored and stored.facts["trained_on"])
        predicates = find_version(session, settings.predicates) if settings.predicates else None
        inputs = {"predicates": str(predicates)} if predicates else {}
        draft = open_draft(session, settings.into, "label", asdict(settings), inputs)
        model = stored.facts["sha256"] if stored else settings.labeller
        run = own.label if own else _loaded_when_needed(session, stored, tally, progress)
        progress.start("Labelling", total := count_sentences(session, scope, lang))
        for ids in sentence_batches(session, scope, lang, BATCH_SIZE):
            work = plan(session, model, predicates, draft, ids)
            tally.skipped[f"sentence that {predicates} does not cover"] += len(work.uncovered)
            end_entries(session, draft, [work.done[i].id for i in work.uncovered if i in work.done])
            if work.inputs:
                put_frames(session, draft, _labelled(session, run, work, bool(predicates), tally))
                _note_other_parser(session, stored, work, tally)
                session.commit()
            progress.advance(len(ids))
        if predicates and tally.skipped[f"sentence that {predicates} does not cover"] == total:
            raise CorpusdbError(f"{predicates} has no frames in {lang}. Leave --predicates out.")
        return conclude(session, draft, "label", tally, message=message)


def _loaded_when_needed(
    session: Session, stored: StoredLabeller | None, tally: Tally, progress: Progress
) -> Label:
    """A job with nothing to do loads neither the model nor the compiler."""
    assert stored is not None

    @cache
    def loaded() -> "LinearLabeller":
        from corpusdb.labelling.labeller import LinearLabeller

        return LinearLabeller.from_bytes(model_data(session, stored.id))

    def run(
        sentences: Sequence[Sentence], predicates: Sequence[Sequence[Frame]] | None
    ) -> list[list[Frame]]:
        from corpusdb.compiled import announcing_compilation

        used = {loaded().syntax_for(sentence) for sentence in sentences}
        if "tokens" in used and len(loaded().syntax) > 1:
            better = " or ".join(name for name in loaded().syntax if name != "tokens")
            tally.warnings.append(
                f"Sentences without the syntax that '{stored.name}' learnt from ({better}) were "
                "labelled from their words alone, which is less accurate. See `corpusdb parse`."
            )
        with announcing_compilation(progress):
            return loaded().label(sentences, predicates)

    return run


def _labelled(
    session: Session, run: Label, work: Plan, are_given: bool, tally: Tally
) -> list[Annotated]:
    sentences = read_sentences(session, work.inputs, SYNTAX)
    ids = [i for i in work.inputs if 0 < len(sentences[i].tokens) <= MAX_TOKENS]
    too_long = sum(len(sentence.tokens) > MAX_TOKENS for sentence in sentences.values())
    tally.skipped[f"sentence of more than {MAX_TOKENS} tokens"] += too_long
    predicates = None
    if are_given:
        known = read_frames(session, [work.given[i].id for i in ids])
        predicates = [
            [
                Frame(f.name, f.target, [], f.head, f.unit)
                for f in known[work.given[i].id]
                if f.positions
            ]
            for i in ids
        ]
    found = list(run([sentences[i] for i in ids], predicates)) if ids else []
    if len(found) != len(ids):
        raise CorpusdbError(
            f"The labeller gave {len(found)} results for {len(ids)} sentences. "
            "It must return one list of frames for each."
        )
    for sentence_id, frames in zip(ids, found, strict=True):
        sentence = sentences[sentence_id]
        sentence.frames = list(map(_plain, frames))
        if problem := problem_in(Sentence(sentence.tokens, frames=sentence.frames)):
            raise CorpusdbError(
                f"The labeller erred in sentence {sentence.key}: {problem}. Mend it."
            )
        roles = sum(len(frame.roles) for frame in frames)
        tally.counts.update(sentences=1, frames=len(frames), roles=roles)
    return [Annotated(i, sentences[i], inputs=inputs) for i, inputs in work.inputs.items()]


def _plain(frame: Frame) -> Frame:
    """A copy in Python's own types, whatever a plugged-in labeller used."""

    def marks(span: Sequence[int], head: int | None) -> tuple[tuple[int, ...], int | None]:
        return tuple(sorted(set(map(int, span)))), None if head is None else int(head)

    def rounded(confidence: float | None) -> float | None:
        return None if confidence is None else round(float(confidence), 4)

    roles = [
        Role(str(role.name), *marks(role.tokens, role.head), role.null, rounded(role.confidence))
        for role in frame.roles
    ]
    target, head = marks(frame.target, frame.head)
    return Frame(str(frame.name), target, roles, head, frame.unit, True, rounded(frame.confidence))


def _note_other_parser(
    session: Session, stored: StoredLabeller | None, work: Plan, tally: Tally
) -> None:
    if stored is None or "dependencies" not in stored.facts["syntax"]:
        return
    parsers = (origin.dependency_parser for origin in syntax_origins(session, work.inputs).values())
    if any(parser and parser.model_sha256 != stored.facts["parser_sha256"] for parser in parsers):
        tally.warnings.append(
            f"'{stored.name}' learnt from other dependencies than this parser's. It does best when "
            "its training text has been parsed with the same model."
        )
