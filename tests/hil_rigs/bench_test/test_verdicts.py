"""What passes and what does not, on instruments and benches that once got the wrong verdict."""

import pytest

from emulator.families import TYPES
from emulator.scenario.pair import parse_pair
from hil_rigs.bench_test import stand
from hil_rigs.bench_test.procedures import procedure_for
from hil_rigs.bench_test.procedures.base import Limit, Repeats
from hil_rigs.bench_test.reports import as_csv
from hil_rigs.bench_test.session import kit_of
from hil_rigs.virtual.rough import Rough
from tests.support.bench_tests import ONCE, carried_out, interjecting, outcomes, place_for, result

RIGS = ["pi-relays", "modbus", "bridge"]


@pytest.mark.parametrize("area", ["non-re", "re"])
@pytest.mark.parametrize("kind", TYPES)
@pytest.mark.long
def test_sound_instruments_pass_with_everything_tested(kind, area):
    pair = parse_pair([kind, f"area={area}"])
    for seed, name in enumerate(RIGS, start=len(kind) + len(area)):
        rig = stand.reference_rig(name, pair)
        record = stand.run_virtual(pair, seed=seed, rig=rig, rough=Rough(seed), repeats=ONCE)
        assert (record.verdict, outcomes(record, "not tested"), record.diagnosis) == (
            "pass",
            [],
            [],
        )


@pytest.mark.parametrize(
    ("kind", "most"), [("neale-ball", 61), ("neale-ball area=re", 62), ("sge-ptj", 69)]
)
def test_the_whole_test_repeats_its_trials_and_takes_no_more_typing_than_it_did(kind, most):
    place = place_for(kind, rig="pi-relays", repeats=Repeats())
    shown = interjecting(place)
    record = carried_out(place)
    assert (record.verdict, outcomes(record, "not tested")) == ("pass", [])
    assert place.technician.typed <= most < len(shown)
    fewest = {
        times: min(r.trials for r in record.results if r.times == times)
        for times in ("by hand", "by rig")
    }
    assert fewest == {"by hand": 3, "by rig": 50}
    assert all(prompt.progress and prompt.rig.startswith("The rig") for prompt in shown)
    assert any("round 3 of 3" in prompt.progress for prompt in shown)


def test_what_is_measured_is_the_instruments_own_figure():
    steps = "polarity receiving relay drain giving"
    record = carried_out(place_for("neale-ball area=re polarity=reverse,normal"), steps)
    found = {r.check: r.value for r in record.results if r.basis == "measured"}
    wanted = {"line-current": 26.3, "loop": 217, "pick-up": 16, "drop-away": 8, "jerk": 60}
    wanted |= {"pick-up-other": 16, "tcf-current": 429, "bnpr-time": 800}
    assert {name: found[name] for name in wanted} == pytest.approx(wanted, rel=0.03)
    assert record.found["polarity"] == "reverse"


@pytest.mark.parametrize(
    ("options", "fault", "rig", "steps", "check"),
    [
        ("sge-hwh", "clear-springs-bridged", "modbus", "commutator", "sends-closed"),
        ("sge-hwh", "bell-feeds-block-wire", "modbus", "bell", "bell-wires"),
        ("sge-hwh", "zr-sequence-bridged", "modbus", "door-lock", "one-shunt"),
        *[("sge-ptj", f"sr-quick={ms}", "modbus", "signal", "stick-time") for ms in (90, 150, 250)],
        ("sge-ptj", "decr-open", "modbus", "signal", "signal-holds"),
        ("neale-ball", "lss-contact-wide", "modbus", "giving", "signal-at-tcf"),
        ("neale-ball", "key-lock-worn", "modbus", "key", "key-handle-tgt"),
        ("neale-ball", "commutator-slips", "modbus", "giving", "tcf-stays-reversed"),
        ("neale-ball", "relay-pick-up-left=3", "bridge", "relay", "pick-up-other"),
        ("neale-ball", "relay-pick-up-left=3", "modbus", "relay", "pick-up-other"),
        ("neale-ball", "relay-sensitive=5", "pi-relays", "relay", "pick-up"),
        ("sge-hwh", "relay-weak=18.5", "pi-relays", "relay", "pick-up"),
        ("neale-ball area=re", "drain-open", "pi-relays", "meter", "drain-ohms"),
        ("neale-ball line-volts=120", "", None, "batteries", "line-battery"),
        ("sge-hwh line-volts=17", "", "modbus", "batteries", "line-battery"),
        ("sge-hwh line-volts=24 line-ohms=0", "", None, "commutator", "line-current"),
    ],
)
def test_an_unsafe_instrument_fails(options, fault, rig, steps, check):
    record = carried_out(place_for(options, *filter(None, [fault]), rig=rig), steps)
    assert (record.verdict, check in outcomes(record, "fail")) == ("fail", True)


@pytest.mark.parametrize("kind", ["neale-ball area=re", "sge-ptj auto-tol=on"])
def test_every_check_is_vital_but_four_and_every_quantity_has_both_limits(kind):
    checks = procedure_for(kit_of(stand.measuring_rig(parse_pair(kind.split())))).checks
    optional = {name for name, check in checks.items() if not check.vital}
    assert optional <= {"tcf-least", "tgt-least", "lock-least", "bell-least", "beat-time"}
    limits = {name: c.wanted for name, c in checks.items() if isinstance(c.wanted, Limit)}
    assert [name for name, limit in limits.items() if None in limit[:2]] == ["insulation"]


@pytest.mark.parametrize("kind", TYPES)
def test_no_two_steps_share_a_check(kind):
    steps = procedure_for(kit_of(stand.measuring_rig(parse_pair([kind])))).steps
    names = [name for step in steps for name in step.checks]
    assert len(names) == len(set(names))


@pytest.mark.parametrize(
    ("steps", "words", "typed", "check"),
    [
        ("fitter", "Hold the tokens back", "skip", "no-token-lock"),
        ("insulation", "500 V", "", "insulation"),
        ("batteries", "line battery", "", "line-battery"),
        ("relay", "bench supply", "", "pick-up"),
    ],
)
def test_what_was_not_made_is_never_a_pass(steps, words, typed, check):
    place = place_for(rig="modbus")
    interjecting(place, (words, typed))
    record = carried_out(place, steps)
    assert (record.verdict, record.next_overhaul) == ("incomplete", None)
    assert check in outcomes(record, "not tested")


@pytest.mark.parametrize("kind", ["neale-ball", "sge-ptj"])
@pytest.mark.parametrize("asked", ["What current", "What voltage", "measure the current of"])
def test_an_input_that_has_not_met_the_meter_gives_no_pass(kind, asked):
    place = place_for(kind, rig="bridge")
    interjecting(place, *[(asked, "")] * (9 if "measure" in asked else 1))  # a probe is asked again
    record = carried_out(place)
    assert (record.verdict, outcomes(record, "fail")) == ("incomplete", [])


def test_the_csv_has_the_columns_of_release_0_1_0_where_they_were():
    record = carried_out(place_for(rig="modbus"), "insulation")
    released = "serial,workshop,technician,type,started,verdict,simulated,check,title,value,unit,"
    released += "limit,outcome,basis,vital,clause,source,assumed,"
    assert as_csv(record).removeprefix("\ufeff").startswith(released)


@pytest.mark.parametrize(
    ("options", "fault", "steps"),
    [
        ("neale-ball", "key-contact-bridged", "key"),
        ("neale-ball", "check-notch-worn", "short-beat"),
        ("sge-hwh", "holding-pawl-sticks", "door-lock"),
        ("sge-hwh", "lss-contact-bridged", "line-clear"),
    ],
)
def test_a_technician_who_does_nothing_gets_no_pass(options, fault, steps):
    def idle(prompt):
        wiring = prompt.moves[:1] and prompt.moves[0].startswith(("join", "batteries", "restore"))
        return prompt if wiring else prompt._replace(moves=())

    place = place_for(options, fault, rig="pi-relays")
    interjecting(place, *[("", idle)] * 500)
    assert carried_out(place, steps).verdict in ("fail", "incomplete")


def test_a_hand_that_starts_trying_late_has_not_shown_a_refusal():
    def late(prompt):
        return prompt._replace(moves=("beat", "wait 15000", *prompt.moves[1:]))

    place = place_for(rig="pi-relays")
    interjecting(place, *[("Train Coming From. Try again every second, until it turns", late)] * 9)
    record = carried_out(place, "giving locks")
    assert (record.verdict, result(record, "no-beat").outcome) == ("incomplete", "not tested")


def test_a_fault_that_comes_and_goes_is_caught_by_repeating():
    """The fault is there for a twentieth of the time. Fifteen repeats miss about one in twenty."""
    fault, verdicts = "check-notch-worn intermittent=20 seed={}", {}
    for by_hand in (1, 40):
        places = [
            place_for("neale-ball", fault.format(n), repeats=Repeats(by_hand)) for n in range(5)
        ]
        verdicts[by_hand] = [carried_out(place, "short-beat").verdict for place in places]
    assert ("pass" in verdicts[1], set(verdicts[40])) == (True, {"fail"})


@pytest.mark.parametrize("celsius", [10, 45])
def test_resistances_are_corrected_to_20_degrees(celsius):
    seed = next(seed for seed in range(999) if Rough(seed).celsius == celsius)
    record = carried_out(place_for(rig="bridge", rough=seed), "meter polarity receiving")
    found = [result(record, check).value for check in ("needle-ohms", "loop")]
    assert (record.verdict, record.found["celsius"]) == ("pass", f"{celsius}")
    assert found == pytest.approx([150, 227], rel=0.03)


def test_a_slow_hand_is_no_fault():
    seed = next(seed for seed in range(999) if Rough(seed).ms("instrument", "jerk", 20, 400) > 380)
    record = carried_out(place_for(rig="modbus", rough=seed), "bell giving short-beat")
    assert (record.verdict, result(record, "jerk").value > 300) == ("pass", True)


def test_an_input_that_reads_high_is_set_by_the_meter():
    record = carried_out(place_for(wear="gain:line-ma:1.1"), "relay")
    assert result(record, "pick-up").value == pytest.approx(16, rel=0.03)


@pytest.mark.parametrize(
    ("wear", "steps"),
    [
        *[(w, "relay") for w in ("open:line-send", "open:line-negative", "stuck:line-send")],
        *[(w, "relay") for w in ("gain:line-ma:0", "gain:line-ma:1.5", "gain:line-volts:0.5")],
        *[(w, "relay") for w in ("open:probe-relay", "stuck:probe-relay")],
        ("open:probe-ma", "receiving"),
    ],
)
def test_a_fault_of_the_rig_or_a_probe_is_an_error_and_never_the_instruments(wear, steps):
    record = carried_out(place_for(wear=wear), steps)
    assert (record.verdict, outcomes(record, "fail"), record.diagnosis) == ("error", [], [])


@pytest.mark.parametrize("rig", ["bridge", "modbus", "pi-relays"])
@pytest.mark.parametrize(
    ("options", "wear", "steps"),
    [
        ("neale-tablet", "open:line-break", "giving"),
        ("neale-ball area=re", "welded:line-break", "giving"),
        ("sge-hwh auto-tol=on", "open:top-break", "auto-tol"),
    ],
)
def test_so_is_a_break_relay_that_does_not_work(rig, options, wear, steps):
    record = carried_out(place_for(options, rig=rig, wear=wear, rough=3), steps)
    assert (record.verdict, outcomes(record, "fail")) == ("error", [])
    assert f"relay {wear.partition(':')[2]}" in record.error


@pytest.mark.parametrize(
    ("lag_ms", "verdict"), [(5, "pass"), (40, "pass"), (70, "error"), (150, "error")]
)
def test_so_is_a_sensor_too_slow_to_show_a_jerk(lag_ms, verdict):
    """Such as an input with a large capacitor: it follows only a change that lasts."""
    place = place_for(rig="pi-relays")
    device, since, shown = place.io.devices["pi"], {}, {}
    read = device.read

    def lagging():
        for point, level in read().items():
            if level == shown.setdefault(point, level):
                since.pop(point, None)
            elif place.clock.now() - since.setdefault(point, place.clock.now()) >= lag_ms:
                shown[point] = level
        return dict(shown)

    device.read, place.clock.wait = lagging, lambda *_: place.clock.sleep(1)
    record = carried_out(place, "polarity giving")
    assert (record.verdict, outcomes(record, "fail")) == (verdict, [])


def test_so_is_one_that_comes_in_the_middle_of_the_test():
    place = place_for(wear="gain:line-ma:1")
    wear = place.io.devices["io"]._end.wear
    place.technician.begin = lambda title: wear.open.update(["line-send"] * ("Step 2" in title))
    record = carried_out(place, "polarity needle")
    assert (record.verdict, bool(outcomes(record, "fail"))) == ("error", True)


def test_an_sge_rig_with_a_low_battery_still_checks_its_leads():
    low = (n for n in range(999) if Rough(n).battery("B line battery").factor < 0.93)
    record = carried_out(place_for("sge-ptj", rig="pi-relays", rough=next(low)), "top")
    assert (record.verdict, record.error) == ("pass", "")


def test_ohms_and_insulation_are_asked_for_only_with_leads_and_batteries_off():
    place, states = place_for("sge-hwh area=re", rig="modbus"), set()
    bench = place.technician._bench

    def note(prompt):
        if prompt.unit.endswith("Ω"):
            states.add((bench.batteries_on, bench.joined, "500 V" in prompt.text))
        return prompt

    interjecting(place, *[("", note)] * 99)
    assert carried_out(place, "insulation meter batteries").verdict == "pass"
    assert states == {(False, (), True), (False, (), False)}


@pytest.mark.parametrize("rough", [None, 4])
def test_a_zero_error_does_not_spoil_the_loop_behind_a_long_line(rough):
    record = carried_out(place_for("sge-ptj", rig="bridge", rough=rough), "meter top")
    assert result(record, "loop").value == pytest.approx(217, rel=0.04)
