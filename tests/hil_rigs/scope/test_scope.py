"""Listening to a twin's line, and what is measured in a capture."""

import json
import math

import pytest

from emulator.line.section import Section
from emulator.live.commands import parse_command
from hil_rigs.commissioning.calibration import Calibration
from hil_rigs.daemon.stopping import Stop
from hil_rigs.scope import screen
from hil_rigs.scope.capture import capture_file, parse_capture
from hil_rigs.scope.decoder import heard, play_back
from hil_rigs.scope.listening import Recorder
from hil_rigs.scope.watch import Watch, watch_capture
from hil_rigs.virtual.rig_end import RigEnd
from hil_rigs.virtual.rough import Rough
from hil_rigs.virtual.rough_instrument import with_contacts
from hil_rigs.virtual.served_twin import facing
from hil_rigs.virtual.twin import VirtualClock, twin_io
from hil_rigs.virtual.virtual_end import VirtualEnd
from tests.support.commissioning import reference
from tests.support.running import lineclear


def listened(rig, rough):
    """While a virtual instrument beats 6-1."""
    end, far = RigEnd(rig, rough), VirtualEnd(facing(rig), auto=False)
    section = Section(with_contacts(far, rough), end, rig.bench.line_ohms, False, rough.henries)
    clock, recorder = VirtualClock(section, [end]), Recorder(rig, Calibration(), {})
    orders = [
        parse_command(text, far.attendant.instrument, False) for text in ("key in", "bell 6-1")
    ]

    def beat(time):
        if orders and time > 0:
            far.attendant.obey([orders.pop(0)], clock.now())
            section.solve()

    watch = Watch(recorder.capture, screen.told)
    recorder.listen(twin_io(end, clock), clock, watch, Stop(), 30_000, beat)
    return end, recorder.capture, watch


@pytest.mark.parametrize("name", ["pi-relays", "modbus", "bridge"])
@pytest.mark.parametrize("kind", ["neale-ball", "sge-ptj"])
def test_it_drives_nothing_and_its_capture_plays_back_as_it_was_heard(name, kind):
    end, capture, watch = listened(reference(name, kind, polarity="reverse"), Rough(3))
    assert not +end.operations
    saved = parse_capture(capture_file(capture).text)
    assert heard(saved) == ["6-1"]
    assert play_back(saved) == watch.entries
    assert watch_capture(saved).spells == watch.spells
    beats = next(each for each in watch.timings() if each.kind == "beat")
    assert (beats.seen, beats.median) == (7, pytest.approx(200, abs=35))


def spells_in(*rows, column="line-ma"):
    text = "\n".join([f"time-ms,{column}", *(f"{time},{value}" for time, value in rows)])
    watch = watch_capture(parse_capture(text))
    return [(s.kind, s.ms, s.bounce_ms) for s in watch.spells if s.kind != "rest"], watch


def test_bounce_a_glitch_and_a_jerk_that_is_longer_than_assumed_are_measured():
    bouncing = [(100, 25), (102, 0), (105, 25), (107, 0), (111, 24)]
    spells, watch = spells_in(
        (0, 0),
        *bouncing,
        (300, 0),
        (450, 20),
        (453, 0),
        (600, -25),
        (2000, 0),
        (2300, -25),
        (3000, 0),
    )
    assert spells == [
        ("beat", 200, 11),
        ("gap", 300, 0),
        ("glitch", 3, 0),
        ("prolonged", 1400, 0),
        ("jerk", 300, 0),
        ("current", 700, 0),
    ]
    assert [each.kind for each in watch.timings() if not each.as_assumed] == ["jerk"]
    assert "NOT AS ASSUMED" in screen.summary(watch)


def test_a_beats_current_is_not_raised_by_hum_or_lowered_by_a_coil():
    def ma(time):
        rise = 1 - math.exp((100 - time) / 8) if 100 <= time < 300 else 0
        return round(-26 * rise + 3 * math.sin(2 * math.pi * time / 20), 2)

    _, watch = spells_in(*((time, ma(time)) for time in range(500)))
    assert watch.spells[0].ma == pytest.approx(-26, abs=0.5)


def test_what_was_not_seen_whole_gives_no_timing():
    rows = [(0, "1,0"), (100, "0,0"), (400, "1,80"), (600, "0,0"), (900, "1,0"), (1000, "1,0")]
    _, watch = spells_in(*rows, column="sense-in,blind-ms")
    assert [(t.kind, t.seen) for t in watch.timings() if t.kind != "bounce"] == [("gap", 1)]
    assert [entry.event.value for entry in watch.entries if entry.event.kind == "heard"] != ["3"]


def test_the_command_listens_to_a_served_rig_saves_and_plays_back(served, rig_file, tmp_path):
    path = tmp_path / "line.csv"
    served.far.volts = 12
    done = lineclear("scope", rig_file, "--seconds", "1.3", "--save", path, "--json")
    told = json.loads(done.stdout)
    assert (done.returncode, told["spells"][0]["kind"]) == (0, "prolonged")
    assert not +served.end.operations
    assert json.loads(lineclear("scope", path, "--json").stdout)["spells"] == told["spells"]
    assert "the beat is prolonged" in lineclear("scope", path).stdout
    assert "left alone" in lineclear("scope", rig_file, "--save", rig_file).stderr
