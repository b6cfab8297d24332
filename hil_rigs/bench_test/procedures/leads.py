"""The rig's own check: its relays, sensors and leads, with no instrument on them."""

import math

from emulator.line.wire import Feed
from hil_rigs.bench_test.procedures.base import DIRECTIONS, Hands, Inputs, Prompt
from hil_rigs.bench_test.procedures.common import LEAST_BREAK_MS, longest_break
from hil_rigs.text.meter import OVER_RANGE, set_meter

# More than this with nothing connected is a fault, and no offset.
_MOST_AT_REST = {"probe-ma": 50.0, "ma": 10.0, "volts": 2.5}
_AGREES, _MOST_GAIN_ERROR = 0.03, 0.16
_INTO_SHORT = 0.6
_MOST_INTO_SHORT_MA = 180
_SLOWEST_INPUT_MS = 200  # an input may show a change this late
_AGAIN = "Your reading is not the same as the rig's. Check the meter's range. Then measure again."
UNCHECKED = "unchecked"  # in `found`: the inputs for which the meter gave no reading
TAKE_OFF = "Disconnect all the rig's leads from the instrument."


def meter_between(wire: str) -> str:
    return (
        f"{set_meter('mA', _MOST_INTO_SHORT_MA)} Connect the meter between the rig's {wire} lead "
        "and the rig's earth lead."
    )


def expect_flow(hands: Hands, wire: str, direction: int, doing: str) -> None:
    if (found := hands.direction(wire)) != direction:
        hands.rig_fault(
            f"{doing}, the rig senses {DIRECTIONS[found]} on its {wire} lead. "
            f"It should sense {DIRECTIONS[direction]}"
        )


def expect_break(hands: Hands, wire: str, ms: int) -> None:
    """While a current flows, the rig breaks it for so long, and must see it stop and come back."""
    flowing = hands.direction(wire)
    for _ in range(3):  # a lost reply can hide it
        since = hands.now()
        hands.make_break(wire, ms)
        hands.wait(_SLOWEST_INPUT_MS)
        expect_flow(hands, wire, flowing, f"after its relay {wire}-break has opened and closed")
        if longest_break(hands.flow(wire, since)) >= LEAST_BREAK_MS:
            return
    hands.rig_fault(
        f"the rig opened its relay {wire}-break for {ms} ms, but saw no break in the current. "
        "That relay does not open, or the rig's sensor is too slow"
    )


def send_into_short(hands: Hands, wire: str, feed: Feed) -> None:
    """A rig that measures, and can lower its voltage, keeps near the working current."""
    share = _INTO_SHORT if f"{wire}-ma" in hands.kit.has else 1
    hands.feed(wire, feed, float(hands.found["source-volts"]) * share)


def steady_reading(hands: Inputs, signal: str) -> float:
    return sum(hands.reading(signal) or 0 for _ in range(6)) / 6


def zero_inputs(hands: Hands) -> None:
    for signal in sorted(name for name in hands.kit.has if name.endswith(("-ma", "-volts"))):
        most = _MOST_AT_REST.get(signal) or _MOST_AT_REST[signal.rpartition("-")[2]]
        if abs(zero := steady_reading(hands, signal)) > most:
            hands.rig_fault(f"its input {signal} reads {zero:.1f} when nothing is sent")
        hands.correct(signal, zero=zero)


def agree(hands: Hands, signal: str, true: float, own: float, by: str = "the meter") -> float:
    """Make an input read as `true`, if it is not so far out as to be broken. Gives its gain."""
    if abs(own - true) > _MOST_GAIN_ERROR * true or not own:
        hands.rig_fault(f"its input {signal} reads {own:.1f}, but {by} reads {true:g}")
    hands.correct(signal, gain=true / own)
    hands.found["inputs"] = "zeroed, and checked against the meter"
    return true / own


def against_meter(hands: Hands, signal: str, prompt: Prompt, least: float = 0) -> float | None:
    """Check an analogue input against the technician's meter, and give the factor that was needed.

    One slip must not spoil every later reading, so a value that the rig does not confirm is asked
    for again. If both read under `least`, there is nothing to compare.
    """
    before = None
    for again in ("", _AGAIN, _AGAIN):
        answer = hands.ask(prompt._replace(text=f"{again} {prompt.text}".strip()))
        while answer and float(answer) == math.inf:
            answer = hands.ask(prompt._replace(text=OVER_RANGE))
        _note_unchecked(hands, signal, unchecked=not answer)
        if not answer:
            return None
        true, own = float(answer), abs(steady_reading(hands, signal))
        if max(true, own) < least:
            return None
        if any(other and abs(true - other) <= _AGREES * other for other in (own, before)):
            break
        before = true
    return agree(hands, signal, true, own)


def _note_unchecked(hands: Hands, signal: str, unchecked: bool) -> None:
    others = [name for name in hands.found.pop(UNCHECKED, "").split() if name != signal]
    if names := others + [signal] * unchecked:
        hands.found[UNCHECKED] = " ".join(names)


def measure_lead(hands: Hands, wire: str) -> float | None:
    """With the lead joined to earth through the meter, while the rig sends. Gives its volts."""
    if f"{wire}-ma" not in hands.kit.has:
        return None
    prompt = Prompt("What current does the meter show?", unit="mA", look=f"meter wire {wire}")
    against_meter(hands, f"{wire}-ma", prompt)
    if f"{wire}-volts" not in hands.kit.has:
        return None
    return 1000 * abs(steady_reading(hands, f"{wire}-volts") / steady_reading(hands, f"{wire}-ma"))


def check_volts(hands: Hands, wire: str, lead_ohms: float | None) -> None:
    """While the rig sends. `lead_ohms` was found before the voltage's input had been checked."""
    if lead_ohms is None:
        return
    text = (
        f"Disconnect the meter. {set_meter('V', float(hands.found['source-volts']))} "
        f"Connect the meter between the rig's {wire} lead and the rig's earth lead. "
        "What voltage does the meter show?"
    )
    prompt = Prompt(text, unit="V", moves=("join",), look=f"meter volts {wire}")
    ohms, stated = (
        lead_ohms * (against_meter(hands, f"{wire}-volts", prompt) or 1),
        hands.kit.line_ohms,
    )
    if abs(ohms - stated) > 12 + 0.06 * stated:
        hands.rig_fault(
            f"the {wire} lead has {ohms:.0f} Ω, but line-ohms in the rig file is {stated:g}"
        )
    hands.found["lead-ohms"] = f"{ohms:.1f}"
