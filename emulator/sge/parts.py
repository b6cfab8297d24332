"""The parts of the SGE instrument that can be broken, and the name of each breakage."""

from typing import NamedTuple

from emulator.faults import Fault


class Parts(NamedTuple):
    """True is sound."""

    forced_drop: bool = True
    armature_free: bool = True
    half_notch: bool = True
    sr_slow: bool = True


FAULTS = {
    "forced-drop-broken": Fault("forced_drop", "nothing forces the armature down", "§3.8.7"),
    "door-armature-sticks": Fault("armature_free", "the door lock's armature sticks up", "§3.8.7"),
    "half-notch-worn": Fault("half_notch", "the half notch does not hold the armature", "§3.8.8"),
    "sr-quick": Fault("sr_slow", "the stick relays pick up in 20 ms", "§3.12"),
}
QUICK_STICK_RELAY_MS = 10  # assumed
