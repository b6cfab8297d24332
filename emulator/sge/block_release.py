"""The block release circuit (§3.13, fig. 3.17). True is a relay picked up."""

from emulator.sge.state import Receiving, State


def release_relays(whole: State, s: Receiving) -> Receiving:
    atpr, btpr = (not whole.electrics.track_down(track) for track in (s.at_occupied, s.bt_occupied))
    at_tol = whole.at_tol and whole.parts.tol_contact
    fed = whole.parts.zr_coils and whole.electrics.local_connected
    zr1, zr2, zr3 = s.zr1, s.zr2, s.zr3 and at_tol

    # A train on proper signals occupies AT, then leaves it for BT. Each relay sticks.
    zr1 = fed and not zr3 and (zr1 or (not atpr and btpr and s.home_off and not zr2))
    zr2 = not zr3 and (zr2 or (atpr and not btpr and zr1))
    # ZR2 is slow to release, so ZR3 has stuck before its back contact drops the other two.
    zr3 = at_tol and (zr3 or zr2)
    return s._replace(zr1=zr1 and not zr3, zr2=zr2 and not zr3, zr3=zr3)
