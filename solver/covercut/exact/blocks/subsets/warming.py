"""Runs every kernel of the method on tiny input, to compile or load it."""

import numpy as np

from covercut.cover.skeleton import build_skeleton
from covercut.exact.blocks.nodes import Node
from covercut.exact.blocks.prices import Query
from covercut.exact.blocks.search import search_node
from covercut.exact.blocks.subsets.pricer import SubsetPricer
from covercut.model.problem import path_problem


def warm_up() -> None:
    path = path_problem(4)
    pricer = SubsetPricer(build_skeleton(path, np.array([False, True, True, False])), "flow")
    rules, prices = pricer.first_rules(), pricer.first_prices()
    query = Query(rules, prices, np.array([-(2**40)]), True)
    blocks = pricer.price_exactly(query, pricer.all_branches()).blocks
    search_node(pricer, Node.root(pricer, 3, np.sort(blocks)), -1)
