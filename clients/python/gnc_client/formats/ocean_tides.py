"""Ocean-tide coefficients in the IERS format, such as FES2004's fes2004_Cnm-Snm.dat."""

import re
from pathlib import Path

import numpy as np

from gnc_client.formats.text import place, read_text
from gncd.errors import BadInput
from gncd.v1.navigation_pb2 import OceanTide

_WAVE = re.compile(r"\s*\d{2,3}\.\d{3}\s")


def read_ocean_tides(path: Path | str, degree: int = 20) -> list[OceanTide]:
    """Degrees 2 to `degree`. The unit comes from the header, which must state it."""
    path = Path(path)
    text = read_text(path)
    if not (unit := re.search(r"unit\s*=\s*10\^(-\d\d?)", text[:2000])):
        raise BadInput(
            str(path), "does not state its unit as an IERS tide file does: (unit = 10^-11)"
        )
    waves: dict[int, np.ndarray] = {}
    for number, line in enumerate(text.split("\n"), 1):
        if not (_WAVE.match(line) or (waves and line.strip())):
            continue
        try:
            doodson, _, n, m, *values = line.split()
            key, term = int(doodson.replace(".", "")), int(n) * (int(n) + 1) // 2 + int(m)
            coefficients = np.array(values, dtype=float).reshape(4)
            if not (0 <= int(m) <= int(n) and np.isfinite(coefficients).all()):
                raise ValueError
        except ValueError:
            raise BadInput(
                place(path, number),
                "is not a Doodson number, a name, degree, order and four numbers",
            ) from None
        table = waves.setdefault(key, np.zeros((4, (degree + 1) * (degree + 2) // 2)))
        if 2 <= int(n) <= degree:
            table[:, term] = coefficients * 10.0 ** int(unit[1])
    if not waves:
        raise BadInput(str(path), "holds no tidal wave")
    return [
        OceanTide(doodson=key, c_plus=t[0], s_plus=t[1], c_minus=t[2], s_minus=t[3])
        for key, t in waves.items()
    ]
