"""Elbeltagy and others: tracking a ground target by C/GMRES."""

from gnc_sim.papers.comparison import Row, side_by_side
from gnc_sim.papers.paper import Claim, Flight, Paper, Plot, metric

_OUR_LAW = ("attitude_tracking.sqp={}",)
_POINTING, _RATE = "steady_pointing_error_deg", "rate_settling_time_s"
_LAWS = {
    "The paper's law on eq. 43": ["model"],
    "Its law, full plant": ["full"],
    "Ours, full plant": ["ours"],
}
_WRONG_INERTIA = {title: [f"{key}-inertia"] for title, (key,) in _LAWS.items()}
_ERROR = Row("Pointing error (deg)", "pointing_error_deg", log=True, claimed=0.0045)
_SLEW = slice(200)
_UNMODELLED = (
    "Eq. 43 leaves out the torque that it takes to follow a turning goal, and the law has no "
    "integrator. On a rigid body with wheels, that torque must come from a standing error."
)

PAPER = Paper(
    "Elbeltagy and others: tracking a ground target by C/GMRES",
    "UoSAT-12 slews 50 degrees to a ground target and holds it for 800 s, with exact sensors. The "
    "paper's law is flown on its own control model, eq. 43, and on a rigid body with wheels. Its "
    "horizon grows at 0.08 per second, since at the printed 0.8 the solver keeps breaking down.",
    {
        "model": Flight("The paper's law on eq. 43", "uosat-12-paper-error-model"),
        "full": Flight("The paper's law", "uosat-12-paper"),
        "ours": Flight("Ours", "uosat-12-paper", _OUR_LAW),
        "model-inertia": Flight(
            "The paper's law on eq. 43, wrong inertia", "uosat-12-paper-error-model-inertia"
        ),
        "full-inertia": Flight("The paper's law, wrong inertia", "uosat-12-paper-inertia"),
        "ours-inertia": Flight("Ours, wrong inertia", "uosat-12-paper-inertia", _OUR_LAW),
    },
    [
        Claim(
            "Pointing error after 200 s, on eq. 43 (deg)", 0.0045, metric("model", _POINTING), None
        ),
        Claim(
            "The same on the full plant",
            0.0045,
            metric("full", _POINTING),
            metric("ours", _POINTING),
            _UNMODELLED,
        ),
        Claim(
            "Rate error under 0.1 deg/s from (s)", 57, metric("full", _RATE), metric("ours", _RATE)
        ),
        Claim(
            "Pointing error with the inertia 20 % off, on eq. 43 (deg)",
            0.003,
            metric("model-inertia", _POINTING),
            None,
        ),
        Claim(
            "The same on the full plant",
            0.003,
            metric("full-inertia", _POINTING),
            metric("ours-inertia", _POINTING),
            _UNMODELLED,
        ),
    ],
    [
        Plot(
            "Fig. 2: the tracking error",
            "The angle from the boresight to the target.",
            side_by_side(_LAWS, [_ERROR], "s"),
        ),
        Plot(
            "Figs. 3 and 6: the attitude against the wanted one",
            "As Euler angles and as a quaternion, through the slew.",
            side_by_side(
                _LAWS,
                [
                    Row("Angle (deg)", "{}_error_deg", ("roll", "pitch", "yaw")),
                    Row("Quaternion", "error_quaternion_{}", "xyzw"),
                ],
                "s",
                _SLEW,
            ),
        ),
        Plot(
            "Figs. 4 and 5: the rate error",
            "In body axes, and its size against the limit for imaging.",
            side_by_side(
                _LAWS,
                [
                    Row("Rate (deg/s)", "rate_error_{}_deg_s", "xyz"),
                    Row("Size (deg/s)", "rate_error_deg_s", log=True, claimed=0.1),
                ],
                "s",
                _SLEW,
            ),
        ),
        Plot(
            "Figs. 7 and 8: the wheels",
            "They can give 0.2 N m and hold 6 N m s. Ours uses all the torque, and arrives sooner.",
            side_by_side(
                _LAWS,
                [
                    Row("Torque (N m)", "wheel_torque_{}_n_m", "xyz"),
                    Row("Momentum (N m s)", "wheel_momentum_{}_n_m_s", "xyz"),
                ],
                "s",
                _SLEW,
            ),
        ),
        Plot(
            "Fig. 9: the inertia off by 20 %",
            "The true moments are 0.8, 1.2 and 0.8 times those that the laws are given.",
            side_by_side(_WRONG_INERTIA, [_ERROR._replace(claimed=0.003)], "s"),
        ),
    ],
)
