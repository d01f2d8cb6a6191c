"""Krasilshchikov and others: navigation and control of a low-thrust vehicle, to GEO and there."""

from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure

from gnc_client.pages.style import BLUE, GREY
from gnc_sim.papers.comparison import Row, side_by_side
from gnc_sim.papers.paper import NEVER, Claim, Flight, Flights, Paper, Plot, metric
from gncd.astro.constants import EARTH_RADIUS
from gncd.astro.frames import Frame, convert_states
from gncd.astro.station import GEO_RADIUS_M
from gncd.astro.time import SECOND

_CASCADE = "navigation.orbit.cascade=true"
_FIRST_DAYS = "duration_s=1036800", "step_s=1800"
_IN_VIEW = (
    Row("Satellites tracked", "satellites_in_view"),
    Row("Height (km)", "height_m", scale=1e-3),
)

# Table 1: the fixes, their scenario, and by when the thrust's size and direction are known.
_TABLE_1 = [
    ("exact", "thrust-estimation-exact", 1000, 2000),
    ("3-m", "thrust-estimation", 20000, 15000),
    ("7-m", "thrust-estimation-7m", 25000, NEVER),
    ("10-m", "thrust-estimation-10m", NEVER, NEVER),
]
_DOES_NOT_FAIL = (
    "Our cascade does not fail, though it is too sure of itself. A Kalman filter that is told its "
    "sensor's noise only learns more slowly as that grows, and the paper gives no tuning with "
    "which to repeat its failure."
)


def _table_1_flights() -> Iterator[tuple[str, Flight]]:
    for fixes, scenario, *_ in _TABLE_1:
        label, length = fixes.replace("-", " "), "duration_s=30000"
        yield f"cascade-{fixes}", Flight(f"Two filters, {label}", scenario, (length, _CASCADE))
        yield f"ours-{fixes}", Flight(f"One filter, {label}", scenario, (length,))


def _table_1_claims() -> Iterator[Claim]:
    for fixes, _, size_s, direction_s in _TABLE_1:
        for what, name, claimed in (
            ("size to 1 %", "thrust_size_known_s", size_s),
            ("direction to 3 arcmin", "thrust_direction_known_s", direction_s),
        ):
            yield Claim(
                f"Table 1, {fixes.replace('-', ' ')} fixes: the thrust's {what} from (s)",
                claimed,
                metric(f"cascade-{fixes}", name),
                metric(f"ours-{fixes}", name),
                _DOES_NOT_FAIL
                if claimed == NEVER
                else "The second filter takes errors that last as white.",
            )


def _both(what: str, name: str, claimed: float | None = None, why_not: str = "") -> Claim:
    return Claim(what, claimed, metric("paper", name), metric("ours", name), why_not)


def _projections(flights: Flights) -> Figure:
    """From the telemetry's Earth-fixed places."""
    scenario, flight = flights["first-days"].scenario, flights["first-days"].columns
    east, north = np.radians(flight["longitude_deg"]), np.radians(flight["latitude_deg"])
    up = np.column_stack(
        [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
    )
    fixed = np.hstack([up * (EARTH_RADIUS + flight["height_m"])[:, None], 0 * up])
    epochs_ns = scenario.epoch_ns + np.rint(flight["t_s"] * SECOND).astype(np.int64)
    places_m = convert_states(epochs_ns, fixed, Frame.ITRF, Frame.GCRF)
    figure, angles = Figure((10, 4.5), layout="constrained"), np.linspace(0, 2 * np.pi, 200)
    ring_m = GEO_RADIUS_M * np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
    for panel, (across, upward) in zip(figure.subplots(1, 2), ((0, 1), (1, 2)), strict=True):
        for curve_m, colour, label in ((ring_m, GREY, "GEO"), (places_m, BLUE, "flown")):
            panel.plot(*curve_m[:, [across, upward]].T / 1e6, colour, linewidth=0.8, label=label)
        panel.set(xlabel=f"{'XYZ'[across]} (1000 km)", ylabel=f"{'XYZ'[upward]} (1000 km)")
        panel.set_aspect("equal", "datalim")
        panel.grid(alpha=0.25)
    figure.axes[0].legend(fontsize="small")
    return figure


PAPER = Paper(
    "Krasilshchikov and others: low-thrust GEO transfer, navigation and control",
    "A 4 t vehicle goes from 21000 x 86000 km to a station at 60 E, on GPS and GLONASS ranges, "
    "with a thruster that is 3 % strong and a degree off. The paper's method is its two cascaded "
    "filters, and its stochastic control near GEO. It gives no law for the transfer, so both fly "
    "ours. It gives no vehicle, orbit or receiver either, so those are assumed. Each figure is "
    "from one seed.",
    {
        "paper": Flight(
            "The paper's filters and control",
            "geo-integrated",
            (_CASCADE, 'thrust_planning.mission.combined.form="stochastic"'),
        ),
        "ours": Flight("Ours", "geo-integrated"),
        "no-estimate": Flight("Ours, thrust not estimated", "geo-integrated-no-estimate"),
        "attitude": Flight("Ours, turning to each burn", "geo-integrated-attitude"),
        "coasting": Flight("Coasting at GEO", "geo-navigation"),
        "first-days": Flight("GPS and GLONASS", "geo-integrated", _FIRST_DAYS),
        "glonass": Flight(
            "GLONASS alone", "geo-integrated", (*_FIRST_DAYS, 'ranging.systems=["R"]')
        ),
        **dict(_table_1_flights()),
    },
    [
        Claim(
            "Position error, coasting at GEO: 3 m on each axis (m RMS)",
            5.2,
            metric("coasting", "steady_position_error_m"),
            None,
            "One flight's error scatters widely, since the ranges' biases last for hours.",
        ),
        _both(
            "The same over the whole flight, under thrust",
            "position_error_rms_m",
            5.2,
            "Above GEO few satellites are in view, all on one side, and the thrust is noisy. The "
            "paper's first filter must also allow for the whole error of the thrust as noise.",
        ),
        Claim(
            "The same with the thrust not estimated",
            None,
            None,
            metric("no-estimate", "position_error_rms_m"),
        ),
        _both("Velocity error: 0.3 m/s on each axis (m/s RMS)", "velocity_error_rms_m_s", 0.52),
        Claim(
            "Attitude error on the optical sensors (arcsec RMS)",
            180,
            metric("attitude", "attitude_error_rms_arcsec"),
            None,
        ),
        *_table_1_claims(),
        _both("Transfer (days)", "transfer_days"),
        _both("Delta-v to a month on station (m/s)", "delta_v_m_s"),
        _both("Furthest off station (deg). Ours uses the box of 0.05", "max_longitude_error_deg"),
    ],
    [
        Plot(
            "Figs. 3 and 6: satellites in view",
            "The first 12 days. The paper has up to ten of GLONASS near the perigee and none at "
            "the apogee. Our receiver has 12 channels, and hears side lobes down to 25 dB-Hz.",
            side_by_side(
                {"GLONASS alone": ["glonass"], "GPS and GLONASS": ["first-days"]}, _IN_VIEW, "d"
            ),
        ),
        Plot("Figs. 4 and 5: the transfer orbit", "The same days, in inertial axes.", _projections),
        Plot(
            "Table 1: finding the thrust",
            "The errors of its size and of one angle, from fixes of each quality.",
            side_by_side(
                {
                    "The paper's two filters": [f"cascade-{row[0]}" for row in _TABLE_1],
                    "Ours": [f"ours-{row[0]}" for row in _TABLE_1],
                },
                [
                    Row("Size (%)", "thrust_error_percent", log=True, claimed=1),
                    Row("Angle (arcmin)", "thrust_error_y_arcmin", log=True, claimed=3),
                ],
                "h",
            ),
        ),
        Plot(
            "Navigation and control together",
            "The flight that the paper describes, and does not draw.",
            side_by_side(
                {
                    "The paper's": ["paper"],
                    "Ours": ["ours"],
                    "Thrust not estimated": ["no-estimate"],
                },
                [
                    Row("a (km)", "a_m", scale=1e-3),
                    Row("i (deg)", "i_deg"),
                    Row("Position error (m)", "position_error_m", log=True),
                ],
                "d",
            ),
        ),
    ],
)
