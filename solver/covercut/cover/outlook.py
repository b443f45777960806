"""Whether to expect a proof, in plain words. The limits are those that the benchmarks show."""

import math

# The most cover, or else the most width, for each outlook.
_OUTLOOKS = (
    (25, 14, "expect a proof, mostly within seconds"),
    (35, 20, "a proof is likely, but may take minutes"),
    (50, 26, "a proof is possible, but may take hours; set a time limit"),
)
_HOPELESS = "expect a good partition and a lower bound, but seldom a proof; set a time limit"
# With many vertices the prices take long to settle, as if the graph were so much wider.
_MANY_VERTICES, _THEIR_WIDTH = 1000, 6
_FEW_NETS, _SOME_NETS = 25, 60  # branching on nets proves so many at any cut, and at a small one
_OF_THE_CUT = "expect a proof of the cut within seconds, but of the connectivity only if it is low"
_IF_FEW_ARE_CUT = "a proof is likely if few nets are cut; set a time limit"


def outlook(vertices: int, cover: float, width: int | None) -> str:
    known = math.inf if width is None else width + _THEIR_WIDTH * (vertices > _MANY_VERTICES)
    return next((text for c, w, text in _OUTLOOKS if cover <= c or known <= w), _HOPELESS)


def net_outlook(vertices: int, nets: int, width: int | None) -> str:
    """The search of a cover takes no nets, so only the width or their number decides."""
    best, likely, _ = (text for *_, text in _OUTLOOKS)
    by_width = outlook(vertices, math.inf, width)
    if nets <= _FEW_NETS:
        return best if by_width == best else _OF_THE_CUT
    return _IF_FEW_ARE_CUT if nets <= _SOME_NETS and by_width not in (best, likely) else by_width
