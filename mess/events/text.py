"""Kernels that read numbers from bytes and write them back.

Each takes a position and returns the position after its work. Text to be read ends in a zero byte,
which stops every scan.
"""

import math
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from mess.kernels.jit import inline_kernel, kernel

Text: TypeAlias = NDArray[np.uint8]

TAB, NEWLINE, RETURN, SPACE, PLUS, MINUS, POINT, ZERO, LETTER_D, LETTER_E, LESS = b"\t\n\r +-.0de<"
_LOWER_CASE = 32
_EXACT_DIGITS = 18  # these fit a 64-bit integer
_LARGEST_POWER = 308
_POWERS_OF_TEN = np.array([float(f"1e{power}") for power in range(_LARGEST_POWER + 2)])  # ends in inf
_WRITTEN_DECIMALS = 15

# The most bytes that a written number takes, with the space before it.
NUMBER_WIDTH = 24


def as_text(content: bytes) -> Text:
    return np.frombuffer(content, np.uint8)


@inline_kernel
def byte(text: Text, at: int) -> int:
    return np.int64(text[np.uint64(at)])  # type: ignore[return-value]  # unsigned: no test for negative indices


@inline_kernel
def is_digit(character: int) -> bool:
    return ZERO <= character <= ZERO + 9


@inline_kernel
def skip_blanks(text: Text, at: int) -> int:
    while byte(text, at) == SPACE or byte(text, at) == TAB:
        at += 1
    return at


@inline_kernel
def line_end(text: Text, at: int) -> int:
    while byte(text, at) > RETURN or byte(text, at) == TAB:
        at += 1
    return at


@inline_kernel
def starts_with(text: Text, at: int, word: Text) -> bool:
    matched = 0
    while matched < len(word) and byte(text, at + matched) == byte(word, matched):
        matched += 1
    return matched == len(word)


@inline_kernel
def _read_sign(text: Text, at: int) -> tuple[int, int]:
    negative = byte(text, at) == MINUS
    return 1 - 2 * negative, at + (negative | (byte(text, at) == PLUS))


@inline_kernel
def _read_digits(text: Text, at: int, value: int) -> tuple[int, int]:
    """Append digits to `value`, which overflows if there are too many."""
    while is_digit(byte(text, at)):
        value = 10 * value + (byte(text, at) - ZERO)
        at += 1
    return value, at


@kernel
def _read_long_mantissa(text: Text, start: int, end: int) -> tuple[int, int]:
    """The leading significant digits, and how many digits follow them."""
    value = dropped = 0
    for at in range(start, end):
        if value >= 10 ** (_EXACT_DIGITS - 1):
            dropped += is_digit(byte(text, at))
        elif is_digit(byte(text, at)):
            value = 10 * value + (byte(text, at) - ZERO)
    return value, dropped


@inline_kernel
def _times_power_of_ten(value: float, power: int) -> float:
    if power >= 0:
        return value * _POWERS_OF_TEN[min(power, _LARGEST_POWER + 1)]
    if power < -_LARGEST_POWER:
        value, power = value / _POWERS_OF_TEN[_LARGEST_POWER], power + _LARGEST_POWER
    return value / _POWERS_OF_TEN[min(-power, _LARGEST_POWER)]


@inline_kernel
def _read_exponent(text: Text, at: int) -> tuple[int, int]:
    """Fortran may write D for E, and leaves the letter out before three digits: 0.1-100.

    In 0.1-100.5 two numbers run together.
    """
    letter = LETTER_D <= (byte(text, at) | _LOWER_CASE) <= LETTER_E
    sign, first = _read_sign(text, at + letter)
    power, end = _read_digits(text, first, 0)
    if (0 < end - first <= 4) if letter else (end - first == 3 and byte(text, end) != POINT):
        return sign * power, end
    return 0, at


@inline_kernel
def read_number(text: Text, at: int) -> tuple[float, int]:
    """The number after any blanks, or NaN. It is correctly rounded up to 15 digits and powers of 22."""
    sign, start = _read_sign(text, skip_blanks(text, at))
    mantissa, at = _read_digits(text, start, 0)
    digits, decimals = at - start, 0
    if byte(text, at) == POINT:
        mantissa, end = _read_digits(text, at + 1, mantissa)
        decimals, at = end - at - 1, end
    if digits + decimals == 0:
        return math.nan, at
    dropped = 0
    if digits + decimals > _EXACT_DIGITS:
        mantissa, dropped = _read_long_mantissa(text, start, at)
    power, at = _read_exponent(text, at)
    return _times_power_of_ten(float(sign * mantissa), power + dropped - decimals), at


@inline_kernel
def ends_field(character: int) -> bool:
    """In fixed-width columns the next number's sign may touch a number, and so may a tag."""
    return (character <= SPACE) | (character == MINUS) | (character == PLUS) | (character == LESS)


@inline_kernel
def read_integer(text: Text, at: int) -> tuple[int, int, bool]:
    """The integer after any blanks, and whether there is one that ends properly."""
    sign, start = _read_sign(text, skip_blanks(text, at))
    value, at = _read_digits(text, start, 0)
    return sign * value, at, 0 < at - start < 10 and ends_field(byte(text, at))


@inline_kernel
def write_byte(text: Text, at: int, character: int) -> int:
    text[np.uint64(at)] = character
    return at + 1


@inline_kernel
def write_word(text: Text, at: int, word: Text) -> int:
    for character in word:
        at = write_byte(text, at, character)
    return at


@inline_kernel
def _write_digits(text: Text, at: int, value: int, count: int) -> int:
    rest, ten = np.uint64(value), np.uint64(10)
    for place in range(count - 1, -1, -1):
        write_byte(text, at + place, ZERO + int(np.int64(rest % ten)))
        rest //= ten
    return at + count


@inline_kernel
def _write_sign(text: Text, at: int, negative: bool) -> int:
    at = write_byte(text, at, SPACE)
    write_byte(text, at, MINUS)
    return at + negative


@kernel
def write_integer(text: Text, at: int, value: int) -> int:
    """A space and the integer."""
    count = 1
    while abs(value) >= _POWERS_OF_TEN[count]:
        count += 1
    return _write_digits(text, _write_sign(text, at, value < 0), abs(value), count)


@kernel
def write_number(text: Text, at: int, value: float) -> int:
    """A space and the finite number, with 16 digits unless it is a small integer."""
    if abs(value) < 1e-290:
        return write_integer(text, at, 0)
    if abs(value) < 1e9 and value == int(value):
        return write_integer(text, at, int(value))
    unit = 10**_WRITTEN_DECIMALS
    power = math.floor(math.log10(abs(value)))
    digits = int(np.rint(_times_power_of_ten(abs(value), _WRITTEN_DECIMALS - power)))
    if digits >= 10 * unit:
        digits, power = digits // 10, power + 1
    at = _write_digits(text, _write_sign(text, at, value < 0), digits // unit, 1)
    at = _write_digits(text, write_byte(text, at, POINT), digits % unit, _WRITTEN_DECIMALS)
    at = write_byte(text, write_byte(text, at, LETTER_E), MINUS if power < 0 else PLUS)
    return _write_digits(text, at, abs(power), 2 if abs(power) < 100 else 3)
