"""The open nodes of the branch-and-price tree, and their stored form."""

from dataclasses import dataclass, fields, replace
from typing import Any, NamedTuple

import numpy as np

from covercut.base.archive import State
from covercut.base.arrays import Int32s, Int64s
from covercut.exact.blocks.pricer import Pricer
from covercut.exact.blocks.prices import Blocks, Mixture
from covercut.exact.leaves import LeafResults


@dataclass(frozen=True, eq=False)
class Steering:
    """The heuristic state of a node's pricing. No value here can make a bound untrue."""

    prices: Int32s
    promise: float  # the node's bound before it is rounded down, to order the nodes
    leaders: Blocks | None = None  # the few blocks from which the next prices are computed
    temperature: float = 0.0  # the smoothing of the bound; 0 before the first round
    trust: float = 1.0  # how far the prices may move in a round, in temperatures
    misses: int = 0  # how often exact pricing found a better block than local search had
    crowded_gap: float = 0.0  # a gap at which the blocks were too many to enumerate; 0 for none
    centre: Int32s | None = None  # the prices to fall back on, while exact pricing judges `prices`


@dataclass(frozen=True, eq=False)
class Node:
    """The partitions that beat the incumbent and whose blocks obey some rules."""

    rules: Int64s
    blocks: Blocks  # sorted
    most_kept: int  # proved
    steering: Steering
    share: float = 1.0  # of the whole proof
    is_enumerated: bool = False  # whether `blocks` is a pool with every block of those partitions
    aim: int = -1  # with a pool: partitions that keep no more than this belong to another node

    @classmethod
    def root(cls, pricer: Pricer, most_kept: int, pool: Blocks | None = None) -> "Node":
        blocks = pricer.empty_blocks()[:0] if pool is None else pool
        steering = Steering(pricer.first_prices(), float(most_kept))
        return cls(
            pricer.first_rules(), blocks, most_kept, steering, is_enumerated=pool is not None
        )

    def steered(self, blocks: Blocks | None = None, **changes: Any) -> "Node":
        """Return it with these changes to its steering, and these blocks if any are given."""
        blocks = self.blocks if blocks is None else blocks
        return replace(self, blocks=blocks, steering=replace(self.steering, **changes))

    def bounded(self, pricer: Pricer, bound: int) -> "Node":
        """Record a proved bound in fixed point."""
        node = self.steered(promise=min(self.steering.promise, float(bound / pricer.scale)))
        return replace(node, most_kept=min(self.most_kept, pricer.most_kept(bound)))

    def children(self, pricer: Pricer, sides: list[Int64s]) -> list["Node"]:
        leaders, share = self.steering.leaders, self.share / max(1, len(sides))
        return [
            replace(self, rules=rules, share=share).steered(
                pricer.obedient(rules, self.blocks),
                leaders=None if leaders is None else pricer.obedient(rules, leaders),
            )
            for rules in sides
        ]


class PricedNode(NamedTuple):
    """A node after a task of moving its prices."""

    node: Node
    best_profits: Int64s | None  # among the blocks that were met; None until exact pricing is due
    sides: list[Int64s]  # the rules of the two children, should it branch
    work: int = 0
    mixture: Mixture | None = None  # one that is worth rounding

    def gap(self, pricer: Pricer, kept: int) -> int:
        """Return the most reduced cost that a partition may have and keep more than `kept`."""
        assert self.best_profits is not None
        return pricer.bound(self.node.steering.prices, self.best_profits) - pricer.least_bound(kept)


class SearchResult(NamedTuple):
    nodes: list[Node]  # what is left of the node that was searched
    leaves: LeafResults
    work: int


# The fields that are one number, with their keys in a checkpoint.
_PROOF_KEYS = {"most_kept": "most_kept", "share": "share", "is_enumerated": "listed", "aim": "aim"}
_STEERING_KEYS = [entry.name for entry in fields(Steering) if entry.type in (int, float)]


def store_nodes(nodes: list[Node]) -> State:
    """Return one array for each field, and the nodes' blocks end to end."""
    steerings, longest = [n.steering for n in nodes], max((len(n.rules) for n in nodes), default=0)
    columns = {key: [getattr(n, name) for n in nodes] for name, key in _PROOF_KEYS.items()}
    columns |= {key: [getattr(s, key) for s in steerings] for key in ("prices", *_STEERING_KEYS)}
    columns["rules"] = [np.pad(node.rules, (0, longest - len(node.rules))) for node in nodes]
    blocks = np.concatenate([node.blocks for node in nodes] or [np.zeros(0, np.int64)])
    if blocks.dtype == np.int64:
        blocks = blocks.astype(np.min_scalar_type(blocks.max(initial=0)))
    return {key: np.array(column) for key, column in columns.items()} | {
        "blocks": blocks,
        "ends": np.cumsum([len(node.blocks) for node in nodes]),
        "centres": {str(i): s.centre for i, s in enumerate(steerings) if s.centre is not None},
    }


def load_nodes(state: State) -> list[Node]:
    blocks, ends, centres = state["blocks"], state["ends"], state.get("centres", {})
    form = np.int64 if np.issubdtype(blocks.dtype, np.integer) else blocks.dtype
    nodes = []
    for place, own in enumerate(np.split(blocks, ends[:-1]) if len(ends) else ()):
        numbers = {key: state[key].item(place) for key in _STEERING_KEYS}
        steering = Steering(state["prices"][place], centre=centres.get(str(place)), **numbers)
        proof = {name: state[key].item(place) for name, key in _PROOF_KEYS.items() if key in state}
        nodes.append(Node(state["rules"][place], own.astype(form), steering=steering, **proof))
    return nodes
