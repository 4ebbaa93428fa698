"""Which pairs a projection has to redo: those whose fingerprint of inputs has changed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from corpusdb.store.changes import is_traceable, pairs_touched
from corpusdb.store.entries import Entry, find_entries
from corpusdb.store.fingerprint import fingerprint
from corpusdb.store.jobs import settings_of
from corpusdb.store.pairs import Bitext, StoredPair, first_pairs
from corpusdb.store.reading import SENTENCE_KINDS, SentenceKind
from corpusdb.store.sentences import current_analyses
from corpusdb.store.session import Session
from corpusdb.store.versions import Draft, Version, latest_versions, record_of

NOT_ALIGNED = "pair not aligned"


class Task(NamedTuple):
    """One kind of annotation to carry across one pair, onto these of its target sentences."""

    kind: SentenceKind
    targets: tuple[int, ...]
    inputs: int


@dataclass
class Plan:
    """The work on one batch of pairs."""

    tasks: dict[int, list[Task]] = field(default_factory=dict)
    sources: dict[SentenceKind, dict[int, Entry]] = field(default_factory=dict)
    links: dict[int, Entry] = field(default_factory=dict)
    orphans: dict[int, int] = field(default_factory=dict)
    """Entries that have lost their source annotation or their links, each with its pair."""
    fresh: set[int] = field(default_factory=set)
    """Pairs with a task, onto whose sentences nothing was projected before."""
    annotated: int = 0
    unaligned: int = 0
    outranked: int = 0
    """Annotated pairs with a target sentence that an earlier pair projects onto."""


def recipes_for(
    method: int, min_confidence: float, wordnets: Sequence[int]
) -> dict[SentenceKind, int]:
    recipe = fingerprint(method, float(min_confidence))
    return {"frames": recipe, "senses": fingerprint(recipe, wordnets)}


@dataclass(frozen=True)
class Planner:
    bitext: Bitext
    source: Version
    alignment: Version
    recipes: Mapping[SentenceKind, int]
    """For each kind, a fingerprint of the settings and models that decide the result."""

    def plan(self, session: Session, done: Version | Draft, pairs: Sequence[StoredPair]) -> Plan:
        plan = Plan()
        sources = {member for pair in pairs for member in pair.source}
        targets = {member for pair in pairs for member in pair.target}
        annotated = {k: find_entries(session, self.source, k, sources) for k in SENTENCE_KINDS}
        projected = {k: find_entries(session, done, k, targets) for k in SENTENCE_KINDS}
        if not any([*annotated.values(), *projected.values()]):
            return plan
        links = find_entries(session, self.alignment, "links", [pair.id for pair in pairs])
        analyses = current_analyses(session, sources | targets)
        owners = first_pairs(session, self.bitext, targets)
        plan.sources, plan.links = annotated, links
        before = list(projected.values())
        for pair_id, source, target, _ in pairs:
            own = tuple([member for member in target if owners[member] == pair_id])
            syntax = [analyses[member] for member in source + target]
            has_source = False
            for kind in SENTENCE_KINDS:
                found, old = annotated[kind], projected[kind]
                entries = [found[member].id for member in source if member in found]
                has_source |= bool(entries)
                if not entries or pair_id not in links:
                    plan.orphans |= {
                        old[i].id: pair_id for i in own if i in old and old[i].pair_id == pair_id
                    }
                    continue
                inputs = fingerprint(self.recipes[kind], entries, links[pair_id].id, syntax)
                if [member for member in own if member not in old or old[member].inputs != inputs]:
                    plan.tasks.setdefault(pair_id, []).append(Task(kind, own, inputs))
            if pair_id in plan.tasks and not any(i in had for had in before for i in own):
                plan.fresh.add(pair_id)
            if has_source:
                plan.annotated += 1
                plan.unaligned += pair_id not in links
                plan.outranked += own != target
        return plan


def touched_pairs(session: Session, draft: Draft, read: Mapping[str, Version]) -> set[int] | None:
    """The only pairs that can be out of date, if the layer's latest version came from this job.

    `read` has the versions that the job reads, by their names among its inputs. None means all.
    """
    latest = latest_versions(session).get(draft.layer)
    if latest is None:
        return None
    record = record_of(session, latest)
    is_same = record.verb == "project" and record.settings == settings_of(session, draft.job_id)
    if not (is_same and is_traceable(session, latest.job_id, NOT_ALIGNED)):
        return None
    spans = [(int(record.inputs[name].rpartition("@")[2]), now) for name, now in read.items()]
    return pairs_touched(session, latest.job_id, spans)
