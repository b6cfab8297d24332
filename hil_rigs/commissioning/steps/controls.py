"""The inputs that are not on the line: switches, the tone's detector, and the probes."""

import math
from collections.abc import Iterator
from functools import partial

from emulator.line.wire import Feed
from emulator.live.signals import handle_contacts
from hil_rigs.commissioning.hands import Hands, Step, around, failed
from hil_rigs.commissioning.record import Finding
from hil_rigs.commissioning.steps.circuit import SENDS, SIGNS, SLOWEST_MS, Circuit, circuits
from hil_rigs.commissioning.steps.judging import Trial, judge
from hil_rigs.commissioning.steps.power import RESISTOR_OHMS
from hil_rigs.commissioning.steps.wires import open_volts
from hil_rigs.text.answers import Question
from hil_rigs.text.meter import set_meter
from wiring.loads import source_volts
from wiring.read_point import PROBE_MA, PROBE_RELAY
from wiring.rig import Rig

_MOST_MA, _OF_RANGE = 120, 0.8  # within a meter's 200 mA, and the line's own sensor
_METERS_BURDEN = 0.15


def switch_steps(rig: Rig) -> list[Step]:
    """Bell equipment that is sending hears nothing, so a tone's input waits for its send relay."""
    instrument = rig.instrument
    tones = {w.signals.sense_in: w.signals.relays for w in instrument.wires if w.is_tone}
    switches = (*instrument.contacts, *handle_contacts(instrument), *tones)
    names = [name for name in rig.inputs if name in switches]
    return [
        Step(f"Input {n}", [n], partial(_switch, n, n in tones), [n, *tones.get(n, ())])
        for n in names
    ]


def probe_steps(rig: Rig) -> list[Step]:
    probes = {PROBE_RELAY: _relay_probe, PROBE_MA: _current_probe}
    return [Step(f"Input {n}", [n], run, [n]) for n, run in probes.items() if n in rig.inputs]


def _switch(name: str, is_tone: bool, hands: Hands) -> list[Finding]:
    what = f"{hands.terminals.switch(name)}, the switch for {name}"
    closing, opening = f"Close {what}. Keep it closed.", f"Open {what}."
    if is_tone:
        closing = "Use other bell equipment to send the 150 Hz tone into the rig. Keep the tone on."
        opening = "Stop the tone."
        if hands.rig.inputs[name].kind != "tone":
            closing += (
                " If you have no such equipment, put a wire across the tone detector's contact."
            )
            opening = "Stop the tone, or take that wire off."
    hands.lines.wait(0)
    hands.ask(Question(closing, moves=(f"close {name}",)))
    closed = Trial({name: 1}, hands.inputs())
    hands.ask(Question(opening, moves=(f"open {name}",)))
    return judge(hands, [name], [Trial({}, hands.inputs()), closed])


def _relay_probe(hands: Hands) -> list[Finding]:
    wire = circuits(hands.rig)[0].source
    line, probe = hands.terminals.wire(wire), hands.terminals.block(PROBE_RELAY)
    text = (
        f"Disconnect the test resistor and the meter. Join {line.plus} to {probe.plus} with a "
        f"wire. Join {line.minus} to {probe.minus} with another wire."
    )
    hands.fit(Question(text, moves=(f"{PROBE_RELAY} {wire.name}",)))
    at_rest = Trial({}, hands.inputs())
    hands.feed(wire, Feed.PLUS)
    hands.lines.wait(SLOWEST_MS)
    sending = Trial(Circuit(wire).truth(0, 0) | {PROBE_RELAY: 1}, hands.inputs())
    return judge(hands, [PROBE_RELAY], [at_rest, sending])


def _current_probe(hands: Hands) -> Iterator[Finding]:
    """Its range is wide, so it is given as much current as the line can safely send."""
    rig, circuit = hands.rig, Circuit(circuits(hands.rig)[0].source)
    wire, most_ma = circuit.source, _most_ma(rig, circuit)
    asked = min(source_volts(rig, wire), most_ma * wire.series_ohms / 1000) or wire.volts
    volts = open_volts(hands, wire, asked)
    ohms = 0 if 1000 * volts / wire.series_ohms <= most_ma / _OF_RANGE**0.5 else RESISTOR_OHMS
    line, probe = hands.terminals.wire(wire), hands.terminals.block(PROBE_MA)
    text = (
        f"Disconnect everything from the rig's line terminals. {set_meter('mA', _MOST_MA)} "
        f"Connect the meter between {line.plus} and {probe.plus}. "
        f"Join {probe.minus} to {line.minus} with {'the test resistor' if ohms else 'a wire'}."
    )
    hands.fit(Question(text, moves=(f"{PROBE_MA} {wire.name} {ohms}",)))
    trials, likely = [Trial({}, hands.inputs())], 1000 * volts / (wire.series_ohms + ohms)
    for feed in circuit.feeds:
        hands.feed(wire, feed, asked)
        text = f"{SENDS[feed]} What does the meter show?"
        ma = hands.meter(Question(text, unit="mA", look="current"), *around(likely, _METERS_BURDEN))
        if not likely / 2 < ma < 2 * likely:
            text = (
                f"the current is {ma:g} mA, and should be about {likely:.0f} mA. "
                "Check the meter's fuse, and the probe's shunt resistor"
            )
            yield failed(PROBE_MA, "open", text, ", ".join(probe))
            break
        signed = SIGNS[feed] * ma
        trials.append(Trial(circuit.truth(signed, ohms) | {PROBE_MA: signed}, hands.inputs()))
    else:
        yield from judge(hands, [PROBE_MA], trials)
    text = "Disconnect the meter and the wires. Move the meter's red lead back to the V/Ω socket."
    hands.fit(Question(text, moves=("clear",)))


def _most_ma(rig: Rig, circuit: Circuit) -> float:
    point = rig.inputs.get(circuit.source.signals.ma)
    reach = min(map(abs, point.scale[:2])) if point and point.scale else math.inf
    return min(_MOST_MA, _OF_RANGE * reach)
