"""The designs in ngspice, against the ports of the emulator's own instruments."""

import re
from itertools import combinations

import pytest
from pytest import approx

from emulator.line.wire import Feed
from tests.wiring.references import FAMILIES, reference
from tests.wiring.spice import Deck
from wiring.design.line import line_net
from wiring.design.sensing import COUPLER_AMPS

pytestmark = pytest.mark.needs("ngspice")

RIGS = [
    reference(name, kind, return_by)
    for name, return_by in (
        ("pi-relays", "earth"),
        ("modbus", "metallic"),
        ("bridge", "metallic"),
        ("dummy-load", "earth"),
    )
    for kind in FAMILIES
]


def wires(wanted=lambda rig, wire: True):
    found = [(rig, wire) for rig in RIGS for wire in rig.instrument.wires if wanted(rig, wire)]
    ids = [f"{rig.document.source.rpartition('-')[0]}-{wire.name}" for rig, wire in found]
    return pytest.mark.parametrize(("rig", "wire"), found, ids=ids)


def sending(rig, wire, negative=False, far=(0, 0), **more):
    on = [wire.signals.send, *[wire.signals.negative] * negative]
    return Deck(rig, wire, on, far, **{"duty": wire.volts / 24, **more})


def far_ohms(rig, wire):
    return next(w for w in rig.instrument.wires if w.name == wire.joins).port(Feed.REST).ohms


def forced(rig, wire, ma):
    return Deck(rig, wire, far=(ma * 10, 10_000 - wire.port(Feed.REST).ohms))


def overheated(deck):
    rated = {s: re.search(r"([\d.]+) W", deck.design.parts[s.ref].what) for s in deck.symbols}
    resistors = deck.shaped("resistor", "trimmer")
    return [s.ref for s in resistors if deck.across(s) * deck.amps(s) > float(rated[s][1])]


@wires(lambda rig, wire: wire.rest_ohms < 1e6)
def test_at_rest_it_loads_the_line_within_5_percent_of_a_real_instrument(rig, wire):
    for ma in (-40, -25, -10, 10, 16, 25, 40):
        deck = forced(rig, wire, ma)
        ohms = 1000 * deck.volts(line_net(wire)) / deck.inward_ma
        assert ohms == approx(wire.port(Feed.REST).ohms, rel=0.05), ma
        assert not overheated(deck)


@wires(lambda rig, wire: wire.signals.send)
def test_it_sends_within_5_percent_of_a_real_instrument(rig, wire):
    far = far_ohms(rig, wire) + rig.instrument.usual_line_ohms
    for feed in [Feed.PLUS, *[Feed.MINUS] * bool(wire.signals.negative)]:
        port, deck = wire.port(feed), sending(rig, wire, feed is Feed.MINUS, (0, far))
        assert -deck.inward_ma == approx(1000 * port.volts / (port.ohms + far), rel=0.05)


@wires(lambda rig, wire: wire.signals.send)
def test_a_shorted_line_is_borne_or_else_blows_the_fuse(rig, wire):
    deck = sending(rig, wire, duty=1)
    if wire.series_ohms:
        assert 50 < -deck.inward_ma < 200
        assert not overheated(deck)
        assert all(deck.amps(led) < 0.06 for led in deck.shaped("led"))
    else:
        assert max(abs(deck.amps(fuse)) for fuse in deck.shaped("fuse")) > 0.2
        assert -deck.inward_ma > 750 or "line-source" in rig.outputs  # which limits itself
        assert -deck.inward_ma < 1500


@wires(lambda rig, wire: wire.signals.send)
def test_a_reversed_battery_blows_its_fuse_and_works_no_relay(rig, wire):
    deck = sending(rig, wire, far=(0, far_ohms(rig, wire)), reversed_battery=True)
    assert max(abs(deck.amps(fuse)) for fuse in deck.shaped("fuse")) > 10 * 0.25
    assert abs(deck.inward_ma) < wire.drop_away_ma / 2


@wires(lambda rig, wire: wire.signals.negative)
def test_no_outputs_can_short_the_battery(rig, wire):
    relays = [name for name in wire.signals[:3] if name]
    for on in (on for n in range(4) for on in combinations(relays, n)):
        deck = Deck(rig, wire, on, duty=1)
        assert all(abs(deck.amps(fuse)) < 0.2 for fuse in deck.shaped("fuse")), on
        live = wire.signals.send in on and wire.signals.breaker not in on
        assert (abs(deck.inward_ma) > 0.1) == live, on


@wires(lambda rig, wire: wire.signals.sense_in in rig.inputs and wire.rest_ohms < 1e6)
def test_each_optocoupler_switches_near_the_pick_up_and_only_its_own_way(rig, wire):
    ways = {wire.signals.sense_in: 1, wire.signals.sense_out: -1}
    for signal, way in ((name, way) for name, way in ways.items() if name):
        led_ma = [
            forced(rig, wire, way * k * wire.pick_up_ma).led_ma(signal) for k in (-2, 0.9, 1.1)
        ]
        assert abs(led_ma[0]) < 1e-3
        assert led_ma[1] < 1000 * COUPLER_AMPS < led_ma[2]


@wires(lambda rig, wire: wire.signals.ma in rig.inputs)
def test_the_analogue_sensors_give_what_the_rig_file_says(rig, wire):
    for deck in (sending(rig, wire, far=(0, 400)), Deck(rig, wire, far=(12, 100))):
        truths = {wire.signals.ma: deck.inward_ma, wire.signals.volts: deck.volts(line_net(wire))}
        for signal in truths.keys() & rig.inputs.keys():
            scale = rig.inputs[signal].scale
            read = scale.value(deck.volts(signal) / 5 * scale.full)
            assert read == approx(truths[signal], rel=0.03, abs=0.003 * scale.high), signal


@pytest.mark.parametrize("duty", [0, 0.25, 0.5, 1])
def test_the_adjustable_source_follows_its_duty(duty):
    rig = reference("bridge")
    deck = sending(rig, rig.instrument.wires[0], far=(0, 327), duty=duty)
    volts = deck.volts("line.source") - deck.volts("line.minus")
    assert volts == approx(24 * duty, rel=0.02, abs=0.1)
