"""Sentences with their translation, and the links between their words."""

from dataclasses import dataclass
from typing import NamedTuple

from corpusdb.model.sentence import Sentence


class Link(NamedTuple):
    """Two words that translate each other.

    Positions run on through the sentences of a side, as if they were one sentence.
    """

    source: int
    target: int
    confidence: float | None = None
    sure: bool = True
    """False for the "possible" links of a gold standard."""


@dataclass(slots=True)
class Pair:
    """One or more sentences and their translation. `links` is None when it is not aligned."""

    source: list[Sentence]
    target: list[Sentence]
    links: list[Link] | None = None

    @property
    def source_tokens(self) -> list[str]:
        return [token for sentence in self.source for token in sentence.tokens]

    @property
    def target_tokens(self) -> list[str]:
        return [token for sentence in self.target for token in sentence.tokens]
