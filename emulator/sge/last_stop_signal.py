"""The last stop signal control circuit (§3.12, fig. 3.16). True is a relay picked up."""

from emulator.relays import polarised
from emulator.sge.state import Position, Sending
from emulator.sge.values import ARM_SWING_MS
from emulator.timing import due, running

INDICATION = {-1: Position.CLEAR, 0: Position.CLOSED, 1: Position.TOL}  # by polarity on the wire
_POLARITY = {position: sign for sign, position in INDICATION.items()}


def move_arm(s: Sending, ma: float, now: int) -> Sending:
    """Let go from line clear, the polarised relay's arm swings past centre for a moment."""
    swinging = s.swing_until is not None
    arm = INDICATION[polarised(0 if swinging else _POLARITY[s.arm], ma)]
    until = now + ARM_SWING_MS if s.arm is Position.CLEAR else running(s.swing_until, now)
    if arm is Position.CLOSED and until is not None:
        return s._replace(arm=Position.TOL, swing_until=until)
    return s._replace(arm=arm, swing_until=None)


def stick_relays(s: Sending, pick_up_ms: int, now: int) -> Sending:
    """SR1 picks up on TOL and SR2 on SR1, each taking its time. Both stick through SR2."""
    fvtr = not s.fvt_occupied
    if not (fvtr and (s.arm is Position.TOL or s.sr2)):
        return s._replace(sr1=False, sr2=False, sr_picks_at=None)
    if s.sr2 or (s.sr_picks_at is not None and not due(s.sr_picks_at, now)):
        return s
    if s.sr_picks_at is not None and s.sr1:
        return s._replace(sr2=True, sr_picks_at=None)
    return s._replace(sr1=s.sr_picks_at is not None, sr_picks_at=now + pick_up_ms)


def control_relays(s: Sending) -> Sending:
    fvtr, sr = not s.fvt_occupied, s.sr1 and s.sr2
    line_clear, lever_normal = s.arm is Position.CLEAR, not s.lever_off
    lcpr, dr = s.lcpr, s.dr and s.lever_off

    # The signal is proved on before line clear counts (notes a and e). Once it is off, its own
    # contact bridges the polarised relay, so that nothing at the far end can put it on (note b).
    lcpr = fvtr and sr and (line_clear or dr) and (lcpr or (lever_normal and not dr))
    dr = fvtr and sr and lcpr and s.lever_off
    return s._replace(lcpr=lcpr, dr=dr)


def held_on(s: Sending) -> str:
    """Why the signal does not answer its lever, or nothing."""
    if s.dr:
        return ""
    if s.fvt_occupied:
        return "the first-vehicle track is occupied"
    if s.arm is not Position.CLEAR:
        return "the top needle does not show Line Clear"
    if not s.sr2:
        return "the stick relays are down: it is one train to one line clear"
    return "its lever was not normal when line clear came"
