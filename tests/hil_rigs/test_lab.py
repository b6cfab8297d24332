"""The rig's own test, and the pytest plugin."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from hil_rigs.bench.layout import build_twin
from hil_rigs.bench.twin import dummy_load
from hil_rigs.bench.wear import Wear
from hil_rigs.commands.selftest import self_test
from hil_rigs.testing.calibration import load_calibration
from tests.support import rigs
from tests.support.rigs import PLAIN_RIG, eventually
from tests.support.running import LINECLEAR, lineclear
from wiring.reference import dummy_load_text
from wiring.rig import load_rig

ROOT = Path(__file__).parents[2]
PYTEST = (sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider")


@pytest.mark.parametrize(
    ("fault", "named"),
    [
        ("stuck:bell", {"bell": "stuck"}),
        ("welded:line-send", {"line-send": "welded"}),
        ("open:lss", {"lss": "open"}),
        ("open:feedback-lss", {"lss": "open"}),
        ("swapped:tcf-lock:tgt-lock", {"tcf-lock": "swapped", "tgt-lock": "swapped"}),
        ("slow:line-negative:25", {"line-negative": "slow"}),
        ("stuck:sense-in", {"sense-in": "stuck"}),
        ("open:sense-out", {"sense-out": "open"}),
        ("load:227", {"line load": "load"}),
        ("load:1000000", {"line load": "load"}),
        ("gain:line-ma:1.3", {"line-ma": "gain"}),
        ("gain:line-ma:1.04", {}),
    ],
)
def test_each_fault_of_the_rig_is_named(capsys, fault, named):
    assert self_test(None, True, [fault], as_json=True) == bool(named)
    findings = json.loads(capsys.readouterr().out)["findings"]
    assert {f["subject"]: f["fault"] for f in findings if f["outcome"] == "fail"} == named


def test_an_output_with_no_feedback_is_no_pass_and_no_dummy_load_is_no_test(tmp_path):
    path = tmp_path / "b.toml"
    path.write_text(PLAIN_RIG)
    assert "dummy-ohms" in lineclear("selftest", path).stderr
    path.write_text(f"{PLAIN_RIG}\n[test]\ndummy-ohms = 327")
    done = lineclear("selftest", path, "--virtual")
    assert (done.returncode, done.stdout.endswith("INCOMPLETE (SIMULATED)\n")) == (1, True)


@pytest.fixture
def dummy_rig(served, tmp_path):
    """The reference rig, served over Modbus TCP. Its times allow for a busy machine."""
    server, path = served.server("tcp"), tmp_path / "dummy-load.toml"
    text = dummy_load_text().replace("port = 502", f"port = {server.port}\ntimeout-ms = 5000")
    path.write_text(text.replace("settle-ms = 30", "settle-ms = 100"))
    rig = load_rig(path)
    served.serve(dummy_load(rig, Wear()), build_twin(served.bench, rig, {"io": server}), 0)
    return path


def test_over_a_real_protocol_it_calibrates_the_rig_for_later_tests(served, dummy_rig):
    served.end.wear.gain["line-ma"] = 1.05
    assert lineclear("selftest", dummy_rig).returncode == 0
    folder = dummy_rig.with_suffix(".data")
    corrected = load_calibration(folder, load_rig(dummy_rig)).corrected("line-ma", 21)
    assert corrected == pytest.approx(20, abs=0.1)
    dummy_rig.write_text(dummy_rig.read_text().replace("low = -200", "low = -50"))
    assert "line-ma" not in load_calibration(folder, load_rig(dummy_rig)).inputs


def run_pytest(*words, **options):
    options["env"] = {name: value for name, value in os.environ.items() if name != "CI"}
    return subprocess.run([*PYTEST, *map(str, words)], capture_output=True, text=True, **options)


def test_the_example_and_the_contract_suite_run_on_a_rig(served, dummy_rig):
    assert "4 passed" in run_pytest(ROOT / "examples/lab-ci", f"--rig={dummy_rig}").stdout
    assert (served.end.operations["tcf-lock"] > 0, served.end.on) == (True, set())
    contract = (ROOT / "tests/firmware_bridge/test_contract.py", "-k", "lab and neale")
    assert "7 passed" in run_pytest(*contract, f"--rig={dummy_rig}").stdout


def test_a_rig_that_does_not_follow_fails_with_its_trace(served, dummy_rig):
    served.end.wear.open.add("bell")
    done = run_pytest(ROOT / "examples/lab-ci/line-clear.scenario", f"--rig={dummy_rig}")
    assert "does not follow the instrument: feedback-bell" in done.stdout
    assert ("lineclear trace" in done.stdout, "sets bell 1" in done.stdout) == (True, True)


def test_a_scenario_that_does_not_hold_fails_at_its_line(tmp_path):
    (tmp_path / "mine.scenario").write_text("pair sge-hwh\nA bell 2\nexpect B heard 3")
    done = run_pytest(cwd=tmp_path)
    assert "mine.scenario:3: expect B heard 3, but it is 2" in done.stdout
    assert "B  hears 2" in done.stdout


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_it_holds_the_rigs_lock_and_turns_all_off_when_interrupted(
    served, dummy_rig, tmp_path, name
):
    (tmp_path / "test_it.py").write_text(
        "def test_it(rig):\n    rig.set('lss')\n    rig.wait(10**6)"
    )
    with rigs.process(
        *PYTEST, f"--rig={dummy_rig}", cwd=tmp_path, stdout=subprocess.DEVNULL
    ) as run:
        eventually(lambda: served.end.on == {"lss"}, seconds=60)
        assert "already in use" in lineclear("selftest", dummy_rig).stderr
        run.send_signal(signal.Signals[name])
        assert (run.wait(), served.end.on) == (2, set())


def test_with_two_rigs_a_scenario_is_played_on_the_wire_between_them(tmp_path):
    simulate = ("simulate", "neale-ball", "--port", 0, "--speed", 10_000, "--json")
    with rigs.process(*LINECLEAR, *simulate, cwd=tmp_path, stdout=subprocess.PIPE) as bench:
        both = [f"--rig={path}" for path in json.loads(bench.stdout.readline())["rigs"].values()]
        names = ("neale-signalling-a-train", "sge-block-back")
        done = run_pytest(
            *(ROOT / "scenarios" / f"{name}.scenario" for name in names), *both, cwd=tmp_path
        )
    assert "1 passed, 1 skipped" in done.stdout, done.stdout
