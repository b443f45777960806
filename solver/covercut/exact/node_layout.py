"""An open node of a search over strings is one line of whole numbers.

They are the hubs placed, a bound on the kept weight, the node's share of the tree, a part for each
hub, and then whatever the search adds. Checkpoints store these lines.
"""

DEPTH, BOUND, SHARE, STRING = 0, 1, 2, 3
WHOLE_TREE = 2**50
