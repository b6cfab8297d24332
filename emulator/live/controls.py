"""A rig's real controls: their contacts, turned into the moves that they report."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

from emulator.actions import Action
from emulator.instrument import Instrument
from emulator.live.debounce import Debounced
from emulator.live.signals import handle_contacts
from emulator.station import control
from emulator.timing import earliest

_ALSO_BY_COMMAND = ("press", "insert")


class Controls:
    def __init__(self, instrument: Instrument[Any], wired: Collection[str], debounce_ms: int):
        self._switches = {n: c for n, c in instrument.contacts.items() if n in wired}
        self._handle = {n: p for n, p in handle_contacts(instrument).items() if n in wired}
        self._debounce_ms = debounce_ms
        self.levels: dict[str, Debounced] = {}  # empty until the contacts have been read

    @property
    def by_contact(self) -> frozenset[str]:
        """The controls that a command may not move."""
        names = {control(contact.made) for contact in self._switches.values()}
        return frozenset((names | ({"turn"} if self._handle else set())) - {*_ALSO_BY_COMMAND})

    def wake(self) -> int | None:
        return earliest(*(level.wake() for level in self.levels.values()))

    def moves(self, samples: Mapping[str, float], now: int) -> Iterator[Action]:
        """What has moved since the last scan; on the first, where everything stands."""
        before, self.levels = self.levels, self._debounced(samples, now)
        moved = {n for n, d in self.levels.items() if not before or d.level != before[n].level}
        for name, contact in self._switches.items():
            action = contact.made if self.levels[name].level else contact.broken
            if name in moved and action and (before or contact.broken):
                yield action
        if moved & self._handle.keys():
            made = [position for name, position in self._handle.items() if self.levels[name].level]
            yield Action("turn", tuple(made) if len(made) == 1 else ())

    def _debounced(self, samples: Mapping[str, float], now: int) -> dict[str, Debounced]:
        return {
            name: self.levels.get(name, Debounced()).sample(
                int(samples.get(name, 0)), now, self._debounce_ms
            )
            for name in (*self._switches, *self._handle)
        }
