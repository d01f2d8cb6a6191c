import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from gncd.solvers.sorting import ascending_order, upper_median


@given(st.lists(st.floats() | st.sampled_from([0.0, 1.0, np.nan]), max_size=40))
def test_it_sorts_as_numpy_does_with_ties_and_nan(numbers):
    values = np.array(numbers, dtype=float)
    assert ascending_order(values).tolist() == np.argsort(values, kind="stable").tolist()
    expected = np.sort(values)[len(values) // 2] if numbers else 0.0
    np.testing.assert_equal(upper_median(values) + 0.0, expected + 0.0)
