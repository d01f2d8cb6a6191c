"""The true inertia, modes and delay: the vehicle's, with the plant's errors."""

from dataclasses import replace

import numpy as np

from gnc_sim.scenario import schema
from gnc_sim.scenario.load import Scenario
from gnc_sim.truth.attitude_sensors import read_axis
from gncd.arrays import Array
from gncd.astro.rotations import sideways_of
from gncd.codec.values import write_vector
from gncd.codec.vehicle import read_inertia, read_mode
from gncd.errors import BadInput, within
from gncd.model.vehicle import Mode, Structure
from gncd.v1.vehicle_pb2 import FlexibleMode


def true_inertia(scenario: Scenario) -> Array:
    root = np.sqrt(scenario.setup.plant.inertia_scale)
    inertia: Array = root[:, None] * read_inertia(scenario.vehicle) * root
    return inertia


def true_structure(scenario: Scenario) -> Structure:
    plant, vehicle, inertia, modes = (
        scenario.setup.plant,
        scenario.vehicle,
        true_inertia(scenario),
        [],
    )
    for index, told in enumerate(vehicle.flexible_modes):
        with within(f"vehicle.flexible_modes[{index}]"):
            mode = read_mode(told, inertia)
        modes.append(replace(mode, rad_s=mode.rad_s * plant.flexible_frequency_scale))
    for index, untold in enumerate(plant.flexible_modes):
        message = FlexibleMode(**untold.model_dump(exclude={"axis_body"}))
        write_vector(message.axis_body, untold.axis_body)
        with within(f"plant.flexible_modes[{index}]"):
            modes.append(read_mode(message, inertia))
    for index, tank in enumerate(plant.slosh):
        modes += _slosh_modes(tank, vehicle.mass_kg * plant.mass_scale, f"plant.slosh[{index}]")
    delay_s = vehicle.command_delay_s if plant.command_delay_s is None else plant.command_delay_s
    structure = Structure(inertia, tuple(modes), delay_s)
    structure.check_hub("flexible_modes and slosh")
    return structure


def _slosh_modes(tank: schema.Slosh, whole_kg: float, table: str) -> list[Mode]:
    """The rest of the vehicle recoils, so the reduced mass m (1 - m / M) is what swings."""
    if tank.mass_kg >= whole_kg:
        raise BadInput(f"{table}.mass_kg", "must be less than the vehicle's, which includes it")
    recoil = 1 / np.sqrt(1 - tank.mass_kg / whole_kg)
    return [
        Mode(
            2 * np.pi * tank.frequency_hz * recoil,
            tank.damping_ratio * recoil,
            np.sqrt(tank.mass_kg) * recoil * np.cross(tank.position_body_m, side),
        )
        for side in sideways_of(read_axis(tank.axis_body, table))
    ]
