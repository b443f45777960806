"""The loops over a file's bytes.

Each is plain Python that numba can also compile. `cells.py` interprets them for a small file and
compiles them for a large one, so both get the same reading. They call no helpers, and no integer
in them leaves the range of int64.
"""

import numpy as np
from numpy.typing import NDArray

from covercut.base.arrays import Floats, Int32s, Int64s

Bytes = NDArray[np.uint8]

LF, CR, SPACE, TAB, QUOTE, HASH, PERCENT = b'\n\r \t"#%'
ZERO, NINE, POINT, COMMA, PLUS, MINUS, LOWER_E, UPPER_E = b"09.,+-eE"

PRIME = 2**31 - 1  # the modulus of `hash_cells`; small enough that its products fit 64 bits

# How `split_cells` ends.
DONE, OPEN_QUOTE, TOO_MANY_ROWS, TOO_MANY_CELLS = range(4)
# What `parse_decimals` saw in a cell. MAYBE_GROUPED: 1.234 or 1,234, which has two readings.
HAS_POINT, HAS_COMMA, MAYBE_GROUPED, BLANK, UNPARSED = 1, 2, 4, 8, 16


def split_cells(
    data: Bytes,
    separator: int,
    starts: Int32s,
    ends: Int32s,
    firsts: Int32s,
    widths: Int32s,
    lines: Int32s,
) -> tuple[int, int, int, int]:
    """Find each cell's bytes, and each row's first cell, width and line.

    `data` ends with LF. A separator of SPACE stands for any run of blanks. Cells lose their
    padding or their quotes; doubled quotes are undone in place. A row's width leaves out its
    trailing blank cells, and rows of width 0 are dropped. Returns (outcome, rows, cells, line).
    """
    size, at, line, rows, cells = len(data), 0, 1, 0, 0
    by_blanks = separator == SPACE
    while at < size:
        first, width, first_line, in_comment = cells, 0, line, False
        while True:
            byte = data[at]
            while byte == SPACE or (byte == TAB and separator != TAB):
                at += 1
                byte = data[at]
            if by_blanks and byte in (LF, CR):
                break
            start, end = at, -1
            if byte in (HASH, PERCENT):
                stands_alone = data[at + 1] <= SPACE
                if cells == first:
                    in_comment = stands_alone or data[at + 1] == byte
                elif by_blanks and stands_alone and not in_comment and cells > first + 1:
                    while data[at] != LF and data[at] != CR:  # a comment after an edge
                        at += 1
                    break
            elif byte == QUOTE and not in_comment:
                close, breaks = at + 1, 0
                while close < size and (data[close] != QUOTE or data[close + 1] == QUOTE):
                    breaks += data[close] == LF
                    close += 2 if data[close] == QUOTE else 1
                if close >= size:
                    return OPEN_QUOTE, rows, cells, line
                after = close + 1
                while data[after] != separator and (data[after] == SPACE or data[after] == TAB):
                    after += 1
                byte = data[after]
                if byte in (LF, CR) or byte == separator or (by_blanks and after > close + 1):
                    start = end = at = at + 1
                    while at < close:
                        data[end] = data[at]
                        end += 1
                        at += 2 if data[at] == QUOTE else 1
                    at, line = after, line + breaks
                elif breaks:
                    return OPEN_QUOTE, rows, cells, line
            if end < 0:  # no quotes, or only round a part of the cell: "Big" Joe
                byte = data[at]
                while byte != separator and (
                    byte > CR or not (byte in (LF, CR) or (by_blanks and byte == TAB))
                ):
                    at += 1
                    byte = data[at]
                end = at
                while end > start and (data[end - 1] == SPACE or data[end - 1] == TAB):
                    end -= 1
            if cells == len(starts):
                return TOO_MANY_CELLS, rows, cells, line
            starts[cells], ends[cells] = start, end
            cells += 1
            if end > start:
                width = cells - first
            if byte == separator:
                at += 1
            elif byte in (LF, CR):
                break
        if width == 0:
            cells = first
        elif rows == len(lines):
            return TOO_MANY_ROWS, rows, cells, line
        else:
            firsts[rows], widths[rows], lines[rows] = first, width, first_line
            rows += 1
        at += 2 if data[at] == CR and data[at + 1] == LF else 1
        line += 1
    return DONE, rows, cells, line


def parse_integers(data: Bytes, starts: Int32s, ends: Int32s, values: Int32s) -> None:
    """Read up to nine digits with no leading zero; any other cell gives -1."""
    for cell in range(len(starts)):
        start, end = starts[cell], ends[cell]
        value = -1
        if 0 < end - start <= 9 and (data[start] != ZERO or end - start == 1):
            value = 0
            for at in range(start, end):
                if not ZERO <= data[at] <= NINE:
                    value = -1
                    break
                value = 10 * value + (data[at] - ZERO)
        values[cell] = value


def parse_decimals(
    data: Bytes, starts: Int32s, ends: Int32s, powers: Floats, values: Floats, kinds: Bytes
) -> None:
    """Read unsigned decimals with either mark, rounded as `float` rounds them.

    `powers` holds 1, 10, ..., 1e22, all exact. What cannot be settled here is UNPARSED.
    """
    for cell in range(len(starts)):
        start, end = starts[cell], ends[cell]
        values[cell], kinds[cell] = 0.0, BLANK if start == end else UNPARSED
        mantissa, exponent, kind, mark, at = 0, 0, 0, start, start
        while at < end:
            byte = data[at]
            if ZERO <= byte <= NINE and mantissa < 10**17:
                mantissa = 10 * mantissa + (byte - ZERO)
                exponent -= kind != 0
            elif byte in (POINT, COMMA) and kind == 0:
                kind, mark = HAS_POINT if byte == POINT else HAS_COMMA, at
            elif byte != ZERO or kind == 0:
                break
            at += 1
        if at - start <= (kind != 0):
            continue
        if at == end:
            if end - mark == 4 and 1 <= mark - start <= 3 and data[start] != ZERO:
                kind += MAYBE_GROUPED
        elif (data[at] == LOWER_E or data[at] == UPPER_E) and end - at <= 5:
            sign, power = data[at + 1], 0
            at += 2 if sign in (PLUS, MINUS) else 1
            if at >= end:
                continue
            while at < end and ZERO <= data[at] <= NINE:
                power = 10 * power + (data[at] - ZERO)
                at += 1
            exponent += -power if sign == MINUS else power
        if at < end or not -22 <= exponent <= 22:
            continue
        scale, high = powers[abs(exponent)], float(mantissa)
        value = high * scale if exponent > 0 else high / scale
        if mantissa >= 2**53:
            if exponent > 0:
                continue
            # The mantissa was rounded too. Dekker's exact product gives the remainder of the
            # division; the corrected value stands unless it lies too near a tie to be sure.
            value_high = 134217729.0 * value - (134217729.0 * value - value)
            scale_high = 134217729.0 * scale - (134217729.0 * scale - scale)
            value_low, scale_low, product = value - value_high, scale - scale_high, value * scale
            error = value_high * scale_high - product + value_high * scale_low
            error = error + value_low * scale_high + value_low * scale_low
            correction = (high - product + (mantissa - int(high)) - error) / scale
            if value + correction * 0.999999 != value + correction * 1.000001:
                continue
            value += correction
        values[cell], kinds[cell] = value, kind


def hash_cells(data: Bytes, starts: Int32s, ends: Int32s, salts: Int64s, keys: Int64s) -> None:
    """Give equal cells equal keys. Up to seven bytes are their own key, which is not negative.

    Longer cells get two polynomials modulo a prime, at the points `salts`, below 2**30.
    """
    for cell in range(len(starts)):
        start, end = starts[cell], ends[cell]
        chunk, high, low = 0, 0, 0
        for at in range(start, end):
            chunk = (chunk << 8) + data[at]
            if end - start > 7 and (chunk >= 1 << 16 or at == end - 1):
                high, low = (high * salts[0] + chunk) % PRIME, (low * salts[1] + chunk) % PRIME
                chunk = 0
        keys[cell] = chunk if end - start <= 7 else -1 - ((high << 31) + low)


def number_keys(
    keys: Int64s, salt: int, slots: Int64s, examples: Int32s, numbers: Int32s, done: int, count: int
) -> tuple[int, int, int]:
    """Number the distinct keys in order of appearance, with `examples` the first of each.

    `slots` is a zeroed hash table of (key, number + 1), whose size is a power of two. The work
    stops when `examples` is full, and goes on in a larger table from the (done, count) returned.
    """
    mask, first_step, touched = len(slots) - 2, done - count, 0
    for batch in range(first_step, len(keys), 64):
        # Touching a batch's slots first lets their cache misses overlap. `touched` is returned
        # only so that the compiler keeps those reads.
        for is_touching in (True, False):
            for step in range(batch, min(batch + 64, len(keys))):
                is_known = step < done  # the earlier examples enter the new table first
                cell = examples[step - first_step] if is_known else step
                key = keys[cell]
                mixed = (key & 0xFFFFFFF) * salt + ((key >> 28) & 0xFFFFFFF) * (salt ^ 0x15555554)
                slot = ((((mixed ^ (mixed >> 29)) & 0xFFFFFFFF) * salt) >> 24) & mask
                if is_touching:
                    touched ^= slots[slot]
                    continue
                while slots[slot] != key and slots[slot + 1] != 0:
                    slot = (slot + 2) & mask
                if slots[slot + 1] == 0:
                    if not is_known:
                        if count == len(examples):
                            return cell, count, touched
                        examples[count], numbers[cell] = cell, count
                        count += 1
                    slots[slot], slots[slot + 1] = key, numbers[cell] + 1
                numbers[cell] = slots[slot + 1] - 1
    return len(keys), count, touched


def count_mismatches(
    data: Bytes, starts: Int32s, ends: Int32s, numbers: Int32s, joined: Bytes, offsets: Int32s
) -> int:
    """Count the cells that differ from their text in `joined`, which starts at an offset."""
    mismatches = 0
    for batch in range(0, len(starts), 64):
        last = min(batch + 64, len(starts))
        for cell in range(batch, last):  # the lengths first, so that the cache misses overlap
            offset, size = offsets[numbers[cell]], ends[cell] - starts[cell]
            mismatches += joined[min(offset + size, len(joined) - 1)] != 0
        if mismatches:
            break
        for cell in range(batch, last):
            shift, difference = offsets[numbers[cell]] - starts[cell], 0
            for at in range(starts[cell], min(ends[cell], len(joined) - 1 - shift)):
                difference |= data[at] ^ joined[at + shift]
            mismatches += difference != 0 or ends[cell] + shift >= len(joined)
    return mismatches


def join_cells(data: Bytes, starts: Int32s, ends: Int32s, joined: Bytes) -> None:
    """Copy the cells into the zeroed `joined`, leaving a NUL after each."""
    size = 0
    for cell in range(len(starts)):
        for at in range(starts[cell], ends[cell]):
            joined[size] = data[at]
            size += 1
        size += 1
