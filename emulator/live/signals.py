"""The names that a rig file may wire for an instrument, and those that it must."""

from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

from emulator.instrument import Instrument

ALARM = "alarm"


class Timing(NamedTuple):
    settle_ms: int = 20  # for a line relay to move and stop bouncing, and the sensors to follow
    debounce_ms: int = 10
    operate_delay_ms: int = 0


class Signals(NamedTuple):
    outputs: tuple[str, ...]
    digital: tuple[str, ...]
    analogue: tuple[str, ...]

    @property
    def inputs(self) -> tuple[str, ...]:
        return self.digital + self.analogue


def signals_of(instrument: Instrument[Any]) -> Signals:
    lines = [wire.signals for wire in instrument.wires]
    relays = [name for s in lines for name in s.relays]
    sensors = [name for s in lines for name in (s.sense_in, s.sense_out)]
    return Signals(
        _named([*relays, *instrument.outputs(instrument.start()), ALARM]),
        _named([*sensors, *instrument.contacts, *handle_contacts(instrument)]),
        _named([name for s in lines for name in (s.ma, s.volts)]),
    )


def handle_contacts(instrument: Instrument[Any]) -> dict[str, str]:
    return {f"handle-{position}": position for position in instrument.positions}


def missing(instrument: Instrument[Any], wired: Collection[str]) -> Iterator[str]:
    """The line signals that are not wired; and a real handle needs all of its contacts."""
    needed = []
    for wire in instrument.wires:
        s = wire.signals
        needed += s.relays
        needed += [] if s.ma in wired else [s.sense_in, s.sense_out]
    if any(name in wired for name in handle_contacts(instrument)):
        needed += handle_contacts(instrument)
    for name in _named(needed):
        if name not in wired and name not in instrument.spare_signals:
            yield name


def _named(names: list[str]) -> tuple[str, ...]:
    return tuple(name for name in names if name)
