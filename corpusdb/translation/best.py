"""The best distinct translations in a chart, found lazily (Huang and Chiang 2005, algorithm 3).

A derivation is an edge with a derivation for each of its gaps. Those of an item wait in one linked
list until they are taken; the ones that spell something new then form a second list, best first.
"""

from typing import NamedTuple

import numpy as np

from corpusdb.compiled import compiled
from corpusdb.translation.chart import (
    EDGES,
    FIRST_CHILD,
    ITEM,
    ITEMS,
    LOG_CHANCE,
    OWN_SCORE,
    RULE,
    Chart,
)
from corpusdb.translation.language_model import MIXER, Longs, extend
from corpusdb.translation.rule_table import FIRST_GAP, NONE, SECOND_GAP, Doubles, Targets

EDGE, FIRST, SECOND, NEXT, TEXT, SHIFT = range(6)
"""The columns of `rows`. TEXT is a hash of the words, to which SHIFT lets more be added."""
WAITING, BEST, LAST, TAKEN = range(4)
"""The columns of `lists`. TAKEN is the last derivation taken, or NONE once all have been."""
STEP_RULE, START, STOP, PARENT, SLOT = range(5)
"""The columns of unfolded steps. SLOT is 0 or 1: which of its parent's gaps the step fills."""


class Derivations(NamedTuple):
    size: Longs
    rows: Longs
    scores: Doubles
    lists: Longs
    """By item."""


def room_for(chart: Chart, more: int) -> Derivations:
    capacity = chart.sizes[EDGES] + more
    lists = np.full((chart.sizes[ITEMS], 4), NONE)
    return Derivations(
        np.zeros(1, np.int64), np.empty((capacity, 6), np.int64), np.empty(capacity), lists
    )


@compiled
def find_best(chart: Chart, spellings: Targets, found: Derivations, wanted: int) -> bool:
    """List up to `wanted` derivations of the goal. False if there is too little room."""
    rows, lists = found.rows, found.lists
    for edge in range(chart.sizes[EDGES]):
        first, second = chart.edges[edge, FIRST_CHILD], chart.edges[edge, FIRST_CHILD + 1]
        for child in (first, second):
            if child != NONE and lists[child, BEST] == NONE:
                _take(chart, spellings, found, child)
        first = NONE if first == NONE else lists[first, BEST]
        _offer(chart, found, edge, first, NONE if second == NONE else lists[second, BEST])
    _take(chart, spellings, found, len(lists) - 1)
    for _ in range(wanted - 1):
        asked = [len(lists) - 1]
        while asked:
            item = asked[-1]
            if lists[item, TAKEN] == NONE:
                asked.pop()
                continue
            taken = lists[item, TAKEN]
            edge, first, second = rows[taken, EDGE], rows[taken, FIRST], rows[taken, SECOND]
            # The first gap moves on only while the second is at its best, so nothing comes twice.
            moves_first = second == NONE or second == lists[_item_of(chart, rows, second), BEST]
            for child in (first if moves_first else NONE, second):
                if child != NONE and rows[child, NEXT] == NONE:
                    below = _item_of(chart, rows, child)
                    if lists[below, TAKEN] != NONE:
                        asked.append(below)
            if asked[-1] != item:
                continue
            if found.size[0] + 2 > len(rows):
                return False
            if moves_first and first != NONE and rows[first, NEXT] != NONE:
                _offer(chart, found, edge, rows[first, NEXT], second)
            if second != NONE and rows[second, NEXT] != NONE:
                _offer(chart, found, edge, first, rows[second, NEXT])
            if _take(chart, spellings, found, item):
                asked.pop()
    return True


@compiled
def _item_of(chart: Chart, rows: Longs, derivation: int) -> int:
    return int(chart.edges[rows[derivation, EDGE], ITEM])


@compiled
def _offer(chart: Chart, found: Derivations, edge: int, first: int, second: int) -> None:
    new, item, rows = found.size[0], chart.edges[edge, ITEM], found.rows
    rows[new, EDGE], rows[new, FIRST], rows[new, SECOND] = edge, first, second
    rows[new, NEXT], found.lists[item, WAITING] = found.lists[item, WAITING], new
    found.scores[new] = chart.edge_scores[edge, OWN_SCORE]
    for child in (first, second):
        found.scores[new] += 0.0 if child == NONE else found.scores[child]
    found.size[0] += 1


@compiled
def _take(chart: Chart, spellings: Targets, found: Derivations, item: int) -> bool:
    """Take an item's best waiting derivation, and say whether it spells something new."""
    rows, lists = found.rows, found.lists
    best = lists[item, TAKEN] = lists[item, WAITING]
    if best == NONE:
        return False
    before, at = NONE, best
    while rows[at, NEXT] != NONE:
        if found.scores[rows[at, NEXT]] >= found.scores[best]:
            before, best = at, rows[at, NEXT]
        at = rows[at, NEXT]
    if before == NONE:
        lists[item, WAITING] = rows[best, NEXT]
    else:
        rows[before, NEXT] = rows[best, NEXT]
    lists[item, TAKEN], rows[best, NEXT] = best, NONE
    _spell(spellings, rows, best, chart.edges[rows[best, EDGE], RULE])
    at = lists[item, BEST]
    while at != NONE:
        if rows[at, TEXT] == rows[best, TEXT]:
            return False
        at = rows[at, NEXT]
    if lists[item, BEST] == NONE:
        lists[item, BEST] = best
    else:
        rows[lists[item, LAST], NEXT] = best
    lists[item, LAST] = best
    return True


@compiled
def _spell(spellings: Targets, rows: Longs, derivation: int, rule: int) -> None:
    text, shift = 0, 1
    for symbol in spellings.symbols[spellings.bounds[rule] : spellings.bounds[rule + 1]]:
        if symbol >= 0:
            text, shift = text * MIXER + extend(0, symbol), shift * MIXER
        elif symbol >= SECOND_GAP:
            child = rows[derivation, FIRST + FIRST_GAP - symbol]
            text, shift = text * rows[child, SHIFT] + rows[child, TEXT], shift * rows[child, SHIFT]
    rows[derivation, TEXT], rows[derivation, SHIFT] = text, shift


@compiled
def unfold(
    chart: Chart, spellings: Targets, rows: Longs, derivation: int, steps: Longs, words: Longs
) -> tuple[int, int, float]:
    """Write the steps, parents first, and each word's step and place in `spellings`.

    Returns the number of steps and of words, and the log10 chance of the words.
    """
    step_count = word_count = 0
    log_chance = 0.0
    due = [(derivation, step_count + NONE, word_count)]
    while due:
        own, parent, place = due.pop()
        if own == NONE:
            words[word_count, 0], words[word_count, 1] = parent, place
            word_count += 1
            continue
        edge = rows[own, EDGE]
        item, rule = chart.edges[edge, ITEM], chart.edges[edge, RULE]
        step = steps[step_count]
        step[STEP_RULE], step[PARENT], step[SLOT] = rule, parent, place
        step[START], step[STOP] = chart.spans[item, 0], chart.spans[item, 1]
        log_chance += chart.edge_scores[edge, LOG_CHANCE]
        for at in range(spellings.bounds[rule + 1] - 1, spellings.bounds[rule] - 1, -1):
            symbol = spellings.symbols[at]
            if symbol >= 0:
                due.append((NONE, step_count, at))
            elif symbol >= SECOND_GAP:
                due.append((rows[own, FIRST + FIRST_GAP - symbol], step_count, FIRST_GAP - symbol))
        step_count += 1
    return step_count, word_count, log_chance
