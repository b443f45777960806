"""Runs every kernel of the pricer on tiny input, to compile or load it."""

import numpy as np

from covercut.cover.elimination import eliminate_problem
from covercut.exact.blocks.nodes import Node
from covercut.exact.blocks.prices import Query
from covercut.exact.blocks.search import search_node
from covercut.exact.blocks.sets.interior import substitute
from covercut.exact.blocks.sets.screening import usable
from covercut.exact.blocks.trees.pricer import TreePricer
from covercut.model.problem import path_problem


def warm_up() -> None:
    path = path_problem(4)
    elimination = eliminate_problem(path)
    assert elimination is not None
    pricer = TreePricer(path, elimination)
    rules, prices = pricer.first_rules(), pricer.first_prices()
    query = Query(rules, prices, np.array([-(2**40)]), True)
    blocks = pricer.obedient(
        rules, np.sort(pricer.price_exactly(query, pricer.all_branches()).blocks)
    )
    pricer.neighbours(rules, pricer.appraise(prices, blocks), blocks)
    search_node(pricer, Node.root(pricer, 3, blocks), -1)
    usable(pricer.model, blocks)
    substitute(np.ones((1, 1)), np.ones((1, 1)))
