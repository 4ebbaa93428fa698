"""Which rules apply to a span, given what the chart has for the spans inside it."""

from corpusdb.compiled import compiled
from corpusdb.translation.language_model import Longs
from corpusdb.translation.rule_table import (
    BEGIN,
    CONTINUE,
    FINISH,
    FIRST_RULE,
    GOAL,
    LHS,
    NONE,
    STOP_RULE,
    S,
    Sources,
    X,
)

LABELLED, PLAIN, GLUED = range(3)
"""The stages of a span. The whole sentence has one more, for the goal."""
LABEL, RUN_STOP = range(2)
"""The columns of a chart's `runs`."""

Match = tuple[int, int, int, int, int]
"""A node of the source trie, and the ranges of items for two gaps. A gap that it lacks has NONE."""
_AT_ROOT = (0, NONE, NONE + 1, NONE, NONE + 1)

Cube = tuple[int, int, int, int, int, int, int]
"""A label, and ranges of rules, of items for the first gap and of items for the second."""


@compiled
def _follow(sources: Sources, node: int, symbol: int) -> int:
    """The node that an arc leads to, or NONE."""
    low, high = sources.arc_bounds[node], sources.arc_bounds[node + 1]
    while low < high:
        middle = (low + high) // 2
        if sources.arcs[middle, 0] == symbol:
            return int(sources.arcs[middle, 1])
        low, high = (middle + 1, high) if sources.arcs[middle, 0] < symbol else (low, middle)
    return NONE


@compiled
def matches_of(
    sources: Sources, cells: Longs, runs: Longs, words: Longs, start: int, stop: int
) -> list[Match]:
    partial = [(start, _AT_ROOT)]
    matches = [partial[0][1]][:0]
    while partial:
        at, match = partial.pop()
        if at == stop:
            matches.append(match)
            continue
        node, a, b, c, d = match
        after_word = _follow(sources, node, words[at])  # Numba cannot type this as a walrus
        if after_word != NONE:
            partial.append((at + 1, (after_word, a, b, c, d)))
        first_arc = sources.arc_bounds[node]
        if first_arc == sources.arc_bounds[node + 1] or sources.arcs[first_arc, 0] >= 0:
            continue
        for end in range(at + 1, stop + 1):
            low = cells[at, end, LABELLED, 0]
            while low < cells[at, end, PLAIN, 1]:
                high = runs[low, RUN_STOP]
                after = _follow(sources, node, ~runs[low, LABEL])
                if after != NONE and a == NONE:
                    partial.append((end, (after, low, high, c, d)))
                elif after != NONE:
                    partial.append((end, (after, a, b, low, high)))
                low = high
    return matches


@compiled
def cubes_of(
    sources: Sources,
    cells: Longs,
    runs: Longs,
    matches: list[Match],
    start: int,
    stop: int,
    stage: int,
    max_span: int,
) -> list[Cube]:
    """Only rules for X with words in them are bound by `max_span`."""
    cubes, groups = [(start, start, start, start, start, start, start)][:0], sources.groups
    if stage == LABELLED or (stage == PLAIN and stop - start <= max_span):
        for node, a, b, c, d in matches:
            for group in range(sources.group_bounds[node], sources.group_bounds[node + 1]):
                if (groups[group, LHS] == X) == (stage == PLAIN):
                    rules = groups[group, FIRST_RULE], groups[group, STOP_RULE]
                    cubes.append((groups[group, LHS], rules[0], rules[1], a, b, c, d))
    if stage == PLAIN:
        low = cells[start, stop, LABELLED, 0]
        while low < cells[start, stop, LABELLED, 1]:
            rule, high = sources.conversions[runs[low, LABEL]], runs[low, RUN_STOP]
            if rule != NONE:
                cubes.append((X, rule, rule + 1, low, high, NONE, NONE + 1))
            low = high
    elif stage == GLUED:
        for middle in range(stop):
            a, b = cells[0, middle, GLUED, 0], cells[0, middle, GLUED, 1]
            c, d = cells[middle, stop, PLAIN, 0], cells[middle, stop, PLAIN, 1]
            if c < d and middle:
                cubes.append((S, CONTINUE, CONTINUE + 1, a, b, c, d))
            elif c < d:
                cubes.append((S, BEGIN, BEGIN + 1, c, d, NONE, NONE + 1))
    elif stage > GLUED:
        a, b = cells[0, stop, GLUED, 0], cells[0, stop, GLUED, 1]
        cubes.append((GOAL, FINISH, FINISH + 1, a, b, NONE, NONE + 1))
    return cubes
