"""The word senses of one sentence against its gold."""

from corpusdb.evaluation.matching import Matching, match, overlap
from corpusdb.model import Sense, Sentence


def match_senses(gold: Sentence, predicted: Sentence) -> dict[str, Matching[Sense]]:
    """Compare two annotations of the same tokens.

    - `senses`: the same tokens and a shared id.
    - `senses.partial`: overlapping tokens and a shared id.
    """
    wanted, found = gold.senses or [], predicted.senses or []
    return {
        "senses": match(wanted, found, same_sense),
        "senses.partial": match(wanted, found, overlapping_sense),
    }


def same_sense(gold: Sense, predicted: Sense) -> bool:
    return gold.tokens == predicted.tokens and _share_an_id(gold, predicted)


def overlapping_sense(gold: Sense, predicted: Sense) -> bool:
    return overlap(gold.tokens, predicted.tokens) and _share_an_id(gold, predicted)


def _share_an_id(gold: Sense, predicted: Sense) -> bool:
    return not set(gold.ids).isdisjoint(predicted.ids)
