"""The `pair` fixture, which also plays scenario files."""

from collections.abc import Callable, Sequence
from typing import Any

from emulator.families import TYPES
from emulator.line.wire import Current
from emulator.live.end import Setup
from emulator.pair import Pair
from emulator.scenario.parse import parse_scenario
from emulator.scenario.play import VirtualPair
from emulator.scenario.steps import Scenario
from emulator.settings import Settings
from emulator.timing import earliest
from hil_rigs import telling
from hil_rigs.lab.end import End
from hil_rigs.lab.rig import LONGEST_STEP_MS, RigUnderTest, run
from wiring.rig import Rig


class Unplayable(Exception):
    """A scenario asks for what these rigs cannot do."""


def check_family(settings: Settings, rig: Rig) -> None:
    if TYPES[settings.type] is not TYPES[rig.settings.type]:
        raise Unplayable(f"it is for {settings.type}, and the rig is for {rig.settings.type}")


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
        run(self._rigs, self.solve, self.now + LONGEST_STEP_MS, to_rest=True)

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
