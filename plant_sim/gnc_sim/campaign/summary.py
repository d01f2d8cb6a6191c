"""What a campaign shows: its pass rate, the spread of each metric, and its worst cases."""

import json
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from scipy.stats import binomtest

from gnc_client.formats.text import replacing
from gnc_client.pages.style import BLUE, RED, data_address
from gnc_sim.campaign.runs import Outcome
from gnc_sim.report.page import render
from gnc_sim.scenario.load import Scenario
from gnc_sim.scoring.standing import requirements_of

_PERCENTILES = {"least": 0, "p5": 5, "p50": 50, "p95": 95, "p99": 99, "most": 100}


def _values(outcomes: list[Outcome], name: str) -> list[float]:
    return [outcome.metrics[name] for outcome in outcomes if name in outcome.metrics]


def summarise(scenario: Scenario, outcomes: list[Outcome]) -> dict[str, Any]:
    """The interval is Clopper and Pearson's. A figure that was not reached is the worst of all."""
    passed, limits = sum(not outcome.missed for outcome in outcomes), requirements_of(scenario)
    names = dict.fromkeys(name for outcome in outcomes for name in outcome.metrics)
    worst = {
        name: max(outcomes, key=lambda outcome: outcome.metrics.get(name, np.inf))
        for name in limits
    }
    return {
        "scenario": scenario.name,
        "runs": len(outcomes),
        "passed": passed,
        "pass_rate_95": [
            float(bound) for bound in binomtest(passed, len(outcomes)).proportion_ci()
        ],
        "percentiles": {
            name: {
                key: float(np.percentile(_values(outcomes, name), p))
                for key, p in _PERCENTILES.items()
            }
            for name in names
        },
        "worst": {
            name: {"value": one.metrics.get(name), "limit": limits[name], "command": one.command}
            for name, one in worst.items()
        },
        "failed": [
            {"missed": one.missed, "command": one.command, "explanation": one.explanation}
            for one in outcomes
            if one.missed
        ],
    }


def write_summary(
    out: Path, scenario: Scenario, outcomes: list[Outcome], each: str = "run"
) -> dict[str, Any]:
    found, limits = summarise(scenario, outcomes), requirements_of(scenario)
    with replacing(out / "summary.json") as file:
        file.write(json.dumps(found, indent=2) + "\n")
    rows = max((len(limits) + 1) // 2, 1)
    figure = Figure((10, 2.4 * rows), layout="constrained")
    for k, (name, limit) in enumerate(limits.items(), 1):
        panel, values = figure.add_subplot(rows, 2, k), _values(outcomes, name)
        panel.hist(
            values, 40, range=(min([0, *values]), 1.05 * max([limit, *values]) or 1), color=BLUE
        )
        panel.axvline(limit, color=RED, linestyle="--")
        panel.set(xlabel=name, ylabel=f"{each.title()}s")
        panel.locator_params(axis="x", nbins=5)
        panel.locator_params(axis="y", integer=True)
        panel.set_ylim(0, None if values else 1)
    render(
        "campaign.jinja",
        out / "report.html",
        setup=scenario.setup,
        found=found,
        each=each,
        image=data_address(figure),
    )
    return found
