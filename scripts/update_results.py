"""Put the figures that the tests and benchmarks last measured into docs/results.md.

Each leaves `out/results/CASE.json`, which maps metrics to values. A row of the page that starts
with that case and metric gets the value, marked if it is beyond the row's limit. The page's
opening is then made from its rows. With --check it only confirms that the opening is current.
"""

import json
import re
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PAGE = ROOT / "docs/results.md"
ROW = re.compile(r"^\| `([^`]+)` \| `([^`]+)` \|([^|]*)\| *(≥?) *([^|]*?) *\|", re.MULTILINE)
HEADLINES = {
    ("leo_grav70_sun_moon", "final_error_m"): "A day's propagation, against Orekit (m)",
    ("grace-b-phase-smoothed", "error_rms_m"): "An orbit from real carrier phase, RMS (m)",
    ("terrasar-x-a", "delta_v_m_s"): "Correcting the worst injection error (m/s)",
    ("cara-27", "pc_error_percent"): "The probability of collision, against NASA CARA's (%)",
    ("uosat-12-sensors", "steady_pointing_rms_deg"): "Pointing at a ground target, RMS (deg)",
    ("goce", "worst_of_mask"): "The worst drag-free residual, over its limit",
    ("transfer-from-gto-least-time", "over_least_time"): "A transfer to GEO, over the least time",
    ("loop-attitude-median", "inverse_ratio"): "A step over a socket, over a bare gRPC echo",
    ("thousand-vehicles", "late_percent"): "Late steps of 1000 vehicles on one process (%)",
}


def updated(row: re.Match[str]) -> str:
    case, metric, _, at_least, limit = row.groups()
    path = ROOT / f"out/results/{case}.json"
    if not path.exists():
        return row[0]
    value = json.loads(path.read_text()).get(metric)
    shown = "not reached" if value is None else f"{value:.0f}" if value > 999 else f"{value:.4g}"
    if limit and (value is None or (value < float(limit) if at_least else value > float(limit))):
        shown = f"**{shown}, missed**"
    return f"{row[0][: row.start(3) - row.start()]} {shown} {row[0][row.end(3) - row.start() :]}"


def with_opening(page: str) -> str:
    start, end = page.index("## Headline figures"), page.index("## How they are measured")
    shown, misses = {}, []
    for section in page[end:].split("\n## "):
        heading = section.partition("\n")[0]
        anchor = re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")
        for case, metric, value, at_least, limit in ROW.findall(section):
            figures = f"[`{case}`](#{anchor}) | {value.strip()} | {f'{at_least} {limit}'.strip()}"
            shown[case, metric] = figures
            misses += [f"| `{metric}` | {figures} |"] * ("missed" in value)
    titles = "Case | Measured | Limit |\n|---|---|---|---|"
    headlines = [f"| {what} | {shown[key]} |" for key, what in HEADLINES.items()]
    parts = [
        "## Headline figures",
        "\n".join([f"| What | {titles}", *headlines]),
        "## Every miss",
        "\n".join([f"| Metric | {titles}", *misses]) if misses else "There is none.",
    ]
    return page[:start] + "\n\n".join([*parts, page[end:]])


if __name__ == "__main__":
    text = PAGE.read_text()
    if "--check" not in sys.argv:
        PAGE.write_text(with_opening(ROW.sub(updated, text)))
    elif with_opening(text) != text:
        sys.exit("the opening of docs/results.md is out of date: run scripts/update_results.py")
