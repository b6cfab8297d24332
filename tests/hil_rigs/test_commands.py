import json
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import rigs
from tests.support.running import LINECLEAR, Section, lineclear

ROOT = Path(__file__).parents[2]
BRIDGE = pytest.param("bridge", marks=pytest.mark.needs(*rigs.SIMAVR))
IO = ["gpio", "modbus-tcp", "modbus-rtu", BRIDGE]


@pytest.fixture
def scenario(tmp_path):
    def write(text):
        path = tmp_path / "mine.scenario"
        path.write_text(text)
        return path

    return write


def test_play_narrates_refusals_and_judges_by_expectations(scenario):
    done = lineclear("play", scenario("pair neale-ball\nA turn tgt\nexpect A handle closed"))
    assert (done.returncode, "A: cannot 'turn tgt': the SM's key is out" in done.stdout) == (
        0,
        True,
    )
    done = lineclear("play", scenario("pair neale-ball\n\nexpect A tokens 3"))
    assert done.returncode == 1
    assert "but it is 16" in done.stdout
    assert "mine.scenario:3" in done.stdout


def test_play_gives_json(scenario):
    path = scenario("pair sge-ptj\nA key in\nA bell 3\nexpect B heard 2")
    result = json.loads(lineclear("play", path, "--json").stdout)
    bell, expectation = result["scenarios"][0]["steps"][1:]
    assert (result["passed"], expectation["found"], bell["events"][-1]["kind"]) == (
        False,
        "3",
        "heard",
    )


@pytest.mark.parametrize(
    ("words", "advice"),
    [
        (["play", "none.scenario"], "no such file"),
        (["play", "."], "folder"),
        (["run", "none.toml"], "no such file"),
        (["replay", "."], "no journal"),
        (["demo", "nael"], "Did you mean 'neale'?"),
        (["demo", "--io", "modbus"], "modbus-tcp"),
        (["demo", "--speed", "0"], "--speed"),
        (["demo", "--speed", "nan"], "--speed"),
        (["simulate", "neale"], "neale-ball"),
        (["simulate", "neale-ball", "--io", "gpio"], "demo --io gpio"),
    ],
)
def test_bad_input_is_exit_2_with_a_cure(tmp_path, words, advice):
    done = lineclear(*words, cwd=tmp_path)
    assert (done.returncode, advice in done.stderr) == (2, True), done.stderr


@pytest.mark.parametrize("io", IO)
@pytest.mark.parametrize(("name", "handles"), [("neale", 4), ("sge", 6)])
def test_the_demo_passes_its_trains(name, handles, io):
    result = json.loads(lineclear("demo", name, "--io", io, "--speed", 10_000, "--json").stdout)
    assert result["problems"] == []
    assert sum(event["kind"] == "handle" for event in result["events"]) == handles
    assert not {"refused", "error", "failure"} & {event["kind"] for event in result["events"]}


@pytest.mark.parametrize(
    "pair", ["neale-tablet area=re", "sge-ptj area=re auto-tol=on", "sge-ptj auto-tol=on"]
)
@pytest.mark.parametrize("io", ["modbus-tcp", BRIDGE])
def test_electrified_and_auto_tol_ends_work_on_a_live_line(tmp_path, pair, io):
    with Section(tmp_path, pair, io) as section:
        section.tell("A", "ask").until("A", "lss", "off")
        section.tell("A", "track fvt occupied").until("A", "acknowledged", "3")
        assert bool(section.told("B", "buzzer")) == ("auto-tol" in pair)
        assert section.bench.take_hazards() == []


def test_simulate_serves_a_virtual_instrument_to_a_daemon(tmp_path):
    command = (
        "simulate",
        "neale-tablet",
        "--far",
        "auto",
        "--port",
        0,
        "--speed",
        10_000,
        "--json",
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "cwd": tmp_path}
    with rigs.process(*LINECLEAR, *command, **pipes) as bench:
        rig = json.loads(bench.stdout.readline())["rigs"]["B"]
        done = lineclear("run", rig, "--auto", input="ask\nwait 30s\nstatus\nquit\n", cwd=tmp_path)
        assert "handle tgt" in done.stdout
        assert "handle tcf" in bench.communicate("status\nquit\n")[0]
    assert bench.returncode == 0


def test_simulate_leaves_a_users_own_rig_file_alone(tmp_path):
    (tmp_path / "b.toml").write_text("mine")
    assert lineclear("simulate", "sge-hwh", "--dir", tmp_path).returncode == 2
    assert (tmp_path / "b.toml").read_text() == "mine"


def test_help_imports_no_heavy_library():
    code = "import sys, hil_rigs.cli; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"pydantic", "pymodbus", "gpiozero", "prompt_toolkit", "sqlite3"} & set(loaded)


def test_the_demo_runs_from_the_wheel_alone(tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    site = tmp_path / "site"
    subprocess.run(
        [sys.executable, "-m", "zipfile", "-e", *tmp_path.glob("*.whl"), site], check=True
    )
    options = {"cwd": tmp_path, "env": {"PYTHONPATH": str(site)}}
    where = [sys.executable, "-c", "import wiring; print(wiring.__file__)"]
    assert subprocess.check_output(where, text=True, **options).startswith(str(site))
    for shipped in ("firmware_bridge/firmware/image.hex", "hil_rigs/bench/simavr.c"):
        assert (site / shipped).exists()
    assert lineclear("demo", "--io", "modbus-rtu", "--speed", 10_000, **options).returncode == 0
