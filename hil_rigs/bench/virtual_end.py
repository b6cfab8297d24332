"""A virtual instrument on the bench's line, worked by typed commands or by itself."""

from collections.abc import Sequence

from emulator.events import Entry
from emulator.families import build
from emulator.line.wire import Current, Port
from emulator.live.attendant import Attendant, Standing
from emulator.settings import Settings
from emulator.station import Station
from hil_rigs.bench.bench import Bench
from hil_rigs.daemon.console import Console


class VirtualEnd:
    def __init__(self, settings: Settings, auto: bool, console: Console) -> None:
        self._auto, self._console = auto, console
        self._log: list[Entry] = []
        self.attendant = Attendant(Station(build(settings), self._log, auto=auto), Standing())
        self.wires = self.attendant.instrument.wires

    def attend(self, bench: Bench) -> None:
        """Pass on what has been typed, and tell what has happened."""
        with bench.lock:
            if commands := self._console.commands(self.attendant.instrument, self._auto, bench.now):
                self.attendant.obey(commands, bench.now)
                bench.section.solve()
            self._console.tell(self._log)
            self._log.clear()

    def ports(self) -> list[Port]:
        feeds = self.attendant.feeds()
        return [wire.port(feed) for wire, feed in zip(self.wires, feeds, strict=True)]

    def step(self, currents: Sequence[Current], now: int) -> None:
        self.attendant.step(currents, now)
        if self.attendant.obey([], now):
            self.attendant.step(currents, now)

    def wake(self) -> int | None:
        return self.attendant.wake()
