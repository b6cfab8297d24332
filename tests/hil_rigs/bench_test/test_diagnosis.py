import json
import re

import pytest

from emulator.families import TYPES
from emulator.faults.damage import Damage
from emulator.scenario.pair import parse_pair
from hil_rigs.bench_test import diagnosis, signatures, stand
from tests.support.bench_tests import ONCE, carried_out, interjecting, outcomes, place_for


def suspects(record):
    return [suspect.fault for suspect in record.diagnosis]


@pytest.mark.parametrize("kind", ["neale-ball", "sge-ptj"])
@pytest.mark.long
def test_every_fault_is_caught_and_named_in_an_instrument_that_diagnosis_has_not_seen(kind):
    for seed, fault in enumerate(signatures.fitted_faults(kind, True), start=1):
        area = "re" if TYPES[kind].faults[fault].electrified else "non-re"
        pair = parse_pair([kind, f"area={area}"])
        record = stand.run_virtual(pair, [Damage("A", fault)], seed, repeats=ONCE)
        assert (record.verdict, suspects(record)[:1]) == ("fail", [fault])


@pytest.mark.parametrize("which", [("neale-ball", True, False), ("sge-byculla", False, True)])
@pytest.mark.long
def test_the_shipped_signatures_are_current(which):
    shipped = json.loads(diagnosis.SIGNATURES.read_text())[diagnosis.shelf(*which)]
    found = {case: signatures.stored(*which, case) for case in signatures.cases(*which[:2])}
    failing = {case: each for case, each in json.loads(json.dumps(found)).items() if each["failed"]}
    assert failing == shipped, "run make signatures"


@pytest.mark.parametrize(
    "faults", [("safety-catch-missing", "spigot-loose"), ("battery-reversed", "relay-reversed")]
)
def test_two_faults_are_both_named(faults):
    record = carried_out(place_for("neale-ball", *faults, rig="pi-relays"))
    assert set(suspects(record)[:2]) == set(faults)
    assert "more than one fault" in diagnosis.advice(record)[-1]


@pytest.mark.parametrize("options", ["neale-ball", "neale-tablet local-volts=12"])
@pytest.mark.parametrize("fault", ["battery-open", "battery-low 20"])
def test_a_flat_line_battery_is_named_alone_with_or_without_a_local_one(options, fault):
    first = carried_out(place_for(options, fault, rig="pi-relays")).diagnosis[0]
    assert (first.fault, first.besides, first.match <= 1) == (fault.split()[0], "", True)


@pytest.mark.parametrize("seed", [20, 21])
def test_how_far_a_hand_gets_by_luck_does_not_choose_between_two_faults(seed):
    """With no beat to be seen, one of these hands reaches the check notch and one is too late."""
    pair, fault = parse_pair(["neale-ball"]), Damage("A", "plunger-open")
    first = stand.run_virtual(pair, [fault], seed, repeats=ONCE).diagnosis[0]
    assert (first.fault, first.like, first.sure) == ("plunger-open", ["send-contact-dirty"], False)


def test_it_says_what_it_cannot_tell_apart_and_what_would():
    place = place_for("neale-ball", "key-contact-open", rig="pi-relays")
    interjecting(place, ("temperature", "skip"))
    record = carried_out(place, "meter polarity bell")
    first, advice = record.diagnosis[0], " ".join(diagnosis.advice(record))
    assert {"key-contact-open", "plunger-open"} <= {first.fault, *first.like}
    assert not first.sure and "Most likely" not in advice
    assert "make these checks: " in advice and "key contact" in advice


@pytest.mark.parametrize(
    ("steps", "words", "typed"),
    [
        ("meter", "polarised relay", "99"),
        ("batteries", "line battery", "20"),
        ("meter", "bell", "15"),
    ],
)
def test_a_value_that_is_out_the_other_way_blames_no_part(steps, words, typed):
    place = place_for()
    interjecting(place, (words, typed))
    record = carried_out(place, steps)
    assert (len(outcomes(record, "fail")), record.diagnosis) == (1, [])
    assert "No fault that lineclear knows fits" in diagnosis.advice(record)[0]


def test_resistance_in_the_leads_is_the_rigs_trouble():
    """One step of the rig's voltage input is 2 Ω here, and it has noise. So a mean is taken."""
    pair, ohms = parse_pair(["neale-ball"]), []
    for seed in range(5):
        record = stand.run_virtual(pair, [Damage("line", "resistance", 30)], seed, repeats=ONCE)
        assert (record.verdict, record.diagnosis) == ("error", [])
        ohms.append(float(re.search(r"lead has (\d+) Ω", record.error)[1]))
    assert sum(ohms) / 5 == pytest.approx(130, abs=3)


@pytest.mark.parametrize(
    ("fault", "steps", "sure"),
    [("safety-catch-missing", "fitter", True), ("track-failed", "polarity token passage", False)],
)
def test_it_is_sure_only_of_a_part_that_was_tried_by_itself(fault, steps, sure):
    record = carried_out(place_for("neale-ball", fault, rig="pi-relays"), steps)
    first, advice = record.diagnosis[0], " ".join(diagnosis.advice(record))
    assert (first.fault, first.match, first.sure) == (fault, 1, sure)
    assert ("Most likely" in advice, first.cure in advice) == (sure, True)
