"""Ferreira: injection errors corrected by a ladder of two MPCs and two LQRs."""

from gnc_sim.papers.comparison import Row, side_by_side
from gnc_sim.papers.paper import Claim, Flight, Paper, Plot, metric

_TABLE_5 = (
    "step_s=10",
    "orbit_control.ladder.mpc_1={step_s=10, applied_steps=50}",
    "orbit_control.ladder.mpc_2={step_s=5, applied_steps=40}",
    "orbit_control.ladder.lqr_1_below_m=2000",
)
_CONVERGED, _SPENT = "convergence_time_s", "delta_v_m_s"
_ERROR = Row("Ground-track error (m)", "ground_track_error_m", log=True, claimed=500)
_ERROR_A = {"The paper's law, 4.05 N": ["printed-a"], "Ours, 4.05 N": ["ours-a-strong"]}

PAPER = Paper(
    "Ferreira: orbit control in low orbit by MPC and LQR",
    "A TerraSAR-X is brought from three injection errors to within 500 m of its reference ground "
    "track. The paper's thrusters give 1.35 N on each axis; 4.05 N is all nine on one. Its law "
    "is flown with its Table 5 as printed, and hands over to the LQR at 2 km. Ours takes the least "
    "delta-v that meets a deadline. Every flight has realistic sensors and thrusters.",
    {
        "printed-a": Flight("Error a, 4.05 N", "terrasar-x-as-printed-a"),
        "printed-b": Flight("Error b, 4.05 N", "terrasar-x-as-printed-b"),
        "printed-c": Flight("Error c, 4.05 N", "terrasar-x-as-printed"),
        "printed-a-weak": Flight("Error a, 1.35 N", "terrasar-x-ladder-a", _TABLE_5),
        "printed-a-8-km": Flight(
            "Error a, 4.05 N, LQR from 8 km",
            "terrasar-x-as-printed-a",
            ("orbit_control.ladder.lqr_1_below_m=8000",),
        ),
        "ours-a": Flight("Ours, error a, 1.35 N", "terrasar-x-a"),
        "ours-b": Flight("Ours, error b, 1.35 N", "terrasar-x-b"),
        "ours-c": Flight("Ours, error c, 1.35 N", "terrasar-x-c"),
        "ours-a-strong": Flight("Ours, error a, 4.05 N", "terrasar-x-a-full-thrust"),
    },
    [
        Claim(
            "Error a within 500 m at 1.35 N (s)",
            30985,
            metric("printed-a-weak", _CONVERGED),
            metric("ours-a", _CONVERGED),
            "No law can. Error a needs the plane turned by 33 m/s, and in that time 1.35 N gives "
            "21.7 m/s of useful effect. The least time is 47356 s.",
        ),
        Claim(
            "The same at 4.05 N (s)",
            30985,
            metric("printed-a", _CONVERGED),
            metric("ours-a-strong", _CONVERGED),
            "Table 5 looks ahead for less than a tenth of an orbit, so the law cannot wait for the "
            "places where thrust pays, and it undoes much of its own work.",
        ),
        Claim(
            "The same, with the paper's hand-over to the LQR at 8 km (s)",
            30985,
            metric("printed-a-8-km", _CONVERGED),
            None,
            "It is sooner, but most of the time is spent before the hand-over.",
        ),
        Claim(
            "Delta-v for error a at 4.05 N (m/s)",
            None,
            metric("printed-a", _SPENT),
            metric("ours-a-strong", _SPENT),
        ),
        *(
            Claim(
                f"Error {case} within 500 m: the paper's law at 4.05 N, ours at 1.35 N (s)",
                39830,
                metric(f"printed-{case}", _CONVERGED),
                metric(f"ours-{case}", _CONVERGED),
            )
            for case in "bc"
        ),
        *(
            Claim(
                f"Delta-v for error {case}, likewise (m/s)",
                None,
                metric(f"printed-{case}", _SPENT),
                metric(f"ours-{case}", _SPENT),
            )
            for case in "bc"
        ),
        Claim(
            "Steady ground-track error (m). Ours uses the width of a 250 m tube",
            210,
            metric("printed-a", "steady_ground_track_error_m"),
            metric("ours-a-strong", "keeping_ground_track_error_m"),
        ),
    ],
    [
        Plot(
            "Fig. 2: the three injection errors",
            "The paper has all three converge within seven orbits, which is 11 hours.",
            side_by_side(
                {
                    "The paper's law": ["printed-a", "printed-b", "printed-c"],
                    "Ours, with a third of the thrust": ["ours-a", "ours-b", "ours-c"],
                },
                [_ERROR],
                "h",
            ),
        ),
        Plot(
            "Fig. 3: the elements for error a",
            "Osculating, vehicle minus reference. The paper, too, shows large swings in a and e.",
            side_by_side(
                _ERROR_A,
                [
                    Row("a (km)", "a_error_m", scale=1e-3),
                    Row("Eccentricity", "{}_error", ("ex", "ey")),
                    Row("Plane (deg)", "{}_error_deg", ("i", "raan")),
                    Row("u (deg)", "u_error_deg"),
                    Row("Delta-v (m/s)", "delta_v_m_s"),
                ],
                "h",
            ),
        ),
        Plot(
            "Fig. 4: error a",
            "The paper is within 500 m after 8.6 hours.",
            side_by_side(
                {
                    "The paper's law": ["printed-a", "printed-a-weak", "printed-a-8-km"],
                    "Ours": ["ours-a-strong", "ours-a"],
                },
                [_ERROR],
                "h",
            ),
        ),
        Plot(
            "Fig. 5: the steady state",
            "The last two orbits. We do not find the paper's 210 m: its LQR holds far closer, and "
            "thrusts all the time to do so. Ours lets the error wander within its tube.",
            side_by_side(_ERROR_A, [_ERROR._replace(claimed=210)], "h", slice(-11380, None)),
        ),
    ],
)
