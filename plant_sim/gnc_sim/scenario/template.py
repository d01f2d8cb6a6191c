"""`gncsim new`: the imaging satellite's own file, as a start for another vehicle."""

import json
import os
import re
from pathlib import Path

from gnc_client.formats.orbit import read_orbit
from gnc_client.formats.text import replacing
from gnc_sim.scenario.files import SHIPPED
from gncd.errors import BadInput


def write_template(path: Path, orbit: Path | None, satellite: str | None) -> None:
    if path.exists():
        raise BadInput(str(path), "exists already, and is left as it is")
    text = (SHIPPED / "imaging-day.toml").read_text()
    if orbit:
        read_orbit(orbit, satellite=satellite)
        keys = {
            "file": os.path.relpath(orbit.resolve(), path.resolve().parent),
            "satellite": satellite,
        }
        table = "".join(
            f"{key} = {json.dumps(value, ensure_ascii=False)}\n"
            for key, value in keys.items()
            if value
        )
        text = re.sub(r"(?m)^epoch = .*\n", "", text)
        text = re.sub(r"(?m)^(\[orbit\].*\n)(.+\n)+", lambda found: found[1] + table, text)
    with replacing(path) as file:
        file.write(text)
