"""The `end` fixture."""

from emulator.events import Entry
from emulator.live.commands import Command, parse_command
from emulator.live.end import LiveEnd, Setup
from emulator.master.rulebook import View
from hil_rigs import telling
from hil_rigs.lab.rig import LONGEST_STEP_MS, RigUnderTest, run
from wiring.read_point import LINE_SOURCE


class End:
    """One instrument, live on a rig, starting at Line Closed and keeping no journal."""

    def __init__(self, rig: RigUnderTest, setup: Setup | None = None) -> None:
        file = rig.file
        self.rig = rig
        self.live = LiveEnd(
            setup or Setup(file.settings, file.timing, tuple(file.inputs), False, file.may_mislead)
        )
        self.events: list[Entry] = []
        self._commands: list[Command] = []
        self._known = dict(rig.inputs)

    @property
    def view(self) -> View:
        return self.live.attendant.view

    def do(self, *commands: str) -> None:
        """Type commands, and return when the instrument is at rest."""
        parsed = [
            parse_command(line, self.live.instrument, self.live.setup.auto) for line in commands
        ]
        self._commands += [command for command in parsed if command]
        run([self.rig], self.scan, self.rig.clock.now() + LONGEST_STEP_MS, to_rest=True)

    def scan(self) -> int | None:
        live, now = self.live, self.rig.clock.now()
        samples, self._known = self._known | self.rig.sense(), {}
        commands, self._commands = self._commands, []
        live.scan(now, samples, commands)
        self.rig.drive({**live.outputs, LINE_SOURCE: live.line_volts})
        self.rig.trace += map(telling.line, live.log)
        self.events += live.log
        live.log.clear()
        return live.wake()
