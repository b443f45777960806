"""A block as one number: its hubs are the low bits, and its kind of part is above them."""

KIND_SHIFT = 56
HUB_BITS = (1 << KIND_SHIFT) - 1
