"""Every reader, on files that are saved again, damaged, or too large."""

import gzip
import random
import resource
import warnings
from contextlib import suppress

import numpy as np
import pytest

from gnc_client import BadInput, read_orbit, write_orbit
from gnc_client.formats.environment import read_weather_days
from gnc_client.formats.text import MAX_BYTES
from gncd.astro.time import DAY, SECOND
from helpers import CASES, command, utc

FILES = CASES / "files"
ORBITS = {
    **dict.fromkeys(["celestrak.kvn", "celestrak.xml", "celestrak.json", "celestrak.csv"], ()),
    **dict.fromkeys(["history.tle", "leo.opm", "two-segments.oem", "hermite-short.oem"], ()),
    **dict.fromkeys(["no-eof.sp3", "starlink-meme.txt", "stk.e"], ()),
    "gps-week.csv": (None, "GCRF"),
    "unix-time.csv": (None, "GCRF"),
    "date-and-time.csv": ("UTC", "GCRF"),
    "lla.csv": ("UTC",),
}
WRITTEN = ["covariance.oem", "covariance.xml", "covariance.e", "covariance.opm", "velocities.sp3"]
SAVED_AGAIN = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "windows": lambda text: text.replace("\n", "\r\n").encode(),
    "mac": lambda text: text.replace("\n", "\r").encode(),
    "blank rows": lambda text: ("\n" + text.replace("\n", "\n \n")).encode(),
    "indented": lambda text: ("  " + text.replace("\n", " \n  ")).encode(),
    "no last newline": lambda text: text.rstrip().encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
}


def text_of(name, folder):
    if name in ORBITS:
        return (FILES / name).read_text()
    source = "no-eof.sp3" if name.endswith("sp3") else "starlink-meme.txt"
    write_orbit(folder / name, read_orbit(FILES / source))
    return (folder / name).read_text()


def damaged(text, rng):
    lines, at = text.split("\n"), rng.randrange(len(text))
    a, b = rng.randrange(len(lines)), rng.randrange(len(lines))
    match rng.randrange(6):
        case 0:
            return text[:at]
        case 1:
            del lines[a]
        case 2:
            lines[a], lines[b] = lines[b], lines[a]
        case 3:
            lines.insert(a, lines[b])
        case 4:
            junk = "".join(rng.choices('0159-+.e =,:"<>[{\nXé²', k=rng.randrange(4)))
            return text[:at] + junk + text[at + rng.randrange(12) :]
        case _:
            words = lines[a].replace(",", " ").split() or [""]
            extreme = rng.choice(["0", "-1", "1e308", "1e-320", "nan", "9" * 30, ""])
            lines[a] = lines[a].replace(rng.choice(words), extreme, 1)
    return "\n".join(lines)


@pytest.mark.parametrize("name", [*ORBITS, *WRITTEN])
def test_a_file_that_is_saved_again_gives_the_same(tmp_path, name):
    text, path = text_of(name, tmp_path), tmp_path / "input"
    path.write_text(text)
    first = read_orbit(path, *ORBITS.get(name, ()))
    titled = (
        {} if text[0] in "<[" else {"title": lambda text: f"Pass 7, as sent\n\n{text}".encode()}
    )
    for way, save in (SAVED_AGAIN | titled).items():
        path.write_bytes(save(text))
        again = read_orbit(path, *ORBITS.get(name, ()))
        assert np.array_equal(again.states, first.states), way
        assert np.array_equal(again.epochs_ns, first.epochs_ns), way


@pytest.mark.parametrize("name", [*ORBITS, *WRITTEN])
def test_a_damaged_file_gives_an_orbit_or_a_refusal_that_names_it(tmp_path, name, count=250):
    text, rng, path = text_of(name, tmp_path), random.Random(name), tmp_path / "damaged"
    refused = 0
    for _ in range(count):
        path.write_text(damaged(text, rng))
        try:
            orbit = read_orbit(path, *ORBITS.get(name, ()))
        except BadInput as error:
            assert "damaged" in str(error), path.read_text()
            refused += 1
            continue
        assert np.isfinite(orbit.states).all()
        with suppress(BadInput):
            first_ns, last_ns = orbit.span_ns
            step_ns = max((last_ns - first_ns) // 20, SECOND)
            write_orbit(tmp_path / "out.oem", orbit.resampled(step_ns, first_ns, last_ns))
    assert 0 < refused < count


@pytest.mark.parametrize("name", ["weather-fit.txt", "weather-flare.csv"])
def test_damaged_weather(tmp_path, name):
    text, rng, path = (FILES / name).read_text(), random.Random(name), tmp_path / "damaged"
    start_ns = utc("2024-03-01T00:00")
    for _ in range(250):
        path.write_text(damaged(text, rng))
        try:
            with warnings.catch_warnings(action="ignore"):
                days = read_weather_days(path, start_ns, start_ns + 2 * DAY)
        except BadInput as error:
            assert "damaged" in str(error)
        else:
            assert all(30 <= day.f107_sfu <= 400 for day in days)


def capped(megabytes):
    return lambda: resource.setrlimit(resource.RLIMIT_AS, (megabytes * 2**20,) * 2)


@pytest.mark.parametrize("zipped", [False, True])
def test_a_file_past_the_limit_is_refused_under_a_memory_cap(tmp_path, zipped):
    with (tmp_path / "big").open("wb") as file:
        if zipped:
            file.write(gzip.compress(b"1 " * 2**22) * (MAX_BYTES // 2**23 + 1))
        else:
            file.truncate(MAX_BYTES + 1)
    words = "convert", tmp_path / "big", "--out", tmp_path / "a.oem"
    done = command("gncctl", *words, preexec_fn=capped(2048))
    assert done.returncode == 2 and "more than 1024 MiB" in done.stderr


def test_running_out_of_memory_is_a_sentence(tmp_path):
    words = "convert", FILES / "history.tle", "--duration=9e6", "--step=1", "--out", tmp_path / "a"
    done = command("gncctl", *words, preexec_fn=capped(1200))
    assert done.returncode == 2 and done.stderr.endswith("try a part of it\n"), done.stderr
    assert not list(tmp_path.iterdir())


def test_a_pipe_is_read_like_a_file(tmp_path):
    words = "convert", "/dev/stdin", "--out", tmp_path / "a.oem"
    assert command("gncctl", *words, input=(FILES / "stk.e").read_text()).returncode == 0
    assert len(read_orbit(tmp_path / "a.oem").states) == 6
