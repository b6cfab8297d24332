"""The block release circuit (§3.13, fig. 3.17). True is a relay picked up."""

from emulator.sge.state import Receiving


def release_relays(s: Receiving, at_tol: bool) -> Receiving:
    atpr, btpr = not s.at_occupied, not s.bt_occupied
    zr1, zr2, zr3 = s.zr1, s.zr2, s.zr3 and at_tol

    # A train on proper signals occupies AT, then leaves it for BT. Each relay sticks.
    zr1 = not zr3 and (zr1 or (not atpr and btpr and s.home_off and not zr2))
    zr2 = not zr3 and (zr2 or (atpr and not btpr and zr1))
    # ZR2 is slow to release, so ZR3 has stuck before its back contact drops the other two.
    zr3 = at_tol and (zr3 or zr2)
    return s._replace(zr1=zr1 and not zr3, zr2=zr2 and not zr3, zr3=zr3)
