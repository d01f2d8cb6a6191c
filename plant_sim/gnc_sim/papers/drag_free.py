"""Prieto and Ahmad: drag-free flight by MPC."""

import math
from collections.abc import Callable

from matplotlib.figure import Figure

from gnc_sim.papers.comparison import COLOURS, Row, side_by_side
from gnc_sim.papers.paper import Claim, Flight, Flights, Measure, Paper, Plot, metric
from gnc_sim.report.drag_free_plots import draw_density, draw_mask
from gnc_sim.scoring.scorer import RTN

_MPCS = ["printed", "realistic", "ours"]
_RIVALS = ["realistic", "h-infinity", "ours", "pid"]
_ALONG = "mask_along_mbw"


def _spectra(keys: list[str], rows: list[str]) -> Callable[[Flights], Figure]:
    def draw(flights: Flights) -> Figure:
        figure = Figure((10, 4), layout="constrained")
        for panel, row in zip(figure.subplots(1, len(rows), squeeze=False)[0], rows, strict=True):
            column = draw_mask(panel, row)
            for key, colour in zip(keys, COLOURS, strict=False):
                one = flights[key]
                draw_density(panel, one.scenario, one.columns, column, colour, one.flight.label)
            panel.set_xlabel("Frequency (Hz)")
        figure.axes[0].legend(fontsize="small")
        return figure

    return draw


def _over_h_infinity(key: str, name: str) -> Measure:
    own, rival = metric(key, name), metric("h-infinity", name)
    return lambda flights: own(flights) / (rival(flights) or math.nan)


PAPER = Paper(
    "Prieto and Ahmad: A Drag free control based on Model Predictive Techniques",
    "GOCE cancels drag on six axes with four MPCs. As printed, they fly the paper's linear "
    "plant, which hands over its exact state. On the full vehicle they have no terminal equality. "
    "Ours, and the rivals, fly the full vehicle. We lack the paper's drag profiles, and use "
    "NRLMSIS with ripples fitted to GOCE's data.",
    {
        "printed": Flight("The paper's, as printed", "goce-paper"),
        "realistic": Flight("The paper's, full vehicle", "goce-paper-realistic"),
        "h-infinity": Flight("H-infinity", "goce-h-infinity"),
        "pid": Flight("PID", "goce-pid"),
        "ours": Flight("Ours", "goce"),
    },
    [
        Claim(
            "Worst cell of Table I over its limit, as printed",
            1,
            metric("printed", "worst_of_mask"),
            None,
            is_limit=True,
        ),
        Claim(
            "The same on the full vehicle",
            1,
            metric("realistic", "worst_of_mask"),
            metric("ours", "worst_of_mask"),
            is_limit=True,
        ),
        Claim("Infeasible steps, as printed", 0, metric("printed", "infeasible_steps"), None),
        Claim(
            "Along-track density in the science band over its limit (90 dB under)",
            3.2e-5,
            metric("printed", _ALONG),
            metric("ours", _ALONG),
            "That is 48 times below the noise of the paper's own sensor, which no loop can pass. "
            "Here the state is exact, and the limit is the rate: a loop that acts ten times a "
            "second weakens a disturbance at 0.1 Hz only by tens.",
        ),
        Claim(
            "That density over the H-infinity law's, on the full vehicle (Fig. 5a)",
            1,
            _over_h_infinity("realistic", _ALONG),
            _over_h_infinity("ours", _ALONG),
            "The paper's MPC holds a speed at zero, so it is nearly a plain integrator on the "
            "residual. An H-infinity law can put its gain where the band is. The paper gives no "
            "weights for its own. An MPC wins again once the band is in its cost.",
            is_limit=True,
        ),
        Claim(
            "Change of thrust from step to step over the H-infinity law's (Fig. 5b)",
            1,
            _over_h_infinity("realistic", "thrust_change_rms_n"),
            _over_h_infinity("ours", "thrust_change_rms_n"),
            "The weights of eq. 29 all but ignore the command, so the law follows every sample.",
        ),
    ],
    [
        Plot(
            "Fig. 3: the disturbances",
            "What the vehicle would feel with its thrusters off.",
            side_by_side(
                {"Full vehicle": ["ours"]},
                [
                    Row("Linear (µm/s²)", "uncontrolled_{}_m_s2", RTN, 1e6),
                    Row("Angular (µrad/s²)", "uncontrolled_{}_rad_s2", "xyz", 1e6),
                ],
                "min",
            ),
        ),
        Plot(
            "Fig. 4a: residuals in the orbit plane",
            "Amplitude densities over two orbits. The science band is the lowest step of the mask.",
            _spectra(_MPCS, ["radial", "along"]),
        ),
        Plot(
            "Fig. 4b: residuals in roll and yaw",
            "Likewise.",
            _spectra(_MPCS, ["angular_x", "angular_z"]),
        ),
        Plot(
            "Fig. 5a: against H-infinity",
            "Along track, all on the full vehicle.",
            _spectra(_RIVALS, ["along"]),
        ),
        Plot(
            "Fig. 5b: their thrust",
            "The last half minute, in the same air.",
            side_by_side(
                {"Along track": _RIVALS},
                [Row("Thrust (mN)", "thrust_along_n", scale=1e3)],
                "s",
                slice(-30, None),
            ),
        ),
    ],
)
