import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mess.events.text import NUMBER_WIDTH, as_text, read_number, write_number

SEEDED = settings(max_examples=300, derandomize=True, deadline=None, database=None)
NUMBERS = st.floats(1e-280, 1e280).flatmap(lambda x: st.sampled_from([x, -x]))


def read(word):
    value, end = read_number(as_text(word.encode() + b"\0"), 0)
    return value if end == len(word) else math.nan


@pytest.mark.parametrize(
    ("word", "value"),
    [
        ("1", 1),
        ("  +.5", 0.5),
        ("-3.", -3),
        ("0.49226000000D+04", 4922.6),
        ("1d-2", 0.01),
        ("0.25-100", 0.25e-100),
        ("0.000000000000000000000000125", 1.25e-25),
        ("123456789012345678901234567890", 1.2345678901234568e29),
        ("1e-9999", 0),
        ("1e9999", math.inf),
        ("10e9999", math.inf),
    ],
)
def test_forms_of_numbers(word, value):
    assert read(word) == pytest.approx(value, rel=5e-16, abs=0)


@pytest.mark.parametrize("word", ["", ".", "-", "e5", "1e", "1e+", "1,5", "NaN", "*****", "1.0-2", "1.2.3"])
def test_what_is_no_number(word):
    assert math.isnan(read(word))


@SEEDED
@given(st.floats(1e-8, 1e8), st.integers(0, 14))
def test_the_numbers_of_usual_files_are_correctly_rounded(value, decimals):
    word = f"{value:.{decimals}E}"
    assert read(word) == float(word)


@SEEDED
@given(NUMBERS, st.sampled_from(["{!r}", "{:.25e}", "{:.3g}", "{:.300f}"]))
def test_any_number_is_read_as_python_reads_it(value, form):
    word = form.format(value)
    assert read(word) == pytest.approx(float(word), rel=1e-15, abs=0)


@SEEDED
@given(NUMBERS | st.integers(-300, 250).map(lambda power: float(np.nextafter(10.0 ** (power + 21), 0))))
def test_a_written_number_reads_back(value):
    text = np.zeros(NUMBER_WIDTH, np.uint8)
    word = text[: write_number(text, 0, value)].tobytes()
    assert word.startswith(b" ") and float(word) == pytest.approx(value, rel=1e-15, abs=0)
