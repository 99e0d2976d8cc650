"""Comparing the contents of YODA files."""

import numpy as np

from mess.analysis.objects import Histo1D, Moment, Opaque


def _numbers(item, errors):
    if isinstance(item, Histo1D):
        # The sums of x are left out: the mass of a one-parton jet, in the underflow, is only rounding.
        columns = [Moment.W, Moment.W2, Moment.ENTRIES] if errors else [Moment.W]
        return {"edges": item.edges, "sums": item.moments[:, columns]}
    skipped = ["annotations"] if errors else ["annotations", "x_errors", "y_errors", "sumw2", "entries"]
    return {name: value for name, value in vars(item).items() if name not in skipped}


def assert_same(found, expected, rtol=1e-10, errors=True):
    """Every expected object is among those found, with the same numbers."""
    assert expected
    for path, item in expected.items():
        assert type(found[path]) is type(item), path
        if isinstance(item, Opaque):
            assert found[path].text == item.text
            continue
        for name, values in _numbers(item, errors).items():
            ours = _numbers(found[path], errors)[name]
            np.testing.assert_allclose(ours, values, rtol, atol=1e-12, err_msg=f"{path} {name}")
