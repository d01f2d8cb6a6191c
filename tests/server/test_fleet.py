"""A fleet's stream, as the SDK and as a bare client use it."""

import asyncio
import threading
from contextlib import closing
from functools import cache
from queue import SimpleQueue
from signal import SIGKILL, SIGTERM
from types import SimpleNamespace

import grpc
import pytest

from benchmarks.flights import exchanges
from benchmarks.streams import gauge
from gnc_client import BadInput, Busy, Rejected, connect, fleet_failover, in_process
from gncd.astro.time import DAY
from gncd.server.admission import Admission
from gncd.server.fleet_call import FleetCall
from gncd.server.instrumented import InstrumentedHost
from gncd.server.options import Options
from gncd.server.threads import Threads
from gncd.stream.contracts import FLEET
from gncd.stream.session import Session
from gncd.v1 import stream_pb2
from gncd.v1.flight_loop_pb2 import FlightLoopSettings, FlyFleetRequest, SensorFrame
from helpers import at, coast, eventually, measurements
from replicas import Replica

CASES = {"imager": ("uosat-12-sensors", 24), "keeper": ("terrasar-x-tube-250", 1200, "step_s=10")}
BAD = SensorFrame(epoch_tai_ns=at(0), measurements={"gnss_fixes": [{}]})


@cache
def alone(name):
    """The settings, the frames, and the commands on a stream of its own."""
    (opening, *steps), (_, *replies) = exchanges(*CASES[name.rstrip("0123456789")])
    return opening.open.settings, [one.step for one in steps], [one.result for one in replies]


def joined(client, *names):
    fleet = client.fly_fleet()
    for name in names:
        fleet.join(name, alone(name)[0])
    return fleet


def fly(fleet, steps, names=None):
    for k in steps:
        replies = fleet.step({name: alone(name)[1][k] for name in names or fleet.vehicles})
        assert replies == {name: alone(name)[2][k] for name in names or fleet.vehicles}


@pytest.fixture(params=["socket", "in process"])
def either(request, server):
    with connect(server.address) if request.param == "socket" else in_process() as client:
        yield client


def test_vehicles_with_their_own_settings_and_rates_join_leave_and_move(either):
    with joined(either, "imager", "keeper") as fleet:
        fly(fleet, range(30))
        fly(fleet, range(30, 60), ["imager"])
        fleet.join("imager2", alone("imager")[0])
        fly(fleet, range(60), ["imager2"])
        settings, frames, commands = alone("keeper")
        with either.fly(settings, checkpoint=fleet.leave("keeper")) as stream:
            assert [stream.step(frame) for frame in frames[30:60]] == commands[30:60]
            assert fleet.vehicles == ["imager", "imager2"]
            fleet.join("keeper", settings, stream.checkpoint())
        fly(fleet, range(60, 90))


def test_a_bad_frame_rejects_that_vehicles_step_and_no_other(either):
    with joined(either, "imager1", "imager2") as fleet:
        _, frames, commands = alone("imager")
        replies = fleet.step({"imager1": BAD, "imager2": frames[0]})
        assert isinstance(replies["imager1"], Rejected)
        assert replies["imager1"].field == "step.measurements.gnss_fixes[0].epoch_tai_ns"
        assert replies["imager2"] == commands[0]
        fly(fleet, [0], ["imager1"])
        fly(fleet, [1, 2])
        fleet.undo("imager2")
        fly(fleet, [2], ["imager2"])
        fly(fleet, [3])


def test_what_the_sdk_refuses_changes_nothing(either):
    with joined(either, "imager") as fleet:
        with pytest.raises(Rejected, match="orbit_period_s"):
            fleet.join("imager2", FlightLoopSettings(orbit_period_s=-1))
        with pytest.raises(Rejected, match="1 to 200 characters"):
            fleet.join("", FlightLoopSettings())
        with pytest.raises(BadInput, match="in the fleet already"):
            fleet.join("imager", FlightLoopSettings())
        with pytest.raises(BadInput, match="'imager2' is not in the fleet"):
            fleet.step({"imager": alone("imager")[1][0], "imager2": BAD})
        with pytest.raises(RuntimeError, match="no step has been sent"):
            fleet.receive()
        fleet.join("imager2", alone("imager")[0])
        fly(fleet, range(3))


def test_a_slow_vehicle_holds_up_no_other(server):
    """It coasts for 29 days in a field of degree 120, and its next frame waits behind that."""
    seconds, slow = range(6), FlightLoopSettings()
    slow.navigation.orbit.forces.gravity_degree = 120
    first = SensorFrame(epoch_tai_ns=at(5), measurements=measurements(seconds, coast(seconds)))
    with connect(server.address) as client, joined(client, "imager") as fleet:
        fleet.join("slow", slow)
        fleet.step({"slow": first})
        _, frames, commands = alone("imager")
        fleet.send({"slow": SensorFrame(epoch_tai_ns=at(0) + 29 * DAY), "imager": frames[0]})
        fleet.send({"slow": SensorFrame(epoch_tai_ns=at(1) + 29 * DAY), "imager": frames[1]})
        assert [fleet.receive(), fleet.receive()] == [{"imager": one} for one in commands[:2]]
        fly(fleet, range(2, 10), ["imager"])
        assert fleet.awaited == ["slow"]


def test_an_interrupted_step_counts_as_not_taken(either, monkeypatch):
    def interrupted(*arguments):
        if len(calls := seen.append(arguments) or seen) == 2:
            raise KeyboardInterrupt
        return check(*calls[-1])

    with joined(either, "imager", "keeper") as fleet:
        fly(fleet, range(5))
        seen, check = [], fleet_failover.check_matched
        monkeypatch.setattr(fleet_failover, "check_matched", interrupted)
        with pytest.raises(KeyboardInterrupt):
            fleet.step({name: alone(name)[1][7] for name in fleet.vehicles})
        fly(fleet, range(5, 10))


@pytest.mark.parametrize("how", [SIGKILL, SIGTERM])
def test_a_fleet_moves_when_its_server_goes(fork_server, how):
    names = "keeper", *(f"imager{k}" for k in range(3))
    with closing(Replica(fork_server)) as a, closing(Replica(fork_server)) as b:
        client = connect(f"{a.address},{b.address}")
        with client, joined(client, *names) as fleet:
            fly(fleet, range(100))
            threading.Timer(0.005, a.signal, [how]).start()
            fly(fleet, range(100, 120))
            eventually(lambda: not fleet.checkpoint("keeper") or gauge(b, "gncd_open_streams"))
            fleet.undo("keeper")
            fly(fleet, [119], ["keeper"])
            assert gauge(b, "gncd_open_streams", service="loop") == 4
            steps = gauge(b, "gncd_step_latency_seconds_count", service="loop")
            assert steps < 4 * 100, "they went on from checkpoints"
            assert gauge(b, "gncd_steps_total", service="navigation") == steps


def test_a_fleet_whose_remote_service_is_lost_moves_too(fork_server):
    with closing(Replica(fork_server, "--services=navigation")) as remote:
        flags = f"--remote=navigation={remote.address}", "--remote-timeout=5"
        with closing(Replica(fork_server, *flags)) as a, closing(Replica(fork_server)) as b:
            client = connect(f"{a.address},{b.address}")
            with client, joined(client, "imager", "keeper") as fleet:
                fly(fleet, range(10))
                remote.close()
                fly(fleet, range(10, 20))
                assert gauge(b, "gncd_open_streams", service="fleet") == 1


def test_a_fleet_past_the_limit_is_refused(fork_server):
    with closing(Replica(fork_server, "--max-streams=3")) as small:
        with connect(small.address) as client, joined(client, "imager1", "imager2") as fleet:
            with pytest.raises(Busy, match="'keeper' cannot join: the limit of 3 open streams"):
                fleet.join("keeper", alone("keeper")[0])
            fleet.leave("imager2")
            fleet.join("keeper", alone("keeper")[0])
            fly(fleet, range(3))
        eventually(lambda: not gauge(small, "gncd_open_streams"))
        with pytest.raises(grpc.RpcError, match="holds 4 requests; the limit is 3"):
            bare(small.address, FlyFleetRequest(vehicles=[{}] * 4))


def bare(address, *requests):
    """Sends them all without waiting, and then ends its side of the stream."""
    queue = SimpleQueue()
    for request in (*requests, None):
        queue.put(request)
    with grpc.insecure_channel(address) as channel:
        call = channel.stream_stream(
            FLEET.path, FLEET.request.SerializeToString, FLEET.response.FromString
        )
        return list(call(iter(queue.get, None), timeout=600))


def test_a_bare_client_may_send_ahead(server):
    settings, frames, commands = alone("imager")
    requests = [{"open": {"settings": settings}}, *({"step": frame} for frame in frames[:60])]
    messages = [
        FlyFleetRequest(vehicles=[{"vehicle": name, "request": request} for name in "ab"])
        for request in requests
    ]
    gone = [{"vehicle": "a", "leave": True}, {"vehicle": "a", "request": requests[-1]}]
    answers = bare(server.address, *messages, FlyFleetRequest(vehicles=gone))
    a, b = (
        [one.response for answer in answers for one in answer.vehicles if one.vehicle == name]
        for name in "ab"
    )
    assert [one.result for one in a[1:61]] == [one.result for one in b[1:]] == commands[:60]
    assert a[-1].rejection.code == stream_pb2.REJECTION_CODE_FAILED_PRECONDITION


def test_quick_steps_are_answered_in_one_message(server):
    _, frames, _ = alone("imager")
    with connect(server.address) as client, joined(client, "imager1", "imager2") as fleet:
        fly(fleet, range(5))
        fleet.send(dict.fromkeys(fleet.vehicles, frames[5]))
        assert list(fleet.receive()) == ["imager1", "imager2"]


def test_a_vehicle_that_the_server_fails_on_leaves_alone(monkeypatch):
    async def broken(self, request):
        raise ZeroDivisionError

    async def write(message):
        written.extend(message.vehicles)

    async def serve():
        host = InstrumentedHost({}, Threads(1, 1))
        admission = Admission(Options(), host.metrics, host.load)
        with closing(FleetCall(host, admission, SimpleNamespace(write=write))) as call:
            for names, request in ("ab", {"open": {}}), ("a", {}), ("ab", {}):
                with monkeypatch.context() as patch:
                    if names == "a":
                        patch.setattr(Session, "handle", broken)
                    entries = [{"vehicle": name, "request": request} for name in names]
                    await call.take(FlyFleetRequest(vehicles=entries).SerializeToString(), 0.0)
                await call.finish()
                await call.flush()
        host.threads.close()

    written = []
    asyncio.run(serve())
    failed, gone, other = (one.response for one in written[2:])
    assert failed.rejection.code == stream_pb2.REJECTION_CODE_INTERNAL
    assert "not in the fleet" in gone.rejection.cause
    assert other.HasField("accepted")
