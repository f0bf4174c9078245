"""The part of an unreliability that is certain: disjoint events around the likeliest cuts."""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from ...kernels.compiling import Ints
from ...kernels.graph import Graph
from ...kernels.trees.bound import Terms, new_terms, sum_likely_cuts
from ...kernels.trees.branching import ZVA
from ...kernels.trees.cutter import terminal_order
from ...kernels.wiring import Wiring
from ...model.memory import allowed_count
from ...running.run import Run
from ..tree import MOST_FLOW_CELLS, NO_DIAGRAM, Tree, make_rule

MOST_TERMS = 20_000
_FEWEST_WIRES_FOR_GREED = 2000
_SEARCHED_WIRES = 1_500_000
# Terms down to these shares of the likeliest cut are listed, for as long as the work allows.
SHARES = (3e-2, 1e-3, 3e-5, 1e-7)


class LikelyCuts(NamedTuple):
    """`terms` have this `probability` together. `whole`: none that was asked for is missing.

    The foremost terms are those down to the first of `SHARES`.
    """

    probability: float = 0.0
    terms: Terms = new_terms(0)
    whole: bool = False
    work: float = 0.0
    foremost_probability: float = 0.0
    foremost_links: Ints = np.zeros(0, np.int32)


def tree_of(wiring: Wiring, order: Ints | None = None) -> Tree | None:
    """The tree of zva, or None if a flow for each terminal would not fit in memory."""
    if len(wiring.terminals) * len(wiring.ends) > allowed_count(MOST_FLOW_CELLS, bytes_each=8):
        return None
    graph = wiring.towards_source()
    rule = make_rule(ZVA, graph, np.arange(len(graph.q)) if order is None else order)
    greedy = len(graph.terminals) == 2 and len(graph.q) >= _FEWEST_WIRES_FOR_GREED
    terminals = terminal_order(graph)
    return Tree(
        _homing(graph, wiring) if greedy else graph, terminals, rule, NO_DIAGRAM, wiring.two_way, greedy
    )


def _homing(graph: Graph, wiring: Wiring) -> Graph:
    """Each node's arcs sorted so that the last leads nearest to the source. A search that always follows that
    one crosses a large network without looking at most of it."""
    place = np.full(wiring.node_count, wiring.node_count)
    outwards = wiring.circuit().order
    place[outwards] = np.arange(len(outwards))
    arcs = np.lexsort((-place[graph.head], graph.head[np.arange(len(graph.head)) ^ 1]))
    return graph._replace(arcs=arcs.astype(np.int32))


def _frailest_terminals(wiring: Wiring) -> Wiring:
    """What cuts off one of these is still a failure."""
    frailest = np.argsort(-wiring.isolation()[1:], kind="stable")[: _SEARCHED_WIRES // len(wiring.ends) + 1]
    return wiring._replace(terminals=wiring.terminals[[0, *(frailest + 1)]])


def list_terms(tree: Tree, share: float, most_work: float, run: Run) -> LikelyCuts:
    """With a `share` of 0, a whole list is the exact unreliability."""
    _, cutter, _, path = tree.workspace(run.cancel.flag)
    room = new_terms(MOST_TERMS)
    _, total, count, whole = sum_likely_cuts(cutter, path, tree.graph.q, share, int(most_work), room)
    run.check()
    parts = (
        room.parent[:count],
        room.branch[:count],
        room.first[: count + 1],
        room.links[: room.first[count]],
    )
    return LikelyCuts(total, Terms(*map(np.copy, parts)), whole, float(cutter.state["work"]) + 3e5)


def likely_cuts(wiring: Wiring, most_work: float, run: Run) -> Generator[None, None, LikelyCuts]:
    """As many as about this much work finds."""
    best, work, tree = LikelyCuts(), 0.0, tree_of(wiring) or tree_of(_frailest_terminals(wiring))
    foremost = best
    for share in SHARES:
        if tree is None or work > most_work / 2:
            break
        found = list_terms(tree, share, most_work - work, run)
        best, work = max(best, found, key=lambda cuts: cuts.probability), work + found.work
        if share == SHARES[0]:
            foremost = found
        yield None
    return best._replace(
        work=work, foremost_probability=foremost.probability, foremost_links=foremost.terms.links
    )
