from gncd.v1 import navigation_pb2 as pb
from helpers import at, xyz


def step(t, star_times=(), gyro_times=(), rate=(0, 0, 0)):
    measurements = {
        "star_tracker": [{"epoch_tai_ns": at(s), "attitude": {"w": 1}} for s in star_times],
        "gyro": [{"epoch_tai_ns": at(s), "rate_body_rad_s": xyz(rate)} for s in gyro_times],
    }
    return pb.NavigationStep(epoch_tai_ns=at(t), measurements=measurements)


def estimate(client, *steps, **settings):
    with client.navigate(pb.NavigationSettings(**settings)) as stream:
        return [stream.step(one) for one in steps][-1].attitude


def test_a_sample_that_comes_twice_is_passed_over_and_counted(client):
    first = step(1, [0, 1], [0, 1])
    once = estimate(client, first, step(2, [2], [2]))
    twice = estimate(client, first, step(2, [1, 2, 2], [1, 2]))
    assert (twice.report.used, twice.report.passed_over) == (1, 3)
    assert twice.sigma_body_rad == once.sigma_body_rad
