"""The rough bench: what it draws, and the commands that take it."""

import json
import re
import subprocess
import sys
from contextlib import closing
from itertools import pairwise
from pathlib import Path
from random import Random

import pytest

from emulator.line.wire import OPEN, Port
from emulator.scenario.pair import parse_pair
from hil_rigs.commands.selftest import self_test
from hil_rigs.fixtures.end import EndFixture
from hil_rigs.fixtures.session import Lab
from hil_rigs.virtual import twin
from hil_rigs.virtual.bench import Bench
from hil_rigs.virtual.layout import lay_out
from hil_rigs.virtual.rough import Rough
from hil_rigs.virtual.rough_instrument import _Contacts, roughened
from hil_rigs.virtual.virtual_end import VirtualEnd
from tests.support import rigs
from tests.support.bench_tests import carried_out, place_for
from tests.support.rough_trains import WRONG, run_bench
from tests.support.running import lineclear

ROOT = Path(__file__).parents[3]
RANGES = {
    "henries": (1, 10),
    "hum-ma": (0, 3),
    "celsius": (10, 45),
    "bounce-ms": (2, 30),
    "change-over-ms": (20, 150),
    "jerk-ms": (20, 400),
    "gain": (0.92, 1.08),
    "ohms": (1, 10),
    "operate-ms": (5, 15),
    "release-ms": (3, 10),
    "adapter-ms": (1, 2),
    "turn-round-ms": (0, 10),
    "read-back-lag-ms": (0, 10),
}


def drawn(seed, folder):
    rough, pair = Rough(seed), parse_pair(["neale-ball"])
    with closing(Bench(rough=rough)) as bench:
        lay_out(
            bench, pair, "modbus-rtu", folder, far=VirtualEnd(roughened(pair.ends[0], rough), True)
        )
    return rough.drawn


def test_each_seed_draws_its_own_bench_from_the_whole_of_each_range(tmp_path):
    benches = [drawn(seed, tmp_path) for seed in range(30)]
    assert benches[7] == drawn(7, tmp_path) != benches[8]
    for quantity, (low, high) in RANGES.items():
        found = [part[quantity] for bench in benches for part in bench.values() if quantity in part]
        assert low <= min(found) < low + (high - low) / 4, quantity
        assert high >= max(found) > high - (high - low) / 4, quantity


def test_a_host_stalls_about_once_a_minute_for_up_to_50_ms():
    stalls, found = Rough(1).stalls("A"), []
    while not found or found[-1].end < 36_000_000:
        found.append(stalls.next(found[-1].end if found else 0))
    assert 540 < len(found) < 660
    assert {stall.end - stall.start for stall in found} == set(range(1, 51))


@pytest.mark.parametrize(("beat_ms", "gap_ms"), [(110, 160), (200, 300), (500, 650)])
def test_a_plunger_bounces_and_leaves_the_line_open_yet_loses_no_beat(beat_ms, gap_ms):
    rest, send = Port(0, 227), Port(12, 150)
    contacts, ports = _Contacts(rest, 30, 150, Random(1)), []
    for now in range(4000):
        pressed = now < 3 * (beat_ms + gap_ms) and now % (beat_ms + gap_ms) < beat_ms
        contacts.step(send if pressed else rest, now)
        ports.append(contacts.port)
    assert (set(ports[:150]), ports[-1]) == ({OPEN}, rest)
    assert all({a, b} != {rest, send} for a, b in pairwise(ports))
    sending = [now for now, port in enumerate(ports) if port == send]
    gaps = [b - a for a, b in pairwise(sending) if b - a > 1]
    assert [gap for gap in gaps if gap > 5] == [gap_ms + 1] * 2
    assert len(gaps) > 6


BRIDGE = pytest.param("bridge", 1, marks=[pytest.mark.needs(*rigs.SIMAVR), pytest.mark.long])


@pytest.mark.parametrize(
    ("io", "seed"), [("gpio", 0), ("modbus-tcp", 3), ("modbus-rtu", 1), BRIDGE]
)
def test_a_train_passes_on_each_back_end(io, seed):
    counts = run_bench(seed, io, trains=1)
    assert (counts["passed"], [counts[name] for name in WRONG]) == (1, [0, 0, 0])


def test_the_demo_says_what_it_drew():
    done = lineclear("demo", "neale", "--rough", 5, "--io", "gpio", "--speed", 10_000, "--json")
    result = json.loads(done.stdout)
    assert (result["passed"], result["rough"]["drawn"]["line"]["henries"]) == (
        True,
        Rough(5).henries,
    )
    assert "Rough bench 5 has drawn" in result["events"][0]["text"]


@pytest.mark.parametrize("seed", [0, 1, 9, 15])
def test_a_sound_rig_passes_its_own_test_which_finds_each_relays_times(capsys, seed):
    assert self_test(None, True, [], True, Rough(seed)) == 0
    result = json.loads(capsys.readouterr().out)
    text = next(f["text"] for f in result["findings"] if f["subject"] == "line-send")
    assert 0 <= int(text.split()[2]) - result["rough"]["drawn"]["B line-send"]["operate-ms"] <= 4


def test_a_bench_test_meets_the_room_and_the_batteries_that_were_drawn():
    rough, record = Rough(2), carried_out(place_for(rough=2), "meter batteries")
    results = {r.check: r.value for r in record.results}
    factor = rough.battery("instrument line battery").factor
    assert results["line-battery"] == pytest.approx(12 * factor, rel=0.02)
    assert float(record.found["celsius"]) == rough.celsius != 20
    assert results["relay-ohms"] == pytest.approx(77, rel=0.02)


def test_pytest_takes_it_too():
    command = [sys.executable, "-m", "pytest", "--rough", "4", ROOT / "examples" / "lab-ci"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, "Rough bench 4 has drawn" in done.stdout) == (0, True), done.stdout


@pytest.mark.parametrize("seed", range(12))
def test_a_fixtures_reading_is_the_true_current_on_any_rough_rig(seed):
    with closing(Lab([], rough := Rough(seed))) as lab, lab.one_test():
        (rig,) = lab.rigs
        EndFixture(rig).must("key in", "press")
        true_ma = 1000 * rig.file.settings.line_volts / (477 + rough.battery("B line battery").ohms)
        assert rig.reading("line-ma") == pytest.approx(true_ma, rel=0.02), str(rough)


def test_a_battery_that_is_not_as_the_file_says_is_not_blamed_on_the_load(capsys, monkeypatch):
    monkeypatch.setattr(twin, "metered_volts", lambda rig, rough: 12)
    assert self_test(None, True, [], False, Rough(9)) == 1
    assert re.search(r"line load: its battery gives 1[01]\.\d V, not 12", capsys.readouterr().out)
