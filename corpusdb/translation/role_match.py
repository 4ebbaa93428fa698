"""How far a translation's predicates and roles agree with its source's, through the word links."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from corpusdb.model import Frame, Role, Span
from corpusdb.model.words import word_key

AGREED = 0.8
"""The overlap from which a role counts as consistent."""

Links = Sequence[tuple[int, int]]
_Roles = dict[str, set[int]]


class Mismatch(NamedTuple):
    """A source predicate or role whose words play another part in the translation."""

    predicate: Span
    """In the source."""
    role: str | None
    """None for the predicate itself."""
    words: Span
    """Where its words are in the translation."""
    found: str | None = None
    """The role that most of them have there, for the same predicate."""
    is_confusion: bool = False
    """Whether the source gives that role to other words."""


class Match(NamedTuple):
    score: float | None
    """From 0 to 1; None if no source predicate has a link."""
    mismatches: list[Mismatch]
    suspects: set[int]
    """The translation's words in the mismatches, and in roles that the source lacks."""

    @property
    def swaps(self) -> int:
        """How many pairs of roles have each other's words."""
        confused = {(m.predicate, m.role, m.found) for m in self.mismatches if m.is_confusion}
        return sum((predicate, b, a) in confused for predicate, a, b in confused) // 2


def match_roles(source: Sequence[Frame], translation: Sequence[Frame], links: Links) -> Match:
    """The mean overlap of each source predicate and role with its like in the translation.

    Each counts by its confidence. Overlap is F1 over the words that have links.
    """
    linked_words = {j for _, j in links}
    theirs = [
        _by_name((r.name, linked_words & {*r.positions}) for r in f.roles) for f in translation
    ]
    unexplained = {(index, name) for index, roles in enumerate(theirs) for name in roles}
    reached = total = 0.0
    mismatches: list[Mismatch] = []
    suspects: set[int] = set()
    for frame in source:
        if not (predicate := image(frame.positions, links)):
            continue
        wanted = _by_name((role.name, image(role.positions, links)) for role in frame.roles)
        options = [n for n, other in enumerate(translation) if predicate & {*other.positions}]
        best = max(options, key=lambda n: sum(_overlaps(wanted, theirs[n]).values()), default=None)
        found = {} if best is None else theirs[best]
        if best is None:
            mismatches.append(Mismatch(frame.positions, None, tuple(sorted(predicate))))
            suspects |= predicate
        else:
            reached += _weight(frame)
            unexplained -= {(best, name) for name in wanted}
        total += _weight(frame)
        for name, overlap in _overlaps(wanted, found).items():
            weight = max(_weight(role) for role in frame.roles if role.name == name)
            reached, total = reached + weight * overlap, total + weight
            if overlap < AGREED:
                mismatches.append(_mismatch(frame, name, wanted, found))
                suspects |= wanted[name] | found.get(name, set())
    for index, name in unexplained:
        suspects |= theirs[index][name] | {*translation[index].positions}
    return Match(reached / total if total else None, mismatches, suspects)


def telling_links(source: Sequence[Frame], words: Sequence[str], links: Links) -> Links:
    """Without the links to repeated words, such as articles, that a role can do without.

    Aligners place those by position, which is just what is in doubt.
    """
    counts = Counter(map(word_key, words))
    sure = [(i, j) for i, j in links if counts[word_key(words[j])] == 1]
    needed = {i for span in spans_of(source) if not image(span, sure) for i in span}
    return sorted({*sure, *((i, j) for i, j in links if i in needed)})


def spans_of(frames: Sequence[Frame]) -> list[Span]:
    """Of the predicates and the roles."""
    return [span for f in frames for span in (f.positions, *(role.positions for role in f.roles))]


def image(positions: Span, links: Links) -> set[int]:
    """The words of the translation that these source words are linked to."""
    return {j for i, j in links if i in positions}


def _by_name(roles: Iterable[tuple[str, set[int]]]) -> _Roles:
    words: _Roles = {}
    for name, own in roles:
        if own:
            words.setdefault(name, set()).update(own)
    return words


def _weight(marked: Frame | Role) -> float:
    return 1.0 if marked.confidence is None else marked.confidence


def _overlaps(wanted: _Roles, found: _Roles) -> dict[str, float]:
    return {
        name: 2 * len(words & (own := found.get(name, set()))) / (len(words) + len(own))
        for name, words in wanted.items()
    }


def _mismatch(frame: Frame, name: str, wanted: _Roles, found: _Roles) -> Mismatch:
    words = wanted[name]
    holders = (other for other, own in found.items() if 2 * len(own & words) > len(words))
    holder = next(holders, None)
    is_confusion = holder != name and holder in wanted
    return Mismatch(frame.positions, name, tuple(sorted(words)), holder, is_confusion)
