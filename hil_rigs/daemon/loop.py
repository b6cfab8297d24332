"""The scan: sense, step, drive, record, and wait until there is more to do."""

from collections.abc import Mapping, Sequence

from emulator.events import Entry, Event
from emulator.live.commands import FOUND, Command, lost
from emulator.live.end import LiveEnd
from emulator.timing import due, earliest
from firmware_bridge.device import DeviceError
from firmware_bridge.rig_io import RigIO
from hil_rigs.daemon.clock import Clock
from hil_rigs.daemon.console import Console
from hil_rigs.daemon.stopping import Stop
from hil_rigs.records.journal import Journal, Scan

RECONNECT_MS = 500
# These must be on disk before any relay acts on them.
_COMMITTED_FIRST = ("handle", "token-out")


class Daemon:
    def __init__(
        self, end: LiveEnd, io: RigIO, journal: Journal, clock: Clock, console: Console, stop: Stop
    ) -> None:
        self.end, self._io, self._journal = end, io, journal
        self._clock, self._console, self._stop = clock, console, stop
        self._reconnect_at = 0
        self._told = False

    def run(self) -> None:
        while not self._stop.reason:
            self.scan()
            self._wait()

    def scan(self) -> None:
        self._journal.check()
        now = self._clock.now()
        try:
            if self.end.standing.lost:
                self._scan_without_rig(now)
            else:
                self._scan_with_rig(now)
        except DeviceError as error:
            self._lose(error)
        if self.end.standing.quitting:
            self._stop.request("quit")

    def tell(self, kind: str, text: str) -> None:
        entry = Entry(self._clock.now(), self.end.station.name, Event(kind, text))
        self._journal.note([entry])
        self._told = True

    def _scan_with_rig(self, now: int) -> None:
        # A timer that runs out must meet fresh samples, or it might take our current for theirs.
        timer_due = due(self.end.wake(), now)
        samples = self._io.sense(now, everything=timer_due or self._clock.shared)
        commands = self._typed(now)
        if samples or commands or timer_due:
            self._step(now, samples, commands)
            self._io.drive(self.end.outputs)
        self._io.check(now)

    def _scan_without_rig(self, now: int) -> None:
        if (commands := self._typed(now)) or due(self.end.wake(), now):
            self._step(now, {}, commands)
        if now >= self._reconnect_at:
            self._io.open()
            now = self._clock.now()
            self._step(now, self._io.sense(now, everything=True), [FOUND])

    def _lose(self, error: DeviceError) -> None:
        self._io.close(error.device)
        if not self.end.standing.lost:
            self._io.all_off()
            self._step(self._clock.now(), {}, [lost(str(error))])
        self._reconnect_at = self._clock.now() + RECONNECT_MS

    def _step(self, now: int, samples: Mapping[str, float], commands: Sequence[Command]) -> None:
        end = self.end
        checkpoint = end.checkpoint() if self._journal.wants_checkpoint else None
        end.scan(now, samples, commands)
        entries = end.log.copy()
        end.log.clear()
        scan = Scan(now, samples, commands, end.outputs, end.station.view, checkpoint)
        self._journal.record(scan, entries, end.memory())
        if entries:
            self._told = True
            if any(entry.event.kind in _COMMITTED_FIRST for entry in entries):
                self._journal.commit()

    def _typed(self, now: int) -> list[Command]:
        return self._console.commands(self.end.instrument, self.end.setup.auto, now)

    def _wait(self) -> None:
        if self._clock.shared and self._told:  # say everything before time moves on
            self._journal.commit()
            self._console.flush()
        self._told = False
        chore_at = self._reconnect_at if self.end.standing.lost else self._io.read_back_at
        poll_at = chore_at if self.end.standing.lost else self._io.poll_at
        deadline = earliest(self.end.wake(), chore_at) or 0
        self._clock.wait(poll_at, deadline, self._console.readable)
