"""Warnings about options that are valid, but hardly what was meant."""

from collections.abc import Iterator
from fractions import Fraction

from covercut.base.decimals import plain_number, written
from covercut.base.errors import listed, quote
from covercut.model.options import ProblemOptions

_ROUNDING = Fraction(2, 100)  # thirds are written as 0.33


def advice(options: ProblemOptions) -> Iterator[str]:
    for name in ("together", "apart", "apart_zones"):
        if idle := [group for group in getattr(options, name) or () if len(set(group)) < 2]:
            which = (
                f"group {quote(idle[0])} has" if len(idle) == 1 else f"groups {listed(idle)} have"
            )
            yield f"the {name} {which} no effect: a group needs two or more labels, as in a,b"
    if (imbalance := written(options.imbalance or 0)) >= 1:
        meant = plain_number(imbalance - 1 if 1 < imbalance < 2 else imbalance / 100)
        yield (
            f"imbalance {options.imbalance} lets a part hold {plain_number(1 + imbalance)} times "
            f"its share; for {plain_number(100 * written(meant))}% more, give {meant}"
        )
    if options.shares and max(options.shares) < 1:
        total = sum(map(written, options.shares), Fraction())
        if abs(total - 1) > _ROUNDING:
            yield f"shares add up to {plain_number(total)}, not 1, and were scaled to the whole"
    yield from _zones_advice([*dict.fromkeys(options.zones or ())], len(options.zones or ()))
    if names := options.part_names:
        numbers = {str(part): part for part in range(len(names))}
        if unlike := [name for part, name in enumerate(names) if numbers.get(name, part) != part]:
            yield (
                f"the part name {quote(unlike[0])} is also another part's number: "
                "as text it means the name, and as a number in JSON or Python the other part"
            )


def _zones_advice(names: list[str], parts: int) -> Iterator[str]:
    first_spelt: dict[str, str] = {}
    for name in names:
        if (other := first_spelt.setdefault(name.strip().casefold(), name)) != name:
            yield f"{quote(other)} and {quote(name)} are two zones; for one, spell them alike"
            return
    if 1 < len(names) == parts and all("=" in name for name in names):
        yield (
            f"{quote(names[0])} is the name of a zone, so each part has its own; "
            "list just the zones, in the order of the parts, as in a,a,b,b"
        )


def shares_advice(limits: float | list[float] | None, total: float) -> str | None:
    """Say so if limits that cannot hold the `total` look like shares or percentages of it."""
    if limits is None:
        return None
    limits = limits if isinstance(limits, list) else [limits]
    room = sum(map(written, limits), Fraction())
    is_whole = len(limits) > 1 and any(abs(room / whole - 1) <= _ROUNDING for whole in (1, 100))
    if room >= total or not (is_whole or max(limits) < 1 <= total):
        return None
    return "max_size is a size, not a share of the total; for shares, give shares or imbalance"
