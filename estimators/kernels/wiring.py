"""Any connectivity question as one that has only links: a source must reach some terminals.

A node that can fail becomes an arc from its entrance to its exit. A two-way link that touches one becomes two
arcs that fail independently, which changes nothing, since a search from one source needs at most one of them.
A risk is put in series with each of its members.
"""

from typing import NamedTuple

import numpy as np

from ..model.problems import Connectivity
from .compiling import Flags, Floats, Ints, kernel
from .graph import Graph, link_ends, make_graph
from .population import Circuit, number_outwards


class Wiring(NamedTuple):
    """Wire i is down with its `cause`, which has probability `q`. The first of `terminals` is the source.

    The first `own` wires have cause i, which no other wire shares.
    """

    ends: Ints
    two_way: Flags
    cause: Ints
    q: Floats
    own: int
    node_count: int
    terminals: Ints

    def circuit(self, working: Flags | None = None) -> Circuit:
        """Of the wires that can work, or of those whose causes are given."""
        usable = (self.q < 1 if working is None else working)[self.cause]
        arcs = np.count_nonzero(usable) + np.count_nonzero(usable & self.two_way)
        first = np.zeros((2, self.node_count + 1), np.uint32)
        other, cause = np.empty((2, 2, arcs), np.uint32)
        _list_arcs(np.ascontiguousarray(self.ends), self.two_way, self.cause, usable, first, other, cause)
        order = np.full(self.node_count, self.terminals[0], np.uint32)
        order = order[: number_outwards(first, other, order, np.zeros(len(order), np.bool_))]
        logs = np.full(len(self.q) + 1, -np.inf)
        np.log(self.q, where=self.q > 0, out=logs[:-1])
        return Circuit(first, other, cause, order, self.terminals[1:], -logs)

    def joins(self, working: Flags) -> bool:
        """Whether the source reaches every terminal when just these causes spare their wires."""
        return bool(np.isin(self.terminals, self.circuit(working).order).all())

    def isolation(self) -> Floats:
        """For each terminal, at most the probability that all its wires in, or the source's out, fail."""
        cost = -np.log(np.maximum(self.q[self.cause], 1e-300))
        tails, heads = self.ends.T
        inward, outward, back_in, back_out = (
            np.bincount(ends, cost * used * (tails != heads), self.node_count)
            for used in (1, self.two_way)
            for ends in (heads, tails)
        )
        costs = (inward + back_out)[self.terminals]
        costs[0] = (outward + back_in)[self.terminals[0]]
        return np.where(costs < -np.log(1e-300), np.exp(-costs), 0.0)

    def towards_source(self) -> Graph:
        """With each wire turned round and the source last, as `trees.cutter` wants it. Risks never occur."""
        q = np.zeros(len(self.cause))
        q[: self.own] = self.q[: self.own]
        return make_graph(self.ends[:, ::-1], q, np.zeros(self.node_count), self.terminals[::-1])


@kernel
def _list_arcs(
    ends: Ints, two_way: Flags, causes: Ints, usable: Flags, first: Ints, other: Ints, cause: Ints
) -> None:
    """A counting sort for each row of a `Circuit`: a node's wires as they are drawn, then those turned."""
    for side in range(2):
        for wire in range(len(ends)):
            first[side, ends[wire, side]] += usable[wire]
            first[side, ends[wire, 1 - side]] += usable[wire] and two_way[wire]
        for node in range(1, first.shape[1]):
            first[side, node] += first[side, node - 1]
        for turned in range(1, -1, -1):
            for wire in range(len(ends) - 1, -1, -1):
                if usable[wire] and (two_way[wire] or not turned):
                    node = ends[wire, side ^ turned]
                    first[side, node] -= 1
                    other[side, first[side, node]] = ends[wire, 1 - (side ^ turned)]
                    cause[side, first[side, node]] = causes[wire]


def wiring_of(problem: Connectivity, *, scenarios: bool = False) -> Wiring:
    """Exclusive risks are left out, or with `scenarios` are taken as independent."""
    network, index = problem.network, problem.network.index
    ends, q = link_ends(network), network.q
    two_way = ~np.array([link.one_way for link in network.links], dtype=np.bool_)
    terminals = np.array([index[node] for node in problem.terminals], np.uint32)
    risks = [risk for risk in network.risks if risk.matters and (scenarios or not risk.exclusive)]
    if not risks and not network.node_q:
        return Wiring(ends, two_way, np.arange(len(q)), q, len(q), len(index), terminals)
    frail = list(dict.fromkeys([*network.node_q, *(node for risk in risks for node in risk.nodes)]))
    entrances = np.array([index[node] for node in frail], dtype=np.int32)
    exits = np.arange(len(index))
    exits[entrances] = len(index) + np.arange(len(frail))
    doubled = (exits[ends] != ends).any(axis=1)
    doubled[[link for risk in risks for link in risk.links]] = True
    doubled &= two_way
    arcs = np.concatenate((ends, ends[doubled, ::-1]))
    arcs[:, 0] = exits[arcs[:, 0]]
    wires = np.concatenate((arcs, np.column_stack((entrances, exits[entrances])))).tolist()
    chances = [*q.tolist(), *q[doubled].tolist(), *(network.node_q.get(node, 0.0) for node in frail)]
    own, causes, nodes = len(wires), list(range(len(wires))), len(index) + len(frail)
    opposite = len(q) + np.cumsum(doubled) - 1
    inside = {node: len(arcs) + place for place, node in enumerate(frail)}
    for risk in risks:
        occurs = len(chances)
        chances.append(risk.q)
        backs = [opposite[link] for link in risk.links if doubled[link]]
        for wire in (*risk.links, *backs, *(inside[node] for node in risk.nodes)):
            head, wires[wire][1] = wires[wire][1], nodes
            wires.append([nodes, head])
            causes.append(occurs)
            if risk.hit < 1:
                wires.append([nodes, head])
                causes.append(len(chances))
                chances.append(risk.hit)
            nodes += 1
    both_ways = np.zeros(len(wires), np.bool_)
    both_ways[: len(q)] = two_way & ~doubled
    terminals[1:] = exits[terminals[1:]]
    return Wiring(
        np.array(wires, np.int32), both_ways, np.array(causes), np.array(chances), own, nodes, terminals
    )
