import brahe
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gncd.astro import elements as el
from gncd.astro.constants import GM_EARTH
from gncd.errors import BadInput

ANGLE = st.floats(-7, 7)
RETROGRADE = np.array([7e6, 1e6, 0, 1e3, -7.6e3, 0])


@given(st.floats(7e6, 5e7), st.floats(0, 0.95), st.floats(0, np.pi), ANGLE, ANGLE, ANGLE)
def test_states_agree_with_brahe_and_round_trip(a, e, i, raan, perigee, anomaly):
    state = el.state_from_elements(el.elements_from_keplerian(a, e, i, raan, perigee, anomaly))
    keplerian = np.array([a, e, i, raan, perigee, anomaly % (2 * np.pi)])
    np.testing.assert_allclose(
        state, brahe.state_koe_to_eci(keplerian, brahe.AngleFormat.RADIANS), atol=0.05, rtol=0
    )
    np.testing.assert_allclose(
        el.state_from_elements(el.elements_from_state(state)), state, atol=1e-3, rtol=0
    )


@pytest.mark.parametrize(
    "state", [RETROGRADE, np.array([42164e3, 0, 0, 0, np.sqrt(GM_EARTH / 42164e3), 0])]
)
def test_equatorial_orbits_round_trip(state):
    np.testing.assert_allclose(
        el.state_from_elements(el.elements_from_state(state)), state, atol=1e-6, rtol=0
    )


def test_equinoctial_elements_round_trip_and_refuse_180_degrees():
    elements = np.array([7e6, 0.01, -0.02, 0.3, 2.0, 1.0])
    np.testing.assert_allclose(
        el.elements_from_equinoctial(el.equinoctial_from_elements(elements)), elements
    )
    with pytest.raises(BadInput, match="180 deg"):
        el.equinoctial_from_elements(el.elements_from_state(RETROGRADE))
