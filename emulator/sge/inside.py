"""What is seen of the SGE instrument with its case off."""

from emulator.master.rulebook import View
from emulator.settings import Settings
from emulator.sge import door_lock, values
from emulator.sge.state import State


def inside(s: State, settings: Settings) -> View:
    make = values.make_of(settings)
    return {
        "relay": s.sending.arm.value,
        "armature": _armature(s, make),
        "held-by": "stick-relay" if make.electrical_stick else "pawl",
    }


def _armature(s: State, make: values.Make) -> str:
    if door_lock.locked(s, make):
        return "in-notch"
    if s.coil and s.parts.armature_lifts:
        return "lifted"
    if s.armature_stuck:
        return "stuck"
    return "riding" if s.tripped or make.electrical_stick else "on-pawl"
