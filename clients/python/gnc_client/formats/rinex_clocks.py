"""Reads the satellites' clocks from RINEX clock files."""

from array import array

import numpy as np

from gnc_client.constellation import ClockSeries
from gnc_client.formats.keywords import number_of
from gnc_client.formats.rinex import Header, epoch_of, satellite_of
from gnc_client.formats.rows import LeftOut
from gnc_client.formats.text import TextFile


def read_clocks(file: TextFile) -> dict[str, ClockSeries]:
    lines = file.lines()
    header = Header(file, lines, "C")
    scale, shift_ns = header.time_system("".join(header.values("TIME SYSTEM ID")[:1]) or "GPS")
    found: dict[str, tuple[array[int], array[float]]] = {}
    left_out = LeftOut(file)
    for number, line in lines:
        if not line.startswith("AS "):
            continue
        try:
            _, name, *date, _, offset = line.split()[:10]
            # A whole number ends in an exponent of two digits.
            if offset[-3:-2] not in "+-" or not abs(offset_s := number_of(offset)) < 1:
                raise ValueError
            epoch_ns = epoch_of(date, scale) + shift_ns
            epochs_ns, offsets_s = found.setdefault(satellite_of(name), (array("q"), array("d")))
        except (ValueError, OverflowError):
            left_out.add(file.error(number, "is not a whole clock record"))
            continue
        epochs_ns.append(epoch_ns)
        offsets_s.append(offset_s)
    left_out.settle(sum(len(epochs_ns) for epochs_ns, _ in found.values()))
    if not found:
        raise file.error(None, "holds no satellite's clock (no line starts with AS)")
    return {
        name: ClockSeries(np.array(at), np.array(values)) for name, (at, values) in found.items()
    }
