"""The commands that have been sent to the wheels, and the prediction through those on their way.

A row is the span in which a command acts, in seconds from the latest step, then each motor's
torque, and then what is left of each after the estimated friction. Rows do not overlap.
"""

import numpy as np

from gncd.arrays import Array
from gncd.astro.vectors import add, scaled
from gncd.attitude.law import BodyState, Craft, along_axes, fly
from gncd.jit.kernel import kernel

START, END, MOTORS = 0, 1, 2


@kernel
def advance(sent: Array, elapsed_s: float) -> tuple[Array, Array]:
    """The rows that are not over by the next step, and each motor's impulse until then."""
    count, over = (sent.shape[1] - MOTORS) // 2, 0
    impulses = np.zeros(count)
    for row in sent:
        over += row[END] <= elapsed_s
        for k in range(count):
            impulses[k] += row[MOTORS + k] * max(min(row[END], elapsed_s) - max(row[START], 0), 0)
    left = sent[over:].copy()
    for row in left:
        row[START], row[END] = row[START] - elapsed_s, row[END] - elapsed_s
    return left, impulses


@kernel
def with_command(sent: Array, delay_s: float, span_s: float, motors: Array, net: Array) -> Array:
    """It ends the one before."""
    rows = np.empty((len(sent) + 1, sent.shape[1]))
    for i in range(len(sent)):
        for j in range(sent.shape[1]):
            rows[i, j] = min(sent[i, j], delay_s) if j == END else sent[i, j]
    rows[-1, START], rows[-1, END] = delay_s, delay_s + span_s
    for k in range(len(motors)):
        rows[-1, MOTORS + k], rows[-1, MOTORS + len(motors) + k] = motors[k], net[k]
    return rows


@kernel
def predict(craft: Craft, body: BodyState, sent: Array, delay_s: float) -> BodyState:
    """The state when a command that is given now begins to act."""
    q, rate, wheels, disturbance = body
    t, count, momentum, wheels = 0.0, len(wheels), along_axes(craft, wheels), wheels.copy()
    for i in range(len(sent) + 1):
        start_s = min(sent[i, START], delay_s) if i < len(sent) else delay_s
        if start_s > t:
            q, rate = fly(craft, q, rate, momentum, disturbance, (0.0, 0.0, 0.0), start_s - t)
            t = start_s
        h = min(sent[i, END], delay_s) - t if i < len(sent) else 0.0
        if h > 0:
            net = sent[i, MOTORS + count :]
            torque = along_axes(craft, net)
            q, rate = fly(craft, q, rate, momentum, disturbance, torque, h)
            t, momentum = t + h, add(momentum, scaled(h, torque))
            for k in range(count):
                wheels[k] += h * net[k]
    return BodyState(q, rate, wheels, disturbance)
