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


def outlook(vertices: int, cover: int, width: int | None) -> str:
    known = math.inf if width is None else width + _THEIR_WIDTH * (vertices > _MANY_VERTICES)
    return next((text for c, w, text in _OUTLOOKS if cover <= c or known <= w), _HOPELESS)
