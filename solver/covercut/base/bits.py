"""Sets as the bits of a number."""

from typing import Any

from numba import boolean, int64
from numba.extending import intrinsic, overload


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


def bit_count(bits: int) -> int:
    """Count the set bits of a number that is not negative."""
    return int(bits).bit_count()


@intrinsic
def _count_ones(_context: Any, _bits: Any) -> Any:
    return int64(int64), lambda _context, builder, _signature, arguments: builder.ctpop(
        arguments[0]
    )


@overload(bit_count, jit_options={"forceinline": True})
def _compiled_bit_count(bits: Any) -> Any:
    def compiled(bits: Any) -> Any:
        return _count_ones(bits)  # type: ignore[call-arg]

    return compiled
