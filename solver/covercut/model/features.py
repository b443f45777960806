"""The features of a problem, and which of them each reduction supports.

Never add to these sets. Teach a new constraint or objective to one engine or reduction at a
time, and name it in that one's row, here or in the table of engines. The others then decline it.
"""

BASIC = frozenset({"edge cut", "sizes", "unequal limits", "min_size", "pin", "apart", "unrounded"})
SIDE = frozenset({"resources", "allowed", "max_moves", "connected"})
ZONES = frozenset({"zones", "apart_zones"})
NETS = frozenset({"nets"})

REDUCTIONS = {
    "twins": BASIC | SIDE | ZONES,
    "part symmetry": BASIC | SIDE | ZONES | NETS,
    "clipping": BASIC | SIDE | ZONES | NETS,
    "anchors": BASIC - {"unrounded"} | SIDE - {"connected"} | NETS,
    "counting bound": BASIC | SIDE | ZONES,
}
