"""The readers of RINEX, ANTEX, TDM and station files."""

import gzip
import math
import random
from contextlib import suppress

import hatanaka
import numpy as np
import pytest
from ccsds_ndm import Tdm
from test_damaged_files import damaged

from gnc_client import BadInput
from gnc_client.broadcast import BroadcastOrbits
from gnc_client.constellation import PreciseOrbits
from gnc_client.formats.antex import Antennas
from gnc_client.formats.rinex_clocks import read_clocks
from gnc_client.formats.rinex_navigation import read_navigation
from gnc_client.formats.rinex_observations import read_observations
from gnc_client.formats.sp3 import read_sp3
from gnc_client.formats.stations import read_stations
from gnc_client.formats.tdm import read_tdm
from gnc_client.formats.text import TextFile
from gnc_client.gnss_signals import signals_of
from gnc_client.station_epochs import station_epochs
from gncd.astro.constants import SPEED_OF_LIGHT
from gncd.astro.time import SECOND, parse_epoch
from helpers import utc

GRACE, YEBE = "grace_b_2010-07-27_00-12h.10d.gz", "YEBE00ESP_R_20230891800_01H_30S_MO.crx.gz"
STATIONS = "name,latitude_deg,longitude_deg,height_m\nA,10,20,30\n"


@pytest.fixture
def opened(tmp_path):
    def written(content):
        (tmp_path / "input").write_bytes(
            content if isinstance(content, bytes) else content.encode()
        )
        return TextFile(tmp_path / "input", salvage=True)

    return written


def text_of(data, name, lines=None):
    text = hatanaka.decompress(data / "rinex" / name).decode()
    return "".join(text.splitlines(True)[:lines])


def unzipped(data, name):
    return gzip.decompress((data / name).read_bytes()).decode()


def test_rinex_2_values_and_breaks(data, opened):
    observed = read_observations(opened(text_of(data, GRACE, 2000)))
    assert observed.epochs_ns[1] == parse_epoch("2010-07-27T00:00:10", "GPS")
    first = {kind: series.values[0] for kind, series in observed.satellites["G11"].items()}
    assert first == {
        "L1W": 107576007.037, "L2W": 83825474.871, "L1C": 107576003.542,
        "C1C": 20471032.921, "C1W": 20471033.589, "C2W": 20471037.276,
    }  # fmt: skip
    breaks = [lost for own in observed.satellites.values() for lost in own["L1W"].lost_lock]
    assert 0 < sum(breaks) < len(breaks) / 20  # every digit is 4 or 5, and only 5 is a break


def test_rinex_3_combines_each_system_with_its_own_wavelengths(data):
    observed = read_observations(TextFile(data / "rinex" / YEBE))
    assert (observed.marker, len(observed.epochs_ns), len(observed.satellites)) == ("YEBE", 120, 44)
    signals = signals_of(observed, False)
    for system, bands in {"G": (1, 2), "R": (1, 2), "E": (1, 5), "C": (2, 6)}.items():
        whole = [s for name, s in signals.items() if name[0] == system and len(s.codes_m) == 120]
        assert {tuple(signal.weights) for signal in whole} >= {bands}
        # The range changes by 1000 km in the hour, so the wavelength of the next GLONASS channel
        # would show as 100 m. The code's own noise is a metre or two.
        assert np.nanmedian([np.std(s.codes_m - s.phases_m) for s in whole]) < 5


def test_rinex_2_with_many_satellites_events_and_blank_lines(opened):
    def types(*names):
        return f"{len(names):6}{''.join(f'{name:>6}' for name in names):54}# / TYPES OF OBSERV\n"

    names = "".join(f"G{k:02d}" for k in range(1, 14))
    text = f"{'2.11':>9}{'':11}{'OBSERVATION DATA':40}RINEX VERSION / TYPE\n"
    text += types("S1", "S2", "D1", "D2", "L2", "C1") + f"{'':60}END OF HEADER\n"
    text += f" 99 12 31 23 59 59.5000000  0 13{names[:36]}-0.000123456\n{'':32}{names[36:]}\n"
    text += "".join(f"\n{2e7 + k:14.3f}\n" for k in range(13))
    text += f"{'':28}4  1\n{types('L1', 'C1')}"
    text += f" 00  1  1  0  0  0.5000000  6  1G01\n{1.0:14.3f}\n"
    text += f" 00  1  1  0  0  0.5000000  1  1G13\n{5.0:14.3f}  {3e7:14.3f}\n"
    observed = read_observations(file := opened(text))
    assert (np.diff(observed.epochs_ns), file.notes) == ([SECOND], [])
    assert list(observed.satellites["G13"]["C1C"].values) == [2e7 + 12, 3e7]
    assert list(observed.satellites["G13"]["L1W"].lost_lock) == [True]  # the power failed
    assert list(observed.satellites["G01"]) == ["C1C"]


@pytest.mark.parametrize("name", [GRACE, YEBE])
@pytest.mark.parametrize("packing", ["plain", "hatanaka", "gzip"])
def test_a_file_cut_short_gives_a_true_first_part_and_a_note(data, opened, name, packing):
    plain = text_of(data, name)[:150_000].rpartition("\n")[0] + "\n"
    whole, content = read_observations(opened(plain)), plain.encode()
    if packing != "plain":
        content = unzipped(data, f"rinex/{name}")[:40_000].encode()
    content = gzip.compress(content) if packing == "gzip" else content
    for end in range(len(content) - 5000, len(content) - 4900, 17):
        part = read_observations(file := opened(content[:end]))
        assert "cut short" in file.notes[0]
        assert len(part.epochs_ns) > 3
        for satellite, own in part.satellites.items():
            for kind, series in own.items():
                assert (
                    series.values == whole.satellites[satellite][kind].values[: len(series.values)]
                )


def test_a_damaged_epoch_costs_only_itself(data, opened):
    lines = text_of(data, GRACE, 20 + 19 * 20).splitlines(True)
    whole = read_observations(opened("".join(lines)))
    lines[100] = "the logger restarted\n"
    part = read_observations(file := opened("".join(lines)))
    assert len(part.epochs_ns) == len(whole.epochs_ns) - 1
    start = max(k for k, line in enumerate(lines[:100], 1) if line.startswith(" 10 07 27"))
    assert any("1 stretch of" in note and f"from line {start}." in note for note in file.notes)


@pytest.mark.parametrize("version", ["3.04", "4.00"])
def test_later_navigation_files_give_the_same_orbits(data, opened, version):
    lines = unzipped(data, "rinex/brdc1820.10n.gz").splitlines()[: 8 + 8 * 30]
    text = f"{version:>9}{'':11}{'N: GNSS NAV DATA':20}{'M':20}RINEX VERSION / TYPE\n{lines[7]}\n"
    glonass = (
        "R01 2010 07 01 00 15 00" + f"{1:19.12e}" * 3 + "\n" + f"    {f'{1:19.12e}' * 4}\n" * 3
    )
    text += (
        glonass if version < "4" else f"> EPH R01 FDMA\n{glonass}> ION G01 LNAV\n    2010 07 01\n"
    )
    for line in lines[8:]:
        if line[:3].strip():
            name, year, *date = (int(float(word)) for word in line[:22].split())
            text += f"> EPH G{name:02d} LNAV\n" * (version > "4")
            text += f"G{name:02d} {2000 + year} {' '.join(f'{n:02d}' for n in date)}{line[22:]}\n"
        else:
            text += f" {line}\n"
    assert read_navigation(opened(text)) == read_navigation(opened("\n".join(lines)))


def test_clock_files_take_the_place_of_the_coarse_clocks(data):
    sp3, clocks = (
        read_sp3(TextFile(data / "rinex/igs15904.sp3.gz")),
        read_clocks(TextFile(data / "rinex/igs15904.clk.gz")),
    )
    assert clocks["G02"].offsets_s[0] == 2.691084288582e-04
    epochs_ns = parse_epoch("2010-07-01T00:00", "GPS") + np.array([900, 1200, 1300, 7500]) * SECOND
    coarse, fine = (
        PreciseOrbits([sp3], own).transmitter("G03", epochs_ns) for own in ([], [clocks])
    )
    change_m = np.abs(fine.clocks_m - coarse.clocks_m)
    assert change_m[0] < 1e-3 < change_m[1] < 0.5
    assert change_m[3] == 0
    assert fine.interpolation[2:, :2].tolist() == [[100, 200], [300, 600]]


def test_an_antenna_is_chosen_by_its_date(data):
    antennas = Antennas(TextFile(data / "rinex/igs05_gps_satellites.atx.gz"))
    dates = np.array([utc(f"{year}-07-01T00:00") for year in (1985, 2005, 2010)])
    before, old, new = antennas.offsets_m("G01", 1, dates)
    assert np.isnan(before).all()
    assert old == pytest.approx([0.279, 0, 2.201])
    assert new[0] == 0 != new[2]


@pytest.mark.parametrize("number", "248")
def test_tdm_in_kvn_and_xml_agree_with_another_library(data, number):
    kvn, xml = (
        read_tdm(TextFile(data / f"tracking/TDMExample{number}.{end}.gz")) for end in ("txt", "xml")
    )
    assert [segment.series for segment in kvn] == [segment.series for segment in xml]
    theirs = Tdm.from_str(unzipped(data, f"tracking/TDMExample{number}.xml.gz"))
    for ours, segment in zip(xml, theirs.body.segments, strict=True):
        values = {(one.keyword, utc(one.epoch)): one.value for one in segment.data.observations}
        assert values == {(key, ns): v for key, own in ours.series.items() for ns, v in own.items()}


def tdm(metadata, *observations, path="1,2,1"):
    lines = ["CCSDS_TDM_VERS = 2.0", "META_START", "TIME_SYSTEM = UTC", "PARTICIPANT_1 = a"]
    lines += [
        "PARTICIPANT_2 = SAT",
        f"PATH = {path}",
        *metadata.split(";"),
        "META_STOP",
        "DATA_START",
    ]
    lines += [
        f"{key} = 2024-01-01T00:00:0{k // 2} {value}" for k, (key, value) in enumerate(observations)
    ]
    return "\n".join([*lines, "DATA_STOP", ""])


def taken(opened, text):
    stations = read_stations(opened(STATIONS))
    return station_epochs(file := opened(text), read_tdm(file), stations)


@pytest.mark.parametrize(
    ("metadata", "key", "value", "field", "expected", "shift_s"),
    [
        ("", "RANGE", "1000 [km]", "range_m", 1e6, 0),
        ("RANGE_UNITS = s", "RANGE", 0.02, "range_m", 0.01 * SPEED_OF_LIGHT, 0),
        ("CORRECTION_RANGE = -2;CORRECTIONS_APPLIED = NO", "RANGE", 1000, "range_m", 998e3, 0),
        ("CORRECTION_RANGE = -2;CORRECTIONS_APPLIED = YES", "RANGE", 1000, "range_m", 1e6, 0),
        ("RECEIVE_DELAY_1 = 2e-6", "RANGE", 1000, "range_m", 1e6 - 1e-6 * SPEED_OF_LIGHT, 0),
        ("TIMETAG_REF = TRANSMIT", "RANGE", 1000, "tagged_at_transmission", True, 0),
        (
            "INTEGRATION_INTERVAL = 10;INTEGRATION_REF = END",
            "DOPPLER_INTEGRATED",
            -2,
            "range_rate_m_s",
            -2e3,
            -5,
        ),
        ("ANGLE_TYPE = AZEL", "ANGLE_1", -90, "azimuth_rad", 1.5 * math.pi, 0),
    ],
)
def test_what_a_tdm_value_means(opened, metadata, key, value, field, expected, shift_s):
    (epoch,) = taken(opened, tdm(metadata, (key, value))).epochs
    assert epoch.epoch_tai_ns == utc("2024-01-01T00:00:00") + shift_s * SECOND
    assert getattr(epoch.measurements[0], field) == pytest.approx(expected)


@pytest.mark.parametrize(("kind", "azimuth_deg"), [("XEYN", 90), ("XSYE", 180)])
def test_x_and_y_angles(opened, kind, azimuth_deg):
    (epoch,) = taken(opened, tdm(f"ANGLE_TYPE = {kind}", ("ANGLE_1", 30), ("ANGLE_2", 0))).epochs
    angles = epoch.measurements[0].azimuth_rad, epoch.measurements[1].elevation_rad
    assert np.degrees(angles) == pytest.approx([azimuth_deg, 60])


@pytest.mark.parametrize(
    ("metadata", "path", "reason"),
    [
        ("RANGE_UNITS = RU", "1,2,1", "in RU"),
        ("RANGE_MODULUS = 800", "1,2,1", "modulo"),
        ("", "2,1", "not two-way"),
    ],
)
def test_what_cannot_be_used_is_counted_with_its_reason(opened, metadata, path, reason):
    text = tdm(f"{metadata};ANGLE_TYPE = AZEL", ("RANGE", 700), ("ANGLE_1", 1), path=path)
    ((why, count),) = taken(opened, text).left_out.items()
    assert (reason in why, count) == (True, 1)


def test_a_tdm_that_ends_inside_a_number_loses_that_number(opened):
    text = tdm("", ("RANGE", 1000.125), ("PR_N0", 1), ("RANGE", 1001.125))
    file = opened(text[: text.rindex(".125")])
    assert list(read_tdm(file)[0].series["RANGE"].values()) == [1000.125]
    assert "cut short" in file.notes[0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (STATIONS + "A,1,2,3\n", "'A' is listed twice"),
        (STATIONS.replace(",10,", ",100,"), "line 2, column latitude_deg: is 100"),
        (STATIONS.replace("height_m", "height_km"), "has no column height_m"),
        (STATIONS.replace("_m\n", "_m,range_sigma_m\n").replace("30", "30,-1"), "range_sigma_m"),
    ],
)
def test_a_bad_table_of_stations(opened, text, cause):
    with pytest.raises(BadInput, match=cause):
        read_stations(opened(text))


def observations(file):
    return signals_of(read_observations(file), False)


def broadcast(file):
    orbits = BroadcastOrbits([read_navigation(file)])
    return [orbits.transmitter(name, np.array([orbits.span_ns[1]])) for name in orbits.names]


def tracking(file):
    stations = read_stations(TextFile(file.path.with_name("stations")))
    return station_epochs(file, read_tdm(file), stations)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("name", "lines", "read"),
    [
        (f"rinex/{GRACE}", slice(100), observations),
        (f"rinex/{YEBE}", slice(260), observations),
        ("rinex/brdc1820.10n.gz", slice(40), broadcast),
        ("rinex/igs15904.clk.gz", slice(420), read_clocks),
        ("rinex/igs05_gps_satellites.atx.gz", slice(260), Antennas),
        ("tracking/TDMExample8.txt.gz", slice(None), tracking),
        ("tracking/TDMExample8.xml.gz", slice(None), tracking),
    ],
)
def test_a_damaged_file_is_read_or_refused(data, opened, tmp_path, name, lines, read, count=100):
    text = text_of(data, name[6:]) if read is observations else unzipped(data, name)
    text, rng = "".join(text.splitlines(True)[lines]), random.Random(name)
    (tmp_path / "stations").write_text(STATIONS + "HBSTK,1,2,3\nWHM1,4,5,6\n")
    assert read(opened(text))
    for _ in range(count):
        with suppress(BadInput):
            read(opened(damaged(text, rng)))
