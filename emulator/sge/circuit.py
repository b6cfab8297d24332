"""The three wires (§3.10, §3.11), and the order in which the relay circuits answer them.

bottom:  line battery -- commutator -- bottom needle -- wire, to the far top needle
top:     wire -- top needle -- polarised relay -- earth
bell:    wire -- plunger --+-- bell relay -- earth
                           +-- battery +
"""

from collections.abc import Sequence

from emulator.line.wire import BELL_RELAY_MA, Current, Feed, Wire, WireSignals, bell_wire, tone_pair
from emulator.relays import POLARISED_OHMS, coil_ma, deflection
from emulator.settings import Settings
from emulator.sge import auto_tol, block_release, door_lock, last_stop_signal, values
from emulator.sge.last_stop_signal import INDICATION
from emulator.sge.parts import QUICK_STICK_RELAY_MS
from emulator.sge.state import Position, Sending, State
from emulator.timing import running

_TOP = WireSignals("", "", "top-break", "top-sense-in", "top-sense-out", "top-ma", "top-volts")
_BOTTOM = WireSignals(
    "bottom-send",
    "bottom-negative",
    "",
    "bottom-sense-in",
    "bottom-sense-out",
    "bottom-ma",
    "bottom-volts",
)
_BELL = WireSignals(send="bell-send", sense_in="bell-sense-in", ma="bell-ma", volts="bell-volts")


def wires(settings: Settings) -> tuple[Wire, ...]:
    volts = values.LINE_VOLTS if settings.line_volts is None else settings.line_volts
    relay_ohms = values.MAKES[settings.type].bell_relay_ohms
    bottom = Wire("bottom", "top", _BOTTOM, volts, values.NEEDLE_OHMS)
    bottom = bottom._replace(filtered=settings.electrified, needle_ma=values.NEEDLE_MA)
    top = bottom._replace(name="top", joins="bottom", signals=_TOP, rest_ohms=POLARISED_OHMS)
    if settings.electrified:
        return top, bottom, tone_pair(relay_ohms)
    return top, bottom, bell_wire("bell", _BELL, volts, relay_ohms)


def feeds(s: State) -> tuple[Feed, Feed, Feed]:
    top = Feed.REST if s.sending.break_until is None else Feed.OPEN
    return top, _commutator(s), Feed.PLUS if s.plunger_in else Feed.REST


def _commutator(s: State) -> Feed:
    if s.receiving.ar or (s.at_tol and s.free is None):
        return Feed.PLUS
    return Feed.MINUS if s.handle is Position.CLEAR and s.free is None else Feed.REST


def energise(s: State, settings: Settings, currents: Sequence[Current], now: int) -> State:
    top, bottom, bell = currents
    make = values.MAKES[settings.type]
    receiving = auto_tol.latch(s, bottom.ma) if settings.auto_tol else s.receiving
    # What this end puts on the wire comes back the other way, hence the sign.
    receiving = receiving._replace(needle=INDICATION[deflection(-bottom.ma, values.NEEDLE_MA)])
    bell_relay = abs(bell.ma) >= BELL_RELAY_MA and not (s.plunger_in or bell.ours)
    s = s._replace(
        sending=_sending(s, top.ma, now),
        receiving=block_release.release_relays(receiving, s.at_tol),
        bell=bell_relay and coil_ma(settings.local_volts, make.bell_ohms) >= values.BELL_MA,
    )
    return door_lock.energise(s, make, settings.local_volts)


def _sending(s: State, ma: float, now: int) -> Sending:
    side = s.sending
    ma = ma if side.break_until is None else 0.0
    needle = INDICATION[deflection(ma, values.NEEDLE_MA)]
    side = side._replace(needle=needle, break_until=running(side.break_until, now))
    pick_up_ms = values.STICK_RELAY_MS if s.parts.sr_slow else QUICK_STICK_RELAY_MS
    side = last_stop_signal.stick_relays(last_stop_signal.move_arm(side, ma, now), pick_up_ms, now)
    return last_stop_signal.control_relays(side)
