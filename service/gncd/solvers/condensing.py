"""How the states of a linear time-varying system depend on its inputs."""

import numpy as np

from gncd.arrays import Array
from gncd.jit.kernel import kernel
from gncd.solvers.dense import product


@kernel
def input_response(a: Array, b: Array) -> Array:
    """For x[k+1] = a[k] x[k] + b[k] u[k], entry k is the Jacobian of x[k+1] by all the inputs."""
    steps, states, inputs = b.shape
    response = np.zeros((steps, states, steps * inputs))
    for k in range(steps):
        for i in range(states):
            for j in range(states if k else 0):
                for column in range(k * inputs):
                    response[k, i, column] += a[k, i, j] * response[k - 1, j, column]
            for j in range(inputs):
                response[k, i, k * inputs + j] = b[k, i, j]
    return response


@kernel
def final_response(a: Array, b: Array) -> Array:
    """The last entry of `input_response` alone, in time linear in the number of steps."""
    steps, states, inputs = b.shape
    response = np.empty((states, steps * inputs))
    onward: Array = np.eye(states)
    for k in range(steps - 1, -1, -1):
        block = product(onward, b[k])
        for i in range(states):
            for j in range(inputs):
                response[i, k * inputs + j] = block[i, j]
        onward = product(onward, a[k])
    return response
