from contextlib import ExitStack, closing

import pytest
from mcap.reader import make_reader

from benchmarks.flights import frames_flown
from gnc_client import Rejected, connect, in_process
from gnc_client.recording import Recorder
from gncd.astro.time import DAY
from gncd.v1 import navigation_pb2 as pb
from gncd.v1.flight_loop_pb2 import SensorFrame
from helpers import at, coast, gncctl, measurements
from replicas import Replica


@pytest.fixture(scope="module")
def flown():
    settings, frames = frames_flown("imaging-day", 500)
    with in_process().fly(settings) as calm:
        return settings, frames, [calm.step(frame) for frame in frames]


def ahead(frame, samples=True):
    wrong = SensorFrame.FromString(frame.SerializeToString())
    wrong.epoch_tai_ns += DAY if samples else DAY // 100
    if not samples:
        wrong.ClearField("measurements")
    return wrong


@pytest.mark.parametrize("at_step", [1, 30])
def test_a_frame_that_disagrees_with_its_samples_is_rejected(client, flown, at_step):
    settings, frames, calm = flown
    with client.fly(settings) as stream:
        for frame in frames[:at_step]:
            stream.step(frame)
        with pytest.raises(Rejected, match=r"step\.epoch_tai_ns: is 86400 s after the newest"):
            stream.step(ahead(frames[at_step]))
        assert stream.step(frames[at_step]) == calm[at_step]


def test_a_rejected_frame_does_not_move_the_time_of_a_recording(client, flown, tmp_path):
    settings, frames, _ = flown
    with (
        Recorder(tmp_path / "a.mcap", frames[0].epoch_tai_ns) as recorder,
        client.fly(settings, observer=recorder) as stream,
    ):
        stream.step(frames[0])
        with pytest.raises(Rejected):
            stream.step(ahead(frames[1]))
        stream.step(frames[1])
    with (tmp_path / "a.mcap").open("rb") as file:
        times = make_reader(file).get_summary().statistics
    span_ns = frames[1].epoch_tai_ns - frames[0].epoch_tai_ns
    assert times.message_end_time - times.message_start_time == span_ns


def test_a_jump_beyond_the_setting_is_rejected(client):
    with client.navigate(pb.NavigationSettings(max_step_s=60)) as stream:
        stream.step(pb.NavigationStep(epoch_tai_ns=at(0)))
        with pytest.raises(Rejected, match="max_step_s allows 60 s"):
            stream.step(pb.NavigationStep(epoch_tai_ns=at(61)))
        stream.step(pb.NavigationStep(epoch_tai_ns=at(60)))


@pytest.mark.parametrize(
    ("usual_s", "sampled_s", "step_s"),
    [
        (10, [], 29 * 86400),
        (10, [86395], 86400),
        (10, [-5], 86400),
        (10, [10, 600], 86400),
        (10, [10], 1200),
        (7200, [60], 7200),
    ],
    ids=["silent", "fresh", "stale", "receiver-off", "short-outage", "long-steps"],
)
def test_true_outages_stay_legal_and_a_wrong_clock_after_one_is_not(
    client, usual_s, sampled_s, step_s
):
    with client.navigate(pb.NavigationSettings(orbit={"forces": {"gravity_degree": 4}})) as stream:
        for t in (-usual_s, 0):
            stream.step(pb.NavigationStep(epoch_tai_ns=at(t)))
        step = pb.NavigationStep(
            epoch_tai_ns=at(step_s), measurements=measurements(sampled_s, coast(sampled_s))
        )
        assert stream.step(step).epoch_tai_ns == at(step_s)
        stream.step(pb.NavigationStep(epoch_tai_ns=at(step_s + usual_s)))
        true_s = step_s + 2 * usual_s
        step = pb.NavigationStep(
            epoch_tai_ns=at(true_s) + DAY, measurements=measurements([true_s], coast([true_s]))
        )
        with pytest.raises(Rejected, match="a clock is wrong"):
            stream.step(step)


def test_undo_takes_back_a_wrong_frame_in_every_service(client, flown, tmp_path):
    settings, frames, calm = flown
    with (
        Recorder(tmp_path / "a.mcap", frames[0].epoch_tai_ns) as recorder,
        client.fly(settings, observer=recorder) as stream,
    ):
        for frame in frames[:50]:
            stream.step(frame)
        stream.step(ahead(frames[50], samples=False))
        with pytest.raises(Rejected, match="undo it"):
            stream.step(frames[51])
        # This one gets as far as the last service, and the others must take it back.
        later = ahead(frames[52], samples=False)
        later.changes.add(fail_thruster="none such")
        with pytest.raises(Rejected, match="none such"):
            stream.step(later)
        stream.undo()
        with pytest.raises(Rejected, match="no step to take back"):
            stream.undo()
        assert [stream.step(frame) for frame in frames[50:]] == calm[50:]
    assert gncctl("replay", tmp_path / "a.mcap", "--in-process")[0]["differing"] == 0


def test_undo_outlives_the_servers(fork_server, flown):
    """At the steps where a checkpoint is being taken up."""
    settings, frames, calm = flown
    with ExitStack() as stack:
        inner = stack.enter_context(closing(Replica(fork_server)))
        outer = stack.enter_context(
            closing(Replica(fork_server, f"--remote=navigation={inner.address}"))
        )
        stream = stack.enter_context(stack.enter_context(connect(outer.address)).fly(settings))
        for k, frame in enumerate(frames[:120]):
            if k % 20 == 19:
                stream.step(ahead(frame, samples=False))
                (inner, outer)[k // 20 % 2].restart()
                stream.undo()
            assert stream.step(frame) == calm[k]
