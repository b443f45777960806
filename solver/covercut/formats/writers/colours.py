"""One colour for each part."""

from colorsys import hls_to_rgb

# The palette of Okabe and Ito, then Paul Tol's muted one: both suit colour-blind readers.
_PALETTE = (
    *("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442", "#999999"),
    *("#332288", "#ddcc77", "#117733", "#882255", "#44aa99", "#999933", "#aa4499", "#cc6677"),
)
_GOLDEN_TURN = 0.381966  # successive hues stay far apart


def part_colour(part: int) -> str:
    """Return "#rrggbb". Past the 16th part the colours are merely well spread."""
    if part < len(_PALETTE):
        return _PALETTE[part]
    channels = hls_to_rgb(part * _GOLDEN_TURN % 1, (0.38, 0.55, 0.72)[part % 3], 0.6)
    return "#" + "".join(f"{round(255 * channel):02x}" for channel in channels)


def ink_on(colour: str) -> str:
    """Return black or white, whichever is easier to read on `colour`."""
    red, green, blue = ((channel / 255) ** 2.2 for channel in bytes.fromhex(colour[1:]))
    return "#000000" if 0.2126 * red + 0.7152 * green + 0.0722 * blue > 0.18 else "#ffffff"
