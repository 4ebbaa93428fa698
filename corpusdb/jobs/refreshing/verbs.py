"""The verbs that `refresh` can run again. Each counts its work as the job itself would."""

from dataclasses import replace

from corpusdb.errors import CorpusdbError
from corpusdb.jobs.aligning import inputs as align_inputs
from corpusdb.jobs.aligning.settings import AlignSettings
from corpusdb.jobs.labelling.plan import LabelSettings, plan
from corpusdb.jobs.refreshing.recipe import Backlog, Recipe, Verb
from corpusdb.jobs.rules.plan import Inputs, RuleSettings
from corpusdb.jobs.workers import Workers
from corpusdb.progress import Progress
from corpusdb.results import JobResult
from corpusdb.store.catalog import scope_of
from corpusdb.store.database import Store
from corpusdb.store.entries import find_entries
from corpusdb.store.jobs import settings_of
from corpusdb.store.labellers import find_labeller
from corpusdb.store.models import aligner_parts
from corpusdb.store.pairs import pair_id_batches, read_pairs
from corpusdb.store.schema import OPEN
from corpusdb.store.sentences import sentence_batches
from corpusdb.store.session import Session
from corpusdb.store.versions import Version, find_version


def _align_backlog(session: Session, recipe: Recipe, done: Version, progress: Progress) -> Backlog:
    settings, langs = AlignSettings(**recipe.settings), recipe.langs
    by_dictionary = settings.method == "dictionary"
    if by_dictionary:
        dictionaries = align_inputs.named_dictionaries(session, settings.dictionaries, langs)
        digest = align_inputs.dictionary_recipe(dictionaries, langs, settings.window)
    else:
        parts = aligner_parts(session, done.layer_id, langs, OPEN)
        digest = align_inputs.statistical_inputs(parts, settings.symmetrise) if parts else -1
    new = changed = 0
    for ids in pair_id_batches(session, recipe.bitext(session)):
        linked, inputs = find_entries(session, done, "links", ids), dict.fromkeys(ids, digest)
        if by_dictionary:
            pairs = read_pairs(session, ids, settings.source)
            inputs = align_inputs.dictionary_inputs(session, digest, pairs)
        new += len(ids) - len(linked)
        changed += sum([entry.inputs != inputs[pair_id] for pair_id, entry in linked.items()])
        progress.advance(len(ids))
    return Backlog(new, changed)


def _align(
    store: Store, recipe: Recipe, workers: Workers, progress: Progress, message: str | None
) -> JobResult:
    settings = AlignSettings(**recipe.settings)
    if settings.method == "dictionary":
        from corpusdb.jobs.aligning.dictionary import align as align_with_dictionary

        return align_with_dictionary(store, settings, workers, progress, message, by_name=True)
    from corpusdb.jobs.aligning.statistical import align

    if recipe.job.finished:  # An interrupted job is taken up only by the very same settings.
        settings = replace(settings, retrain=False)
        with store.reading() as session:
            layer_id = find_version(session, recipe.layer).layer_id
            if parts := aligner_parts(session, layer_id, recipe.langs, OPEN):
                # Other dictionaries than the model's own would retrain it.
                trained_with = settings_of(session, parts[0].job_id).get("dictionaries", [])
                settings = replace(settings, dictionaries=trained_with)
    return align(store, settings, workers, progress, message, by_name=True)


def _project_backlog(
    session: Session, recipe: Recipe, done: Version, progress: Progress
) -> Backlog:
    from corpusdb.jobs.projecting.job import ProjectSettings
    from corpusdb.jobs.projecting.methods import prepare_method
    from corpusdb.jobs.projecting.plan import Planner, recipes_for
    from corpusdb.jobs.projecting.verdicts import Verdicts

    settings, bitext = ProjectSettings(**recipe.settings), recipe.bitext(session)
    read = {key: find_version(session, name) for key, name in recipe.inputs.items()}
    source, alignment = read["from_layer"], read["alignment"]
    choice = (settings.method, settings.filters, read.get("train_on"))
    method = prepare_method(session, bitext, source, alignment, *choice, progress)
    wordnets = Verdicts(session, bitext.target_lang).inputs
    recipes = recipes_for(method.digest, settings.min_confidence, wordnets)
    planner = Planner(bitext, source, alignment, recipes)
    new = changed = 0
    for ids in pair_id_batches(session, bitext):
        work = planner.plan(session, done, read_pairs(session, ids, bitext.source_lang))
        new += len(work.fresh)
        changed += len((work.tasks.keys() | work.orphans.values()) - work.fresh)
        progress.advance(len(ids))
    return Backlog(new, changed)


def _project(
    store: Store, recipe: Recipe, workers: Workers, progress: Progress, message: str | None
) -> JobResult:
    from corpusdb.jobs.projecting.job import ProjectSettings, project

    return project(store, ProjectSettings(**recipe.settings), workers, progress, message)


def _label_backlog(session: Session, recipe: Recipe, done: Version, progress: Progress) -> Backlog:
    settings = LabelSettings(**recipe.settings)
    model = settings.labeller
    if not settings.is_plugged_in:
        model = find_labeller(session, model).facts["sha256"]
    predicates = find_version(session, settings.predicates) if settings.predicates else None
    new = changed = 0
    for ids in sentence_batches(session, scope_of(session, recipe.corpora), settings.lang):
        work = plan(session, model, predicates, done, ids)
        new += len(work.inputs.keys() - work.done.keys())
        changed += len(work.done.keys() & {*work.inputs, *work.uncovered})
        progress.advance(len(ids))
    return Backlog(new, changed)


def _label(
    store: Store, recipe: Recipe, workers: Workers, progress: Progress, message: str | None
) -> JobResult:
    from corpusdb.jobs.labelling.label import label

    settings = LabelSettings(**recipe.settings)
    if settings.is_plugged_in:
        raise CorpusdbError(
            f"'{settings.labeller}' is a labeller of your own. Pass it to `Database.label` again."
        )
    return label(store, settings, workers, progress, message)


def _rules_backlog(session: Session, recipe: Recipe, done: Version, progress: Progress) -> Backlog:
    inputs, bitext = Inputs.named(session, RuleSettings(**recipe.settings)), recipe.bitext(session)
    new = changed = 0
    for ids in pair_id_batches(session, bitext):
        now, old = (
            inputs.fingerprints(session, bitext, ids),
            find_entries(session, done, "rules", ids),
        )
        new += len(now.keys() - old.keys())
        changed += sum(now.get(pair_id) != entry.inputs for pair_id, entry in old.items())
        progress.advance(len(ids))
    return Backlog(new, changed)


def _rules(
    store: Store, recipe: Recipe, workers: Workers, progress: Progress, message: str | None
) -> JobResult:
    from corpusdb.jobs.rules.extract import extract_rules

    return extract_rules(store, RuleSettings(**recipe.settings), workers, progress, message)


VERBS = {
    "rules extract": Verb(("rules",), _rules_backlog, _rules, "the syntax changed"),
    "label": Verb(
        ("frames",), _label_backlog, _label, "the labeller or syntax changed", "sentence"
    ),
    "align": Verb(("links",), _align_backlog, _align, "the model or the lemmas changed"),
    "project": Verb(
        ("frames", "senses"), _project_backlog, _project, "syntax, pairing or a wordnet changed"
    ),
}
