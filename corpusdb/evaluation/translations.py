"""BLEU and TER by sacrebleu, added up sentence by sentence. The text is taken as tokenised."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from sacrebleu.metrics.bleu import BLEU
from sacrebleu.metrics.ter import TER

Statistics = NDArray[np.float64]


class Score(NamedTuple):
    value: float
    """In points, as sacrebleu prints it."""
    signature: str


def statistics_of(translations: Sequence[str], references: Sequence[str]) -> Statistics:
    """What the scores of a whole text are computed from. Those of its parts add up."""
    bleu = _bleu().corpus_score(translations, [references])
    ter = TER().corpus_score(translations, [references])
    lengths = (bleu.sys_len, bleu.ref_len, ter.num_edits, ter.ref_length)
    return np.array([*bleu.counts, *bleu.totals, *lengths], float)


def scores_of(parts: Sequence[Statistics]) -> dict[str, Score]:
    """`bleu`, `ter`, and `ter_bleu`, which is (TER - BLEU) / 2."""
    *counts, length, reference_length, edits, words = map(int, np.sum(parts, axis=0).tolist())
    bleu = BLEU.compute_bleu(counts[:4], counts[4:], length, reference_length, "exp").score
    ter = 100 * edits / words if words else 100.0 * bool(edits)
    signatures = _signature(_bleu()), _signature(TER())
    return {
        "bleu": Score(bleu, signatures[0]),
        "ter": Score(ter, signatures[1]),
        "ter_bleu": Score((ter - bleu) / 2, " ".join(signatures)),
    }


def _bleu() -> BLEU:
    return BLEU(tokenize="none", force=True)


def _signature(metric: BLEU | TER) -> str:
    metric.corpus_score([""], [[""]])  # it learns the number of references by scoring
    return f"{type(metric).__name__}|{metric.get_signature()}"
