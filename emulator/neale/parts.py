"""The parts of Neale's instrument that can be broken, and the name of each breakage."""

from typing import NamedTuple

from emulator.faults import Fault


class Parts(NamedTuple):
    """True is sound."""

    forced_drop: bool = True
    tcf_armature_free: bool = True
    tgt_armature_free: bool = True
    check_notch: bool = True
    commutator_free: bool = True
    safety_catch: bool = True
    safety_catch_2: bool = True
    no_token_lock: bool = True
    spigot: bool = True
    drain: bool = True
    bnpr_slow: bool = True


FAULTS = {
    "forced-drop-broken": Fault("forced_drop", "nothing forces the armatures down", "§2.14"),
    "tcf-armature-sticks": Fault("tcf_armature_free", "the TCF armature sticks up", "§2.14"),
    "tgt-armature-sticks": Fault("tgt_armature_free", "the TGT armature sticks up", "§2.14"),
    "check-notch-worn": Fault("check_notch", "the check notch does not hold the pawl", "§2.14"),
    "commutator-sticks": Fault("commutator_free", "the commutator sticks in normal", "§2.20"),
    "safety-catch-missing": Fault("safety_catch", "the safety catch is missing", "§2.20"),
    "safety-catch-2-missing": Fault("safety_catch_2", "safety catch no. 2 is missing", "§2.21"),
    "no-token-lock-broken": Fault("no_token_lock", "the no-token lock is broken", "§2.23.1"),
    "spigot-loose": Fault("spigot", "the spigot lets any class of token by", "§2.9"),
    "drain-open": Fault("drain", "the drain resistors are open", "§2.37"),
    "bnpr-quick": Fault("bnpr_slow", "BNPR releases at once", "§2.37"),
}
