"""A CDM writer, and an independent way to fly an avoidance and to find its probability."""

import csv

import numpy as np
from scipy.integrate import dblquad, solve_ivp
from scipy.optimize import brentq

from gncd.astro.time import format_epoch
from gncd.codec.values import read_state

GM, J2_R2 = 3.986004415e14, 1.0826261738e-3 * 6378136.3**2
AXES = "R", "T", "N", "RDOT", "TDOT", "NDOT"
COVARIANCE_KEYS = [f"C{AXES[i]}_{AXES[j]}" for i in range(6) for j in range(i + 1)]


def cdm_text(conjunction, created="2024-04-29T00:00:00", radius="COMMENT HBR = 10 [m]"):
    tca = format_epoch(conjunction.primary.state.epoch_tai_ns, "UTC")
    lines = ["CCSDS_CDM_VERS = 1.0", f"CREATION_DATE = {created}", f"TCA = {tca}", radius]
    names = ("OURS", conjunction.primary), (conjunction.name, conjunction.secondary)
    for k, (name, tracked) in enumerate(names, 1):
        lines += [f"OBJECT = OBJECT{k}", f"OBJECT_DESIGNATOR = {name}", "REF_FRAME = GCRF"]
        keys, state = ("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT"), read_state(tracked.state)[1]
        lines += ["SEDR = NaN [W/kg]"]
        lines += [f"{key} = {value / 1e3:.12f}" for key, value in zip(keys, state, strict=True)]
        lines += map("{} = {!r}".format, COVARIANCE_KEYS, tracked.covariance_rtn)
    return "\n".join(lines) + "\n"


def reference_rows(data, name):
    with (data / "conjunctions" / name).open() as file:
        return list(csv.DictReader(file))


def cdm_path(data, case):
    (path,) = (data / "conjunctions").rglob(f"{case}.*")
    return path


def axes_of(state):
    radial, normal = state[:3], np.cross(state[:3], state[3:])
    axes = np.array([radial, np.cross(normal, radial), normal])
    return axes / np.linalg.norm(axes, axis=1, keepdims=True)


def fly(state, start_s, end_s, thrust=None):
    """With J2, by SciPy."""

    def rates(_, y):
        r = np.linalg.norm(y[:3])
        flattening = 1.5 * J2_R2 / r**2 * (np.array([1, 1, 3]) - 5 * (y[2] / r) ** 2)
        pull = -GM / r**3 * y[:3] * (1 + flattening)
        return np.append(y[3:], pull if thrust is None else pull + thrust @ axes_of(y))

    return solve_ivp(rates, (start_s, end_s), state, "DOP853", rtol=1e-12, atol=1e-9).y[:, -1]


def disc_integral(miss, covariance, radius):
    inverse, scale = np.linalg.inv(covariance), 2 * np.pi * np.sqrt(np.linalg.det(covariance))

    def density(r, angle):
        offset = r * np.array([np.cos(angle), np.sin(angle)]) - miss
        return r * np.exp(-0.5 * offset @ inverse @ offset) / scale

    return dblquad(density, 0, 2 * np.pi, 0, radius, epsabs=0, epsrel=1e-7)[0]


def flown_pc(conjunction, burns):
    """In the plane of the new closest approach, with each covariance held on its own axes."""
    (epoch_ns, own), (_, other) = (
        read_state(one.state) for one in (conjunction.primary, conjunction.secondary)
    )
    t = 0.0
    for burn in (burn for burn in burns if burn.end_tai_ns <= epoch_ns):
        start_s, end_s = ((ns - epoch_ns) / 1e9 for ns in (burn.start_tai_ns, burn.end_tai_ns))
        parts = burn.delta_v_rtn_m_s
        thrust = np.array([parts.radial, parts.along, parts.cross]) / (end_s - start_s)
        own, t = fly(fly(own, t, start_s), start_s, end_s, thrust), end_s
    own = fly(own, t, 0.0)

    def closing(t):
        r, v = (fly(other, 0, t) - fly(own, 0, t)).reshape(2, 3)
        return r @ v

    t = brentq(closing, -200, 200)
    own, other, covariance = fly(own, 0, t), fly(other, 0, t), np.zeros((3, 3))
    for state, tracked in (own, conjunction.primary), (other, conjunction.secondary):
        local = np.array(tracked.covariance_rtn)[[[0, 1, 3], [1, 2, 4], [3, 4, 5]]]
        covariance += axes_of(state).T @ local @ axes_of(state)
    r, v = (other - own).reshape(2, 3)
    plane = np.linalg.svd(v[None])[2][1:]
    return disc_integral(plane @ r, plane @ covariance @ plane.T, conjunction.hard_body_radius_m)
