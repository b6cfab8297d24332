"""What the pytest plugin hands out: a rig, a live end on it, and a pair."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from emulator.events import Entry
from emulator.families import TYPES
from emulator.line.wire import Current
from emulator.live.commands import Command, parse_command
from emulator.live.end import LiveEnd, Setup
from emulator.master.rulebook import View
from emulator.pair import Pair
from emulator.scenario.parse import parse_scenario
from emulator.scenario.play import VirtualPair
from emulator.scenario.steps import Scenario
from emulator.settings import Settings
from emulator.timing import earliest
from firmware_bridge.rig_io import RigIO
from hil_rigs import telling
from hil_rigs.daemon.clock import Clock
from wiring.read_point import FEEDBACK, LINE_SOURCE
from wiring.rig import Rig

_QUIET_MS = 150  # at rest for this long, so that nothing is still on its way through the relays
_LONGEST_STEP_MS = 600_000


class Unplayable(Exception):
    """A scenario asks for what these rigs cannot do."""


def check_family(settings: Settings, rig: Rig) -> None:
    if TYPES[settings.type] is not TYPES[rig.settings.type]:
        raise Unplayable(f"it is for {settings.type}, and the rig is for {rig.settings.type}")


class RigUnderTest:
    """A rig by signal name, with a trace of all that it has done."""

    def __init__(self, io: RigIO, clock: Clock) -> None:
        self.io, self.clock = io, clock
        self.inputs: dict[str, float] = {}
        self.trace: list[str] = []
        self._outputs: dict[str, float] = {}

    @property
    def file(self) -> Rig:
        return self.io.rig

    def reset(self) -> None:
        self.io.open()
        self.io.start_heartbeat()
        self._outputs.clear()
        self.wait(_QUIET_MS)
        self.trace.clear()

    def set(self, signal: str, on: float = True) -> None:
        if signal not in self.file.outputs:
            raise KeyError(f"{signal} is not an output of {self.file.document.source}")
        self.drive({signal: float(on)})

    def drive(self, outputs: Mapping[str, float]) -> None:
        self._note({n: v for n, v in outputs.items() if self._outputs.get(n, 0.0) != v}, "sets")
        self._outputs.update(outputs)
        self.io.drive(outputs)

    def sense(self) -> dict[str, float]:
        now = self.clock.now()
        changes = self.io.sense(now, everything=True)
        self.inputs.update(changes)
        self._note(changes, "senses")
        self.io.check(now)
        return changes

    def wait(self, ms: int) -> None:
        def scan() -> None:
            self.sense()

        run([self], scan, self.clock.now() + ms)

    def unfollowed(self) -> list[str]:
        """The outputs whose feedback says otherwise."""
        wanted = {FEEDBACK + name: self._outputs.get(name, 0.0) > 0 for name in self.file.outputs}
        return [name for name, on in wanted.items() if self.inputs.get(name, on) != on]

    def _note(self, changes: Mapping[str, float], verb: str) -> None:
        where = f"{telling.stamp(self.clock.now())}  {self.file.settings.station}"
        self.trace += [f"{where}  {verb} {name} {value:g}" for name, value in changes.items()]


def run(
    rigs: Sequence[RigUnderTest], scan: Callable[[], int | None], until: int, to_rest: bool = False
) -> None:
    """`scan` senses, and says when it is next needed."""
    clock, quiet_at = rigs[0].clock, None
    while True:
        now, wake = clock.now(), scan()
        quiet_at = (quiet_at or now + _QUIET_MS) if wake is None and to_rest else None
        if now >= (earliest(until, quiet_at) or 0):
            return
        deadline = earliest(until, wake, quiet_at, *(rig.io.check_at for rig in rigs)) or 0
        if not any(rig.io.backlog for rig in rigs):
            readable = [fd for rig in rigs for fd in rig.io.readable]
            clock.wait(min(rig.io.poll_at for rig in rigs), deadline, readable)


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
        run([self.rig], self.scan, self.rig.clock.now() + _LONGEST_STEP_MS, to_rest=True)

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


class LiveSection:
    """As much of a Section as a scenario needs, when the wire is a real one."""

    def __init__(self, ends: Sequence[End]) -> None:
        self._ends, self._rigs = ends, [end.rig for end in ends]

    @property
    def now(self) -> int:
        return self._rigs[0].clock.now()

    def solve(self) -> int | None:
        return earliest(*[end.scan() for end in self._ends])

    def run_until(self, time: int) -> None:
        run(self._rigs, self.solve, time)

    def run_to_rest(self) -> None:
        run(self._rigs, self.solve, self.now + _LONGEST_STEP_MS, to_rest=True)

    def currents(self) -> list[list[Current]]:
        names = [[wire.signals.ma for wire in end.live.instrument.wires] for end in self._ends]
        if not all(
            name in rig.inputs for rig, each in zip(self._rigs, names, strict=True) for name in each
        ):
            raise Unplayable("it expects a current, and the rigs do not measure every wire's")
        return [
            [Current(rig.inputs[n]) for n in each]
            for rig, each in zip(self._rigs, names, strict=True)
        ]

    def damage(self, *fault: object) -> None:
        raise Unplayable("it damages a wire, and this one is real")


class LivePair(VirtualPair):
    """Two live ends, on two rigs that are wired to each other."""

    def __init__(self, pair: Pair, rigs: Sequence[RigUnderTest]) -> None:
        self._rigs = rigs
        super().__init__(pair)

    def begin(self, pair: Pair) -> None:
        ends = []
        for rig, settings in zip(self._rigs, pair.ends, strict=True):
            file = rig.file
            check_family(settings, file)
            if (settings.electrified, settings.line_volts) != (file.settings.electrified, None):
                raise Unplayable("it needs another line than the rigs have")
            rig.reset()
            ends.append(
                End(rig, Setup(settings, file.timing, (), settings.station in pair.auto, True))
            )
        self.stations = {"A": ends[0].live.station, "B": ends[1].live.station}
        section: Any = LiveSection(ends)
        self.section = section


class Player:
    """Plays steps on a pair, and fails on the first expectation that does not hold."""

    def __init__(
        self, make: Callable[[Pair], VirtualPair], after_step: Callable[[], None], kind: str
    ) -> None:
        self._make, self._after_step, self._first_line = make, after_step, f"pair {kind}"
        self.pair: VirtualPair | None = None
        self.trace: list[str] = []

    def do(self, *steps: str) -> None:
        """Steps in a scenario's words. The first call may begin with its own `pair`."""
        if steps and steps[0].lower().startswith("pair "):
            self._first_line, self.pair, steps = steps[0], None, steps[1:]
        self.play(parse_scenario("\n".join([self._first_line, *steps]), "pair"))

    def play(self, scenario: Scenario) -> None:
        pair = self.pair = self.pair or self._make(scenario.pair)
        for step in scenario.steps:
            played = pair.play(step)
            self.trace += [
                f"{telling.stamp(played.t_ms)}  {step.text}",
                *map(telling.line, played.entries),
            ]
            if not played.holds:
                raise AssertionError(
                    f"{scenario.source}:{step.line}: {step.text}, but it is {played.found}"
                )
            if not step.at_once:
                self._after_step()
