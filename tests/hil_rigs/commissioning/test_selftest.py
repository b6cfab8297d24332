import json
import re
from xml.etree import ElementTree

import pytest

from hil_rigs.commands.selftest import self_test
from hil_rigs.commissioning.calibration import (
    Calibration,
    Correction,
    calibration_for_daemon,
    load_calibration,
    save_calibration,
    wiring_of,
)
from hil_rigs.virtual.rough import Rough
from tests.support.rigs import PLAIN_RIG
from tests.support.running import lineclear
from wiring.reference import dummy_load_text
from wiring.rig import load_rig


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
        ("swapped:sense-in:sense-out", {"sense-in": "swapped", "sense-out": "swapped"}),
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


def test_over_a_real_protocol_it_calibrates_the_rig_for_later_tests(served, dummy_rig):
    served.end.wear.gain["line-ma"] = 1.05
    assert lineclear("selftest", dummy_rig).returncode == 0
    folder = dummy_rig.with_suffix(".data")
    corrected = load_calibration(folder, load_rig(dummy_rig)).corrected("line-ma", 21)
    assert corrected == pytest.approx(20, abs=0.1)
    dummy_rig.write_text(dummy_rig.read_text().replace("low = -200", "low = -50"))
    assert "line-ma" not in load_calibration(folder, load_rig(dummy_rig)).inputs


def failures_and_doubts(done):
    found = json.loads(done.stdout)["findings"]
    return {f["subject"]: (f["outcome"], f["fault"]) for f in found if f["outcome"] != "pass"}


@pytest.mark.parametrize(
    ("gains", "found"),
    [
        ((0.92, 1.05), {"line load": ("not tested", "load")}),
        ((1.0, 0.88), {"line-volts": ("not tested", "gain")}),
        ((1.0, 0.80), {"line-volts": ("fail", "gain")}),
        ((0.75, 0.75), {"line load": ("fail", "load")}),
    ],
)
def test_with_no_meter_an_error_within_the_parts_tolerances_is_no_pass_and_no_failure(
    served, dummy_rig, gains, found
):
    served.end.wear.gain.update(zip(("line-ma", "line-volts"), gains, strict=True))
    done = lineclear("selftest", dummy_rig, "--json")
    assert (done.returncode, failures_and_doubts(done)) == (1, found)
    assert not (dummy_rig.with_suffix(".data") / "calibration.json").exists()


@pytest.mark.parametrize(("gain", "found"), [(0.87, {}), (1.0, {"line-volts": ("fail", "gain")})])
def test_a_commissioned_input_is_held_to_what_the_meter_found(served, dummy_rig, gain, found):
    rig, folder = load_rig(dummy_rig), dummy_rig.with_suffix(".data")
    inputs = {
        name: Correction(point=wiring_of(rig, name), zero=0, gain=factor)
        for name, factor in (("line-ma", 1), ("line-volts", 1 / 0.87))
    }
    save_calibration(folder, Calibration(by_meter=True, inputs=inputs))
    served.end.wear.gain["line-volts"] = gain
    assert failures_and_doubts(lineclear("selftest", dummy_rig, "--json")) == found
    assert load_calibration(folder, rig).inputs == inputs


def test_a_meters_calibration_of_one_input_is_kept_when_another_has_been_rewired(dummy_rig):
    rig, folder = load_rig(dummy_rig), dummy_rig.with_suffix(".data")
    points = {"line-ma": wiring_of(rig, "line-ma"), "line-volts": "somewhere else"}
    inputs = {name: Correction(point=point, zero=0, gain=1.01) for name, point in points.items()}
    save_calibration(folder, Calibration(by_meter=True, inputs=inputs))
    assert "so it is kept" in lineclear("selftest", dummy_rig).stdout
    assert load_calibration(folder, rig).inputs == {"line-ma": inputs["line-ma"]}


@pytest.mark.parametrize(
    ("fault", "status"), [([], 0), (["load:370"], 1), (["gain:line-ma:0.86"], 1)]
)
def test_a_rough_twin_stands_for_a_commissioned_rig(capsys, fault, status):
    """Both of this bench's sensors read over 5 % low."""
    assert self_test(None, True, fault, as_json=True, rough=Rough(185)) == status
    assert json.loads(capsys.readouterr().out)["verdict"] == ("fail" if fault else "pass")


def test_junit_has_each_finding_and_no_pass_from_an_earlier_run(tmp_path, closed_port):
    def run(*words):
        done = lineclear("selftest", *words, "--junit", tmp_path / "out.xml")
        suite = ElementTree.parse(tmp_path / "out.xml").getroot()
        wrong = [(c.get("name"), e.tag) for c in suite for e in c if e.tag != "system-out"]
        return done.returncode, wrong, int(suite.get("tests"))

    status, wrong, tests = run("--virtual")
    assert (status, wrong, tests > 5) == (0, [], True)
    assert run("--virtual", "--fault", "open:lss")[:2] == (1, [("lss", "failure")])
    rig = tmp_path / "gone.toml"
    rig.write_text(
        re.sub(r"host = .*", 'host = "127.0.0.1"', dummy_load_text()).replace(
            "port = 502", f"port = {closed_port}"
        )
    )
    assert run(rig) == (3, [("the rig", "error")], 1)
    assert lineclear("selftest", "--virtual", "--junit", rig).returncode == 2


def test_a_daemon_with_another_data_folder_still_has_the_rigs_calibration(tmp_path):
    (path := tmp_path / "rig.toml").write_text(dummy_load_text())
    rig, other = load_rig(path), tmp_path / "other"
    save_calibration(other, Calibration(date="copied"))
    assert calibration_for_daemon(other, rig).date == "copied"
    save_calibration(tmp_path / "rig.data", Calibration(date="commissioned"))
    assert calibration_for_daemon(other, rig).date == "commissioned"
