"""Put the figures that the tests and benchmarks last measured into docs/results.md.

Each leaves `out/results/CASE.json`, which maps metrics to values. A row of the page that starts
with that case and metric gets the value, marked if it is beyond the row's limit.
"""

import json
import re
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PAGE = ROOT / "docs/results.md"
ROW = re.compile(r"^\| `([^`]+)` \| `([^`]+)` \|([^|]*)\| *(≥?) *([^|]*?) *\|", re.MULTILINE)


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


if __name__ == "__main__":
    PAGE.write_text(ROW.sub(updated, PAGE.read_text()))
