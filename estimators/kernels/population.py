"""A population of failed states that is carried forward in time, one bit a state.

Everything is down at time 0, and a cause of failure with probability q is still down at time t with
probability q^t. States whose source reaches every terminal are replaced by copies of the others, and the
product of the shares that survive estimates the unreliability. No cut guides this.

Copies are made to differ by two exact Gibbs moves. A search from the source looks at only some causes, so
all others may be drawn afresh. So may those that a backward search from a lost terminal does not look at.
"""

import math
from typing import NamedTuple

import numpy as np

from .compiling import Flags, Floats, Ints, Words, inlined, kernel
from .random import below, exponential, random_word

FORWARD, BACKWARD = np.int64(0), np.int64(1)
NO_LANE, ALL_LANES, ONE = np.uint64(0), np.uint64(2**64 - 1), np.uint64(1)
# Below this, jumping from failure to failure costs less than comparing bits.
RARE = 0.02


class Circuit(NamedTuple):
    """Arcs, each down with one `cause`. Row FORWARD lists them by tail, and row BACKWARD by head.

    Those of node v are at first[row, v]:first[row, v + 1], and lead to `other`. `order` has the nodes that
    the source can reach, outwards from it. A cause ends at the `rate` -ln q; the last one never occurs.
    """

    first: Ints
    other: Ints
    cause: Ints
    order: Ints
    terminals: Ints
    rate: Floats


class Population(NamedTuple):
    """A row of `down` (by cause) and of `reached` (by node) holds 64 states. The rest is room to work in."""

    down: Words
    reached: Words
    failing: Words
    nothing: Words
    kept: Words
    trial_down: Words
    trial_reached: Words
    lost: Words
    beyond: Words
    changed: Flags
    odds: Floats


def new_population(circuit: Circuit, rows: int) -> Population:
    causes, nodes = len(circuit.rate), circuit.first.shape[1] - 1
    sizes = ((rows, causes), (rows, nodes), rows, max(causes, nodes), causes, causes, nodes, nodes, nodes)
    down, reached, failing, nothing, kept, *trial, lost, beyond = (np.zeros(n, np.uint64) for n in sizes)
    changed, odds = np.zeros(nodes, np.bool_), np.zeros((causes, 3))
    return Population(down, reached, failing, nothing, kept, trial[0], trial[1], lost, beyond, changed, odds)


@kernel
def number_outwards(first: Ints, other: Ints, order: Ints, seen: Flags) -> int:
    """Breadth first from `order[0]`; returns how many nodes that reaches."""
    seen[order[0]] = True
    done, count = 0, 1
    while done < count:
        for arc in range(first[FORWARD, order[done]], first[FORWARD, order[done] + 1]):
            if not seen[other[FORWARD, arc]]:
                seen[other[FORWARD, arc]] = True
                order[count] = other[FORWARD, arc]
                count += 1
        done += 1
    return count


@kernel
def advance(circuit: Circuit, states: Population, now: float, later: float, rng: Words) -> tuple[int, int]:
    """Move all states on to a later time. Returns how many still fail, and the work."""
    _set_odds(circuit, states.odds, now, later)
    survivors = work = 0
    for row in range(len(states.down)):
        down, reached = states.down[row], states.reached[row]
        _mark_looked_at(circuit, FORWARD, reached, states.kept)
        _redraw(states, down, down, np.bool_(True), rng)
        work += _reach_from_source(circuit, states, down, reached) + 14 * len(down)
        states.failing[row] = _cut_off(circuit, reached)
        survivors += _count(states.failing[row])
    return survivors, work


@kernel
def refill(states: Population, rng: Words) -> int:
    """Each state that works becomes a copy of a random one that fails. Some state must fail."""
    work = 0
    for row in range(len(states.down)):
        empty = ~states.failing[row]
        while empty:
            parent, turn = below(rng, len(states.down)), np.uint64(below(rng, 64))
            filled = empty & _turned(states.failing[parent], turn)
            if filled:
                _copy_lanes(states.down[parent], states.down[row], turn, filled)
                _copy_lanes(states.reached[parent], states.reached[row], turn, filled)
                empty &= ~filled
                work += len(states.kept) + len(states.lost)
    return work


@kernel
def stir(circuit: Circuit, states: Population, rng: Words) -> int:
    """Draw afresh all that the first lost terminal does not look at, unless an earlier one is then lost."""
    terminals, work = circuit.terminals, 0
    for row in range(len(states.down)):
        down, reached, start = states.down[row], states.reached[row], below(rng, len(terminals))
        work += _search_from_lost(circuit, states, row, start)
        _mark_looked_at(circuit, BACKWARD, states.lost, states.kept)
        _redraw(states, down, states.trial_down, np.bool_(False), rng)
        work += _reach_from_source(circuit, states, states.trial_down, states.trial_reached) + 14 * len(down)
        earlier, refused = ALL_LANES, NO_LANE
        for place in range(len(terminals)):
            terminal = terminals[(start + place) % len(terminals)]
            earlier &= reached[terminal]
            refused |= earlier & ~states.trial_reached[terminal]
        _copy_lanes(states.trial_down, down, NO_LANE, ~refused)
        _copy_lanes(states.trial_reached, reached, NO_LANE, ~refused)
    return work


@kernel
def find_cuts(circuit: Circuit, states: Population, row: int, costs: Floats, rng: Words) -> tuple[int, int]:
    """Put a minimal cut of each state of a row in `kept`, and its -ln probability in `costs`.

    Returns how many states would outlast the repair of some arc of their cut, and the work.
    """
    reached, lost, beyond, kept = states.reached[row], states.lost, states.beyond, states.kept
    work = _search_from_lost(circuit, states, row, below(rng, len(circuit.terminals)))
    _copy_lanes(lost, beyond, NO_LANE, ALL_LANES)
    work += _flood(circuit, BACKWARD, states.nothing, reached, beyond, states.changed)
    _copy_lanes(states.nothing, kept, NO_LANE, ALL_LANES)
    doubled = NO_LANE
    for node in circuit.order:
        for arc in range(circuit.first[FORWARD, node], circuit.first[FORWARD, node + 1]):
            head = circuit.other[FORWARD, arc]
            crossing = reached[node] & beyond[head]
            kept[circuit.cause[FORWARD, arc]] |= crossing
            doubled |= crossing & ~lost[head]
    for lane in range(64):
        costs[lane] = 0.0
    for cause in range(len(kept)):
        lanes = kept[cause]
        while lanes:
            costs[_count(~lanes & (lanes - ONE))] += circuit.rate[cause]
            lanes &= lanes - ONE
    return _count(doubled), work + 6 * len(kept)


@kernel
def run_out(circuit: Circuit, states: Population, row: int, time_left: float, rng: Words) -> None:
    """After `find_cuts`: put in `trial_down` how the states of a row end if their cuts last."""
    down = states.trial_down
    for cause in range(len(down)):
        down[cause] = states.down[row, cause]
        if time_left > 0 and down[cause]:
            lasts = _draw(math.exp(-circuit.rate[cause] * time_left), down[cause], rng)
            down[cause] = lasts | states.kept[cause]


@kernel
def failing_in(circuit: Circuit, states: Population) -> tuple[np.uint64, int]:
    """The states of `trial_down` that fail in this circuit, and the work."""
    work = _reach_from_source(circuit, states, states.trial_down, states.trial_reached)
    return _cut_off(circuit, states.trial_reached), work


def can_fail(circuit: Circuit, states: Population) -> bool:
    states.trial_down[:] = circuit.rate < np.inf
    return bool(failing_in(circuit, states)[0] & 1)


@kernel
def in_terms(down: Words, terms: tuple[Ints, Ints, Ints, Ints], visited: Words) -> np.uint64:
    """The states that lie in one of these `Terms`."""
    parent, branch, first, links = terms
    found = NO_LANE
    for term in range(len(visited)):
        lanes = ALL_LANES
        if term > 0:
            start = first[parent[term]]
            lanes = visited[parent[term]] & ~down[links[start + branch[term]]]
            for place in range(start, start + branch[term]):
                lanes &= down[links[place]]
        visited[term] = lanes
        for place in range(first[term], first[term + 1]):
            lanes &= down[links[place]]
        found |= lanes
    return found


@kernel
def most_in_dear_cuts(mass: Floats, cost: Floats, least_cost: float, fewest: int) -> float:
    """The largest mass of the states whose cuts cost more, over the rows that have `fewest` such states."""
    most = 0.0
    for row in range(len(mass)):
        total, count = 0.0, 0
        for lane in range(mass.shape[1]):
            if cost[row, lane] > least_cost:
                total, count = total + mass[row, lane], count + 1
        if count >= fewest:
            most = max(most, total)
    return most


@inlined
def _cut_off(circuit: Circuit, reached: Words) -> np.uint64:
    failing = NO_LANE
    for terminal in circuit.terminals:
        failing |= ~reached[terminal]
    return failing


@kernel
def _set_odds(circuit: Circuit, odds: Floats, now: float, later: float) -> None:
    """Of each cause: to stay down until later, to be down then, and the latter as a hazard."""
    rate = stays = chance = hazard = -1.0
    for cause in range(len(odds)):
        if circuit.rate[cause] != rate:
            rate = circuit.rate[cause]
            stays, chance = math.exp(-rate * (later - now)), math.exp(-rate * later)
            hazard = -math.log1p(-chance) if chance < RARE else 0.0
        odds[cause, 0], odds[cause, 1], odds[cause, 2] = stays, chance, hazard


@kernel
def _mark_looked_at(circuit: Circuit, side: int, reached: Words, kept: Words) -> None:
    for cause in range(len(kept)):
        kept[cause] = NO_LANE
    for node in circuit.order:
        if reached[node]:
            for arc in range(circuit.first[side, node], circuit.first[side, node + 1]):
                kept[circuit.cause[side, arc]] |= reached[node]


@kernel
def _redraw(states: Population, before: Words, after: Words, repairing: bool, rng: Words) -> None:
    """Rare failures are the points of one Poisson process laid along all causes."""
    odds, wait = states.odds, exponential(rng)
    for cause in range(len(before)):
        kept, hazard = states.kept[cause], odds[cause, 2]
        down = before[cause] & kept
        if repairing:
            down = _draw(odds[cause, 0], down, rng)
        if odds[cause, 1] >= RARE:
            down |= _draw(odds[cause, 1], ~kept, rng)
        elif ~kept:
            while wait < 64 * hazard:
                down |= ~kept & (ONE << np.uint64(min(int(wait / hazard), 63)))
                wait += exponential(rng)
            wait -= 64 * hazard
        after[cause] = down


@inlined
def _draw(chance: float, lanes: np.uint64, rng: Words) -> np.uint64:
    """Each of these lanes with this chance: uniforms are compared with it one binary digit at a time."""
    digits, drawn = np.uint64(min(chance, 1 - 2.0**-53) * 2.0**64), NO_LANE
    while lanes:
        for _ in range(3):
            differs = random_word(rng)
            drawn |= lanes & differs & np.uint64(np.int64(digits) >> 63)
            lanes &= ~differs
            digits <<= ONE
    return drawn


@kernel
def _reach_from_source(circuit: Circuit, states: Population, down: Words, reached: Words) -> int:
    _copy_lanes(states.nothing, reached, NO_LANE, ALL_LANES)
    reached[circuit.order[0]] = ALL_LANES
    return _flood(circuit, FORWARD, down, states.nothing, reached, states.changed)


@kernel
def _search_from_lost(circuit: Circuit, states: Population, row: int, start: int) -> int:
    """Fill `lost` with the nodes that reach the first lost terminal, counting from `start`."""
    terminals, earlier = circuit.terminals, ALL_LANES
    _copy_lanes(states.nothing, states.lost, NO_LANE, ALL_LANES)
    for place in range(len(terminals)):
        terminal = terminals[(start + place) % len(terminals)]
        states.lost[terminal] = earlier & ~states.reached[row, terminal]
        earlier &= states.reached[row, terminal]
    return _flood(circuit, BACKWARD, states.down[row], states.nothing, states.lost, states.changed)


@kernel
def _flood(circuit: Circuit, side: int, down: Words, walls: Words, reached: Words, changed: Flags) -> int:
    """Spread `reached` over working arcs but not into `walls`, in passes outwards and back."""
    first, other, cause, order = circuit.first[side], circuit.other[side], circuit.cause[side], circuit.order
    for node in order:
        changed[node] = reached[node] != 0
    work, outwards, active = 0, side == FORWARD, True
    while active:
        news = NO_LANE
        for step in range(len(order)):
            node = order[np.uint64(step if outwards else len(order) - 1 - step)]
            if changed[node]:
                changed[node], lanes, end = False, reached[node], first[node + 1]
                work += 8 + 2 * int(np.int64(end - first[node]))
                for arc in range(first[node], end):
                    head = other[arc]
                    gained = lanes & ~(down[cause[arc]] | walls[head] | reached[head])
                    reached[head] |= gained
                    changed[head] |= gained != 0
                    news |= gained
        work, outwards, active = work + 2 * len(order), not outwards, news != 0
    return work


@kernel
def _copy_lanes(source: Words, target: Words, turn: np.uint64, lanes: np.uint64) -> None:
    for place in range(len(target)):
        target[place] = (target[place] & ~lanes) | (_turned(source[place], turn) & lanes)


@inlined
def _turned(word: np.uint64, turn: np.uint64) -> np.uint64:
    return (word << turn) | (word >> ((np.uint64(64) - turn) & np.uint64(63)))


@inlined
def _count(word: np.uint64) -> int:
    count = 0
    while word:
        word &= word - ONE
        count += 1
    return count
