"""The rules of stream.proto, on FlightLoop."""

import hashlib

import pytest

from gnc_client import Rejected
from gnc_client.embedded import EmbeddedLink
from gnc_sim.scenario.load import load_scenario
from gnc_sim.truth.plant import Plant
from gncd.stream.contracts import CONTRACTS
from gncd.v1 import stream_pb2
from gncd.v1.flight_loop_pb2 import FlyRequest, SensorFrame


@pytest.fixture(scope="module")
def scenario():
    return load_scenario("terrasar-x-ladder-c")


@pytest.fixture
def frames(scenario):
    plant = Plant(scenario)
    return [plant.first_frame(), *(plant.advance(scenario.after(10 * k)) for k in range(1, 4))]


def test_requests_out_of_order_are_rejected_and_a_duplicate_is_applied_once(scenario, frames):
    link = EmbeddedLink(CONTRACTS["loop"])

    def send(**fields):
        link.send(FlyRequest(**fields))
        return link.receive(1)

    early = send(step=frames[0]).rejection
    assert (early.code, early.cause) == (
        stream_pb2.REJECTION_CODE_FAILED_PRECONDITION,
        "came before `open`",
    )
    assert send(open={"settings": scenario.settings}).HasField("accepted")
    assert "already" in send(open={"settings": scenario.settings}).rejection.cause
    send(step=frames[0], sequence=1)
    first, again = (send(step=frames[1], sequence=2, want_checkpoint=True) for _ in range(2))
    assert first.HasField("result")
    assert first == again
    assert send(step=frames[2], sequence=1).rejection.field == "sequence"


def test_a_step_that_the_last_service_rejects_is_undone_in_the_others(client, scenario, frames):
    bad = SensorFrame(failed_thrusters=["main"])
    bad.MergeFrom(frames[2])
    with client.fly(scenario.settings) as stream:
        stream.step(frames[0])
        stream.step(frames[1])
        before = stream.checkpoint()
        with pytest.raises(Rejected, match=r"step\.failed_thrusters"):
            stream.step(bad)
        assert stream.checkpoint() == before
        assert stream.step(frames[2]).thrust.firings


def test_a_checkpoint_resumes_to_the_bit(client, scenario, frames):
    with client.fly(scenario.settings) as stream:
        for frame in frames[:3]:
            stream.step(frame)
        with client.fly(scenario.settings, checkpoint=stream.checkpoint()) as resumed:
            assert resumed.step(frames[3]) == stream.step(frames[3])
            assert resumed.checkpoint() == stream.checkpoint()


def reshape_covariance(checkpoint):
    content = stream_pb2.CheckpointContent.FromString(checkpoint.content)
    inner = stream_pb2.CheckpointContent.FromString(content.parts[0].content)
    values = inner.state.parts.values
    for name in ("orbit", "track"):
        values = next(value for value in values if value.name == name).parts.values
    next(value for value in values if value.name == "covariance").array.shape[:] = [3, 27]
    for sealed, message in [(content.parts[0], inner), (checkpoint, content)]:
        sealed.content = message.SerializeToString()
        sealed.sha256 = hashlib.sha256(sealed.content).digest()


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda checkpoint, _: setattr(checkpoint, "content", checkpoint.content[:-1]), "corrupt"),
        (
            lambda checkpoint, _: setattr(checkpoint, "format_version", 99),
            "this release reads up to",
        ),
        (lambda checkpoint, _: reshape_covariance(checkpoint), "wrong shape"),
        (lambda _, settings: setattr(settings.vehicle, "mass_kg", 1231), "other settings"),
    ],
)
def test_a_bad_checkpoint_is_refused(client, frames, spoil, cause):
    settings = load_scenario("terrasar-x-ladder-c").settings
    with client.fly(settings) as stream:
        stream.step(frames[0])
        checkpoint = stream.checkpoint()
    spoil(checkpoint, settings)
    with pytest.raises(Rejected, match=f"open.checkpoint.*{cause}"):
        client.fly(settings, checkpoint=checkpoint)
