"""A block as one number: its hubs are the low bits, and its kind of part is above them."""

from typing import Any

from numba import boolean, int64
from numba.extending import intrinsic, overload

KIND_SHIFT = 56
HUB_BITS = (1 << KIND_SHIFT) - 1


def lowest_bit(bits: int) -> int:
    """Return the position of the lowest set bit. In a kernel it is one instruction."""
    return int(bits & -bits).bit_length() - 1


@intrinsic
def _count_trailing_zeros(_context: Any, _bits: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(boolean, False))

    return int64(int64), generate


@overload(lowest_bit, jit_options={"forceinline": True})
def _compiled_lowest_bit(bits: Any) -> Any:
    def compiled(bits: Any) -> Any:
        return _count_trailing_zeros(bits)  # type: ignore[call-arg]

    return compiled
