"""deploy/ against a real Prometheus, which must be on the PATH with promtool."""

import json
import re
import shutil
import subprocess
from contextlib import ExitStack, suppress
from pathlib import Path
from urllib.parse import urlencode
from urllib.request import ProxyHandler, build_opener

import pytest
import yaml

from gnc_client import connect
from gnc_client.launch import ServerProcess
from helpers import eventually, flight
from replicas import free_address

pytestmark = [
    pytest.mark.verify,
    pytest.mark.skipif(not shutil.which("prometheus"), reason="needs prometheus"),
]
DEPLOY = Path(__file__).parents[2] / "deploy"


def test_each_alert_fires():
    assert (
        subprocess.run(
            ["promtool", "test", "rules", "alerts_test.yaml"], cwd=DEPLOY / "prometheus"
        ).returncode
        == 0
    )


def has_data(address, query):
    with (
        suppress(OSError),
        build_opener(ProxyHandler({})).open(
            f"http://{address}/api/v1/query?{urlencode({'query': query})}"
        ) as page,
    ):
        return any(series["value"][1] != "NaN" for series in json.load(page)["data"]["result"])


def test_every_panel_has_data_from_the_services_as_compose_starts_them(tmp_path):
    services, servers, address = (
        yaml.safe_load((DEPLOY / "compose.yaml").read_text())["services"],
        {},
        free_address(),
    )
    with ExitStack() as stack:
        for name, service in services.items():
            if service.get("command", [""])[0] == "gncd":
                flags = [
                    re.sub(r"(\w+):50051", lambda found: servers[found[1]].address, flag)
                    for flag in service["command"][1:]
                ]
                servers[name] = stack.enter_context(ServerProcess(*flags, "--metrics=127.0.0.1:0"))
        settings = re.sub(
            r"(\w+):9464",
            lambda found: servers[found[1]].metrics_address,
            (DEPLOY / "prometheus/prometheus.yml").read_text(),
        )
        (tmp_path / "prometheus.yml").write_text(settings)
        shutil.copy(DEPLOY / "prometheus/alerts.yaml", tmp_path)
        line = [
            "prometheus",
            "--config.file=prometheus.yml",
            "--storage.tsdb.path=data",
            f"--web.listen-address={address}",
        ]
        stack.callback(stack.enter_context(subprocess.Popen(line, cwd=tmp_path)).terminate)
        eventually(lambda: has_data(address, "count(up == 1) == 5"), 60)
        flight(
            tmp_path,
            "imaging-demo",
            "duration_s=1500",
            client=stack.enter_context(connect(servers["loop"].address)),
            realtime_factor=100,
        )
        for panel in json.loads((DEPLOY / "grafana/dashboard.json").read_text())["panels"]:
            assert has_data(address, panel["targets"][0]["expr"]), panel["title"]
