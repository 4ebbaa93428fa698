"""Cutting a sentence into V, NP and PP chunks by its universal or Penn tags."""

from collections.abc import Collection, Sequence
from itertools import pairwise
from typing import NamedTuple

_CLASSES = {
    "verb": "VERB AUX MD VB VBD VBG VBN VBP VBZ",
    "preposition": "ADP IN TO",
    "determiner": "DET DT PDT PRP$ WP$",
    "modifier": "ADJ NUM JJ JJR JJS CD",
    "noun": "NOUN PROPN NN NNS NNP NNPS POS",
    "pronoun": "PRON PRP WP WDT EX",
    "conjunction": "CCONJ CC",
}
_CLASS_OF = {tag: name for name, tags in _CLASSES.items() for tag in tags.split()}
_FOLLOWS = {
    "verb": {"verb"},
    "preposition": {"preposition"},
    "determiner": {"preposition", "determiner"},
    "pronoun": {"preposition"},
    "modifier": {"preposition", "determiner", "pronoun", "modifier"},
    "noun": {"preposition", "determiner", "pronoun", "modifier", "noun"},
}
"""What a word may come after within a chunk."""
_KINDS = {"verb": "V", "preposition": "PP", "conjunction": "CC", "": "O"}


class Chunk(NamedTuple):
    kind: str
    """V, NP, PP, CC for a word such as "and", or O for any other word outside them."""
    start: int
    stop: int


def chunks_of(tags: Sequence[str | None], cuts: Collection[int] = ()) -> list[Chunk]:
    """A chunk also starts at each of `cuts`."""
    classes = [_CLASS_OF.get(tag or "", "") for tag in tags]
    starts = [
        at
        for at, own in enumerate(classes)
        if not at or at in cuts or classes[at - 1] not in _FOLLOWS.get(own, ())
    ]
    bounds = pairwise([*starts, len(tags)])
    return [Chunk(_KINDS.get(classes[start], "NP"), start, stop) for start, stop in bounds]
