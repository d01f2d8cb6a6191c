"""The tutorials' commands give the output that they show.

In a `console` block three dots stand for any words. A figure may be off by 5 % or by one in its
last decimal, and a time by two minutes.
"""

import re
import shutil
from datetime import datetime
from decimal import Decimal

import pytest

from helpers import ROOT, blocks, shell

TOKEN = re.compile(
    r"\.\.\.|\d{4}-\d\d-\d\d[T ][\d:]{8}(?:\.\d+)?|-?\d+(?:\.\d+)?(?:e[-+]\d+)?|[a-zA-Z_]+"
)


def is_close(shown, printed):
    if ":" in shown and ":" in printed:
        apart = datetime.fromisoformat(shown) - datetime.fromisoformat(printed)
        return abs(apart.total_seconds()) <= 120
    try:
        last_digit = 10.0 ** Decimal(shown).as_tuple().exponent * ("." in shown)
        return float(printed) == pytest.approx(float(shown), rel=0.05, abs=1.01 * last_digit)
    except (ArithmeticError, TypeError, ValueError):
        return shown == printed


def matches(shown, printed):
    reached = {0}  # the places in what was printed at which the tokens so far can end
    printed = TOKEN.findall(printed)
    for token in TOKEN.findall(shown):
        if token == "...":
            reached = set(range(min(reached, default=len(printed) + 1), len(printed) + 1))
        else:
            reached = {k + 1 for k in reached if k < len(printed) and is_close(token, printed[k])}
    return len(printed) in reached


@pytest.mark.tutorial
@pytest.mark.parametrize("page", ["first-flight", "ground-segment", "own-simulator"])
def test_a_tutorial(tmp_path, page):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    steps = re.findall(
        r"(?ms)^\$ (.*?)\n(.*?)(?=^\$ |\Z)", "".join(blocks(f"tutorials/{page}.md", "console"))
    )
    assert steps
    for command, shown in steps:
        printed = shell(f"set +e; exec 2>&1; {command}", tmp_path)
        assert matches(shown, printed), f"$ {command}\n{printed}"
    for code in blocks(f"tutorials/{page}.md", "python"):
        assert code in (ROOT / "examples/own_simulator.py").read_text()


def test_other_output_does_not_match():
    shown = "met 0.130 m/s at 2026-06-10 08:31:30 in ... s"
    assert matches(shown, "met 0.134 m/s at 2026-06-10T08:32:00.5 in 7.1 s")
    for old, new in ("met", "MISSED"), ("0.130", "0.14"), ("08:31", "08:41"), ("... s", "1 s 2"):
        assert not matches(shown, shown.replace(old, new).replace("...", "1"))
