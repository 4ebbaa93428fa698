"""`parse`: lemmas, tags and dependencies for the sentences that this model has not seen."""

import hashlib
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice
from typing import NamedTuple

from corpusdb.jobs.batches import batched
from corpusdb.jobs.running import Tally
from corpusdb.jobs.workers import Workers
from corpusdb.model import Sentence
from corpusdb.parsing.columns import Columns, open_columns, with_columns
from corpusdb.parsing.udpipe import model_file, parse_batch
from corpusdb.progress import Progress
from corpusdb.results import JobResult
from corpusdb.store.catalog import Scope, known_language, scope_of
from corpusdb.store.database import Store
from corpusdb.store.jobs import finish_job, start_job
from corpusdb.store.parses import Origin, Parser, read_as_ingested, replace_analyses, syntax_origins
from corpusdb.store.sentences import count_sentences, sentence_batches
from corpusdb.store.session import Session

BATCH_SIZE = 100
MAX_TOKENS = 1000
MANY_BATCHES = 5
"""With fewer than this, starting processes takes about as long as it saves."""


@dataclass(frozen=True)
class ParseSettings:
    lang: str
    model: str
    corpora: Sequence[str] = ()
    replace: bool = False


class _Due(NamedTuple):
    sentence_id: int
    origin: Origin
    sentence: Sentence


def parse(
    store: Store, settings: ParseSettings, progress: Progress, jobs: int | None = None
) -> JobResult:
    workers, parser, tally = Workers(jobs), _checked_parser(settings), Tally()
    with store.writing() as session:
        scope = scope_of(session, settings.corpora)
        lang = known_language(session, settings.lang, scope)
        progress.start("Parsing", count_sentences(session, scope, lang))
        batches = batched(_due(session, scope, lang, parser, tally, progress), BATCH_SIZE)
        first = list(islice(batches, MANY_BATCHES))
        if not first:
            return tally.result("parse", False)
        recorded = {"lang": lang, "corpora": settings.corpora, **parser._asdict()}
        job_id = start_job(session, "parse", recorded)
        tasks = ((batch, [due.sentence.tokens for due in batch]) for batch in chain(first, batches))
        with closing(
            workers.map(partial(parse_batch, parser.model), tasks, MANY_BATCHES)
        ) as results:
            for batch, parsed in results:
                _store(session, job_id, parser, batch, parsed)
                session.commit()
                tally.counts["sentences"] += len(batch)
                tally.counts["tokens"] += sum([due.origin.length for due in batch])
                progress.advance(len(batch))
        finish_job(session, job_id, tally.skips())
        return tally.result("parse", True)


def _checked_parser(settings: ParseSettings) -> Parser:
    path = model_file(settings.model)
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()
    return Parser(str(path), digest, settings.replace)


def _due(
    session: Session, scope: Scope, lang: str, parser: Parser, tally: Tally, progress: Progress
) -> Iterator[_Due]:
    """The sentences to parse, as they were ingested. The others are counted on the way."""
    for ids in sentence_batches(session, scope, lang):
        due = {}
        for sentence_id, origin in syntax_origins(session, ids).items():
            if reason := _reason_to_skip(origin, parser):
                tally.skipped[reason] += 1
            elif not _is_done(origin, parser):
                due[sentence_id] = origin
        progress.advance(len(ids) - len(due))
        sentences = read_as_ingested(session, due)
        yield from (_Due(i, due[i], sentences[i]) for i in ids if i in due)


def _reason_to_skip(origin: Origin, parser: Parser) -> str | None:
    if not origin.length:
        return "empty sentence"
    if origin.length > MAX_TOKENS:
        return f"sentence of more than {MAX_TOKENS:,} tokens"
    if origin.parser is None and not open_columns(origin.ingested, parser.replace):
        return "sentence ingested with every column (--replace overwrites them)"
    return None


def _is_done(origin: Origin, parser: Parser) -> bool:
    """Whether this model has already written every column that it may write now."""
    last = origin.parser
    if last is None or last.model_sha256 != parser.model_sha256:
        return False
    written = set(open_columns(origin.ingested, last.replace))
    return written.issuperset(open_columns(origin.ingested, parser.replace))


def _store(
    session: Session, job_id: int, parser: Parser, batch: Sequence[_Due], parsed: Sequence[Columns]
) -> None:
    items = []
    for (sentence_id, origin, sentence), columns in zip(batch, parsed, strict=True):
        names = open_columns(origin.ingested, parser.replace)
        items.append((sentence_id, with_columns(sentence, columns, names), origin.digest))
    replace_analyses(session, job_id, items)
