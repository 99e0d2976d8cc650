import numba
import numpy as np

from mess.kernels.jit import new_record
from mess.kernels.random import STREAM, exponential


@numba.njit
def _fill(stream, values):
    for index in range(len(values)):
        values[index] = exponential(stream)


def test_exponential_numbers_follow_their_law_into_the_tail():
    values, edges = np.empty(20_000_000), np.r_[np.linspace(0, 11, 441), np.inf]
    _fill(new_record(STREAM), values)
    expected = -np.diff(np.exp(-edges)) * len(values)
    chi2 = np.square(np.histogram(values, edges)[0] - expected) / expected
    assert abs(chi2.mean() - 1) < 4 * (2 / len(chi2)) ** 0.5
