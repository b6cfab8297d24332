"""The last stop signal and the side locks (§2.24, R4.16, R4.22).

There is a side lock for each turned position. Its key comes out only there, and holds the handle
while it is out. The TCF key works a siding; the TGT key works a siding or a mechanical signal.
"""

from emulator.errors import Refused
from emulator.neale.state import Position, State


def at_tgt(s: State) -> bool:
    return s.handle is Position.TGT and s.turn is None


def shows_off(s: State, by_key: bool) -> bool:
    return s.lever_off and not held_on(s, by_key)


def held_on(s: State, by_key: bool) -> str:
    """Why the signal would not answer its lever, or nothing."""
    if not at_tgt(s):
        return "the handle is not at Train Going To"
    if by_key:
        return "" if s.side_key_out else "its key is still in the instrument"
    if s.line_clear_used:
        return "this line clear has been used, and it is one train to one line clear"
    if not s.lever_proved:
        return "its lever has not been normal since line clear was obtained"
    return ""


def stick_relays(s: State) -> State:
    proved = at_tgt(s) and (s.lever_proved or not s.lever_off)
    used = s.handle is Position.TGT and (s.line_clear_used or s.fvt_occupied)
    unmoved = (proved, used) == (s.lever_proved, s.line_clear_used)
    return s if unmoved else s._replace(lever_proved=proved, line_clear_used=used)


def pull_lever(s: State, off: bool, by_key: bool) -> State:
    """With mechanical control the key goes to the lever, and comes back when it is normal."""
    if not by_key or off == s.lever_off:
        return s._replace(lever_off=off)
    if off:
        return take_key(s, for_signal=True)._replace(lever_off=True)
    return s._replace(lever_off=False, side_key_out=s.side_key_out and not at_tgt(s))


def take_key(s: State, for_signal: bool) -> State:
    if for_signal and not at_tgt(s):
        raise Refused("the signal's key comes out only with the handle at Train Going To")
    if not s.housed or s.handle is Position.CLOSED:
        raise Refused("a siding key comes out only at Train Coming From or Train Going To")
    return s._replace(side_key_out=True)


def return_key(s: State, by_key: bool) -> State:
    if by_key and shows_off(s, by_key):
        raise Refused("the key is locked in the lever until the signal is put back on")
    return s._replace(side_key_out=False)
