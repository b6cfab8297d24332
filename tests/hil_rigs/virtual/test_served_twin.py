"""The twin of a rig file: each reference rig is worked as `lineclear init` writes it."""

import json
import subprocess
from contextlib import closing
from pathlib import Path

import pytest

from emulator.errors import BadInput
from emulator.settings import Settings
from hil_rigs.daemon.stopping import Stop
from hil_rigs.demo.daemons import Process
from hil_rigs.demo.director import Director, run_daemons
from hil_rigs.demo.scripts import Tell, Until
from hil_rigs.virtual.bench import Bench
from hil_rigs.virtual.rig_text import is_virtual
from hil_rigs.virtual.served_twin import facing, serve_twins
from hil_rigs.virtual.virtual_end import VirtualEnd
from tests.support import rigs
from tests.support.inline import Inline, NeverIdle
from tests.support.running import LINECLEAR, lineclear
from wiring.reference import Choices, far_end, reference_text
from wiring.rig import load_rig

BRIDGE = pytest.param("bridge", marks=pytest.mark.needs(*rigs.SIMAVR))


def written(folder, name, settings):
    path = folder / f"{settings.station.lower()}.toml"
    path.write_text(reference_text(name, Choices(settings, port=str(folder / "no-such-port"))))
    return load_rig(path)


def call_attention(bench, paths, launch):
    with run_daemons(bench, paths, launch) as daemons:
        director = Director(bench, daemons, lambda entry: None, Stop())
        for cue in (Until("A", "started"), Tell("A", "bell 1"), Until("A", "acknowledged", "1")):
            director.follow(cue)
    assert bench.take_hazards() == []


@pytest.mark.parametrize("kind", ["neale-ball", "sge-ptj"])
@pytest.mark.parametrize("name", ["modbus", BRIDGE])
def test_a_reference_rig_is_answered_by_a_virtual_instrument(tmp_path, name, kind):
    rig = written(tmp_path, name, Settings(kind))
    with closing(NeverIdle(1e9)) as bench:
        paths = serve_twins(bench, [rig], tmp_path / "twin", 0, VirtualEnd(facing(rig), auto=True))
        call_attention(bench, paths, Inline)
    copy = load_rig(paths["A"])
    assert (copy.settings, copy.timing, is_virtual(copy)) == (rig.settings, rig.timing, True)
    assert (copy.outputs, copy.inputs) == (rig.outputs, rig.inputs)


def test_two_pis_are_served_to_two_other_processes(tmp_path):
    a = Settings("neale-ball")
    pair = [written(tmp_path, "back-to-back", settings) for settings in (a, far_end(a))]
    with closing(Bench(1e9)) as bench:
        call_attention(bench, serve_twins(bench, pair, tmp_path / "twin", 0, None), Process)


def test_the_dummy_load_rig_passes_its_own_test_on_its_served_twin(tmp_path):
    path = written(tmp_path, "dummy-load", Settings("neale-ball")).document.source
    words = ("simulate", path, "--dir", tmp_path / "twin", "--port", 0, "--speed", 10_000, "--json")
    with rigs.process(*LINECLEAR, *words, "--rough", 1, stdout=subprocess.PIPE) as bench:
        serving = json.loads(bench.stdout.readline())
        result = json.loads(lineclear("selftest", serving["rigs"]["A"], "--json").stdout)
    assert (result["verdict"], result["simulated"], serving["rough"]["seed"]) == ("pass", True, 1)
    volts = 12 * serving["rough"]["drawn"]["A line battery"]["gain"]
    assert load_rig(Path(serving["rigs"]["A"])).settings.line_volts == round(volts, 2) != 12


def test_the_users_file_is_never_replaced_by_its_copy(tmp_path):
    rig = written(tmp_path, "modbus", Settings("neale-ball"))
    with closing(Bench()) as bench, pytest.raises(BadInput, match="Name another folder"):
        serve_twins(bench, [rig], tmp_path, 0, None)
    assert (tmp_path / "a.toml").read_text() == rig.document.text
