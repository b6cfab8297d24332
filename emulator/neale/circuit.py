"""The line circuit and the local circuit (§2.18, §2.26, §2.37).

    line -- interrupter -- needle -- plunger --+-- rest contact -- polarised relay -- earth
                                               +-- commutator -- SM's key -- line battery

    local battery -- bell -- relay arm --+-- TCF lock
                                         +-- TGT lock

In an electrified area BNR and BNPR take the place of the rest contact, and the bell is worked by a
tone on a pair of its own.
"""

from collections.abc import Sequence

from emulator.line.wire import BELL_RELAY_MA, Current, Feed, Wire, WireSignals, tone_pair
from emulator.neale import values
from emulator.neale.state import Lock, State
from emulator.relays import POLARISED_OHMS, coil_ma, deflection, polarised
from emulator.settings import Settings
from emulator.timing import running

_SIGNALS = WireSignals(
    "line-send", "line-negative", "line-break", "sense-in", "sense-out", "line-ma", "line-volts"
)
_COILS = {1: Lock.TCF, 0: Lock.NONE, -1: Lock.TGT}


def wires(settings: Settings) -> tuple[Wire, ...]:
    volts = values.LINE_VOLTS if settings.line_volts is None else settings.line_volts
    line = Wire("line", "line", _SIGNALS, volts, values.NEEDLE_OHMS, POLARISED_OHMS)
    line = line._replace(needle_ma=values.NEEDLE_MA)
    if not settings.electrified:
        return (line,)
    filtered = line._replace(
        signals=_SIGNALS._replace(drain="line-drain"),
        series_ohms=values.ELECTRIFIED_NEEDLE_OHMS,
        drain_ohms=values.DRAIN_OHMS,
        filtered=True,
    )
    return filtered, tone_pair()


def line_feed(s: State, settings: Settings) -> Feed:
    if s.interrupter_open or (s.plunger_contact and not s.key_in):
        return Feed.OPEN
    if s.plunger_contact:
        positive = (settings.polarity == "normal") != s.commutator_reversed
        return Feed.PLUS if positive else Feed.MINUS
    if s.bnpr_until is not None:
        return Feed.DRAIN if s.parts.drain else Feed.OPEN
    return Feed.REST


def tone_feed(s: State) -> Feed:
    return Feed.PLUS if s.plunger_contact and s.key_in else Feed.REST


def release_bnr(s: State, settings: Settings, now: int) -> State:
    """BNPR holds on after the plunger is let go, while the resistors drain the condenser."""
    slow = settings.electrified and s.plunger_contact and s.parts.bnpr_slow
    until = now + values.BNPR_RELEASE_MS if slow else s.bnpr_until
    return s._replace(plunger_in=False, bnpr_until=until)


def energise(s: State, settings: Settings, currents: Sequence[Current], now: int) -> State:
    bnpr_until = running(s.bnpr_until, now)
    line = currents[0]
    # Reverse wiring swaps needle, relay and battery together (§2.26 b), so that the current of a
    # normal commutator, at either end, swings both needles right and works the TCF lock.
    rightward_ma = -line.ma if settings.polarity == "normal" else line.ma
    if s.interrupter_open:
        rightward_ma = 0.0
    relay_on_line = not (s.plunger_contact or line.ours or bnpr_until is not None)
    relay = polarised(s.relay, rightward_ma if relay_on_line else 0.0)
    local_ma = coil_ma(settings.local_volts, values.BELL_OHMS + values.LOCK_OHMS)
    struck = _tone_heard(s, currents[1]) if settings.electrified else relay != 0
    return s._replace(
        needle=deflection(rightward_ma, values.NEEDLE_MA),
        relay=relay,
        bell=struck and local_ma >= values.BELL_MA,
        lock=_COILS[relay] if local_ma >= values.LOCK_MA else Lock.NONE,
        bnpr_until=bnpr_until,
    )


def _tone_heard(s: State, tone: Current) -> bool:
    return tone.ma >= BELL_RELAY_MA and not (tone.ours or tone_feed(s).sending)
