"""Reads goals, targets and cameras, whose rules have been applied; and requests to point."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import erfa
import numpy as np

from gncd.astro import pointing
from gncd.astro.frames import geodetic_from_itrf
from gncd.astro.imaging import Camera
from gncd.astro.pointing import NADIR, Goal
from gncd.astro.time import EARLIEST
from gncd.astro.vectors import Vec
from gncd.codec.rules import resolve
from gncd.codec.values import (
    read_direction,
    read_force,
    read_nonzero,
    read_quaternion,
    read_vector,
    write_rtn,
    write_vector,
)
from gncd.errors import BadInput, within
from gncd.model.estimates import unit_quaternion
from gncd.model.pointing import Aim, BurnPointing, Programme, Target
from gncd.v1 import pointing_pb2 as pb


def read_axis(message: Any, field: str, default: Vec = NADIR) -> Vec:
    return read_direction(message, field) if message.HasField(field) else default


def read_sun_axis(settings: Any) -> Vec:
    """From AttitudeTrackingSettings."""
    with within("safe_mode"):
        return read_axis(settings.safe_mode, "sun_axis_body", (0.0, 1.0, 0.0))


def read_camera(camera: pb.Camera) -> Camera:
    with within("camera"):
        return Camera(
            read_axis(camera, "boresight_body"),
            camera.ground_sample_m,
            camera.swath_m,
            camera.max_smear,
            camera.motion_compensation,
            camera.max_pointing_error_rad,
            camera.min_elevation_rad,
        )


def read_target(target: pb.GroundTarget) -> Target:
    if target.HasField("geodetic"):
        where = target.geodetic
        x, y, z = erfa.gd2gc(
            erfa.WGS84, where.longitude_rad, where.latitude_rad, where.height_m
        ).tolist()
    elif target.HasField("position_itrf_m"):
        x, y, z = read_vector(target, "position_itrf_m", 1e9)
    else:
        raise BadInput("place", "is required: position_itrf_m or geodetic")
    longitude, latitude, height_m = map(float, geodetic_from_itrf(np.array([x, y, z])))
    if not -3e4 < height_m < 1.1e5:
        raise BadInput(
            "position_itrf_m", f"is {height_m:.0f} m above the ground (the unit is metres)"
        )
    up = (
        math.cos(latitude) * math.cos(longitude),
        math.cos(latitude) * math.sin(longitude),
        math.sin(latitude),
    )
    return Target(target.name or "target", (x, y, z), up)


def read_aim(goal: pb.PointingGoal, camera: Camera) -> Aim:
    boresight, kind = read_axis(goal, "boresight_body", camera.boresight), goal.WhichOneof("kind")
    if kind == "target":
        with within(kind):
            return Aim.at(read_target(goal.target), boresight)
    if kind == "nadir":
        return Aim(kind, Goal(pointing.ORBIT_DIRECTION, boresight))
    if kind == "inertial":
        return Aim(
            kind,
            Goal(
                pointing.INERTIAL_ATTITUDE,
                boresight,
                NADIR,
                unit_quaternion(read_quaternion(goal, kind)),
            ),
        )
    if kind == "direction_gcrf":
        return Aim("burn", Goal(pointing.INERTIAL_DIRECTION, boresight, read_direction(goal, kind)))
    if kind != "direction_rtn":
        raise BadInput(
            "kind", "is required: target, nadir, inertial, direction_rtn or direction_gcrf"
        )
    direction = goal.direction_rtn.radial, goal.direction_rtn.along, goal.direction_rtn.cross
    if not 1e-15 < math.hypot(*direction) < 1e15:
        raise BadInput(kind, "is zero, so it has no direction")
    return Aim.along("burn", direction, boresight)


def read_programme(goals: Sequence[pb.PointingGoal], camera: Camera) -> Programme:
    programme = Programme([EARLIEST], [read_aim(pb.PointingGoal(nadir={}), camera)])
    for index, goal in enumerate(goals):
        with within(f"goals[{index}]"):
            start_ns = goal.start_tai_ns if goal.HasField("start_tai_ns") else EARLIEST
            if index and start_ns <= programme.starts_ns[-1]:
                raise BadInput("start_tai_ns", "must be after that of the goal before")
            programme.starts_ns.append(start_ns)
            programme.aims.append(read_aim(goal, camera))
    return programme


def read_listed_target(message: pb.GroundTarget) -> Target:
    """One that the schedule knows by name. Its rules need not have been applied."""
    if not message.name:
        raise BadInput("name", "is required")
    return read_target(resolve(message))


def read_listed_targets(messages: Sequence[pb.GroundTarget], field: str) -> tuple[Target, ...]:
    targets = []
    for index, message in enumerate(messages[:]):
        with within(f"{field}[{index}]"):
            targets.append(read_listed_target(message))
    return tuple(targets)


def read_burn_pointing(messages: Sequence[pb.BurnPointing]) -> tuple[BurnPointing, ...]:
    requests = []
    for index, message in enumerate(messages[:]):
        with within(f"burn_pointing[{index}]"):
            direction, span = read_force(message, "direction_rtn"), message.span
            if not math.hypot(*direction) > 1e-15:
                raise BadInput("direction_rtn", "is zero, so it has no direction")
            axis = read_nonzero(message, "axis_body")
        requests.append(
            BurnPointing(
                span.start_tai_ns, span.end_tai_ns, direction, axis, message.yaw_then_pitch
            )
        )
    return tuple(requests)


def write_burn_pointing(messages: Any, requests: Iterable[BurnPointing]) -> None:
    for request in requests:
        message = messages.add()
        message.span.start_tai_ns, message.span.end_tai_ns = request.start_ns, request.end_ns
        write_rtn(message.direction_rtn, request.direction_rtn)
        write_vector(message.axis_body, request.axis_body)
        message.yaw_then_pitch = request.yaw_then_pitch
