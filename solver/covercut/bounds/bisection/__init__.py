"""The least cut into two parts, by branch and bound on flows.

After Delling, Fleischman, Goldberg, Razenshteyn and Werneck, "An exact combinatorial algorithm for
minimum graph bisection". One flow with a price on size takes the place of their flow and their
packing of trees: it is the best fractional packing, and takes any weights and sizes.
"""
