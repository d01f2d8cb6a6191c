"""The attitude paper's Fig. 9 says only "20 %", so the other readings of that are flown too."""

import pytest

from helpers import flight, missed

pytestmark = pytest.mark.verify


@pytest.mark.parametrize("scale", [[0.8, 0.8, 0.8], [1.2, 1.2, 1.2], [1.2, 0.8, 1.2]], ids=str)
@pytest.mark.parametrize("name", ["uosat-12-paper-inertia", "uosat-12-paper-error-model-inertia"])
def test_other_inertia_errors(tmp_path, name, scale):
    summary, _ = flight(tmp_path, name, f"plant.inertia_scale={scale}", record=False)
    assert not missed(summary)
