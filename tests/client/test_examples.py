"""The examples, and the shell blocks of the manual's two tutorials, as they are written."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
ENVIRONMENT = os.environ | {
    "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
}


def run(script, folder):
    done = subprocess.run(
        ["bash", "-ec", script],
        cwd=folder,
        env=ENVIRONMENT,
        capture_output=True,
        text=True,
        timeout=900,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def blocks(page, language):
    return re.findall(rf"(?s)```{language}\n(.*?)```", (ROOT / "docs" / page).read_text())


def test_the_tutorial_leads_to_a_report(tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    run("".join(blocks("imaging.md", "sh")), tmp_path)
    assert "Cairo" in (tmp_path / "out/mine/report.html").read_text()


def test_the_sdk_page(server):
    own, node, curl = (
        run(block.replace("127.0.0.1:50051", server.address), ROOT)
        for block in blocks("sdk.md", "sh")
    )
    assert "keeping" in own
    assert abs(int(re.findall(r"(-?\d+) m ahead", own)[-1])) < 250
    assert json.loads(node) == pytest.approx({"error_deg": 0, "final_x_m": -7e6}, abs=0.01)
    assert "gncd.v1.NavigationService/Propagate" in curl
    assert "positionM" in curl
    printed = [
        run(f"python - <<'END'\n{python.replace('127.0.0.1:50051', server.address)}END", ROOT)
        for python in blocks("sdk.md", "python")
    ]
    assert [text.split() for text in printed] == [["True"] * 3, ["True"] * 2]
