"""Calls this environment's `gncd` through the stubs that protoc generated into the folder named."""

import json
import math
import subprocess
import sys
from importlib import import_module
from pathlib import Path
from types import ModuleType

import grpc


def main(generated: Path) -> None:
    package = sys.modules["gncd"] = ModuleType("gncd")  # in place of the installed one
    package.__path__ = [str(generated / "gncd")]
    messages, stubs = (import_module(f"gncd.v1.navigation_pb2{end}") for end in ("", "_grpc"))
    radius_m, speed_m_s = 7e6, 7546.053287
    start = {"position_m": {"x": radius_m}, "velocity_m_s": {"y": speed_m_s}}
    request = messages.PropagateRequest(
        initial={"epoch_tai_ns": 0, "frame": "FRAME_GCRF", **start},
        duration_s=60,
        step_s=60,
        vehicle={"mass_kg": 100},
    )
    flags = "--listen", "127.0.0.1:0", "--no-rehearse", "--stop-with-stdin"
    command = [str(Path(sys.executable).with_name("gncd")), *flags]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
    ) as server:
        assert server.stdout
        address = next(log["address"] for log in map(json.loads, server.stdout) if "address" in log)
        with grpc.insecure_channel(address) as channel:
            call = stubs.NavigationServiceStub(channel).Propagate
            *_, last = call(request, timeout=300, wait_for_ready=True)
        server.communicate()
    along_m, circular_m = (
        last.states[-1].position_m.y,
        radius_m * math.sin(60 * speed_m_s / radius_m),
    )
    if abs(along_m - circular_m) > 5:  # J2 moves it by half a metre
        sys.exit(f"the generated client got {along_m} m, and not {circular_m}")
    print("A client generated from the installed .proto files called the installed server.")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
