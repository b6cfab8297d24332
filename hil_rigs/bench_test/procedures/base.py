"""The types that a test procedure is made of: steps, checks, limits and prompts."""

from collections.abc import Callable, Mapping, Sequence
from enum import StrEnum
from typing import NamedTuple, Protocol

from emulator.line.wire import Feed

YES_NO = ("yes", "no")
# What `ask` gives when nothing was typed. Neither can be typed.
SEEN, TIMED_OUT = "\0seen", "\0timed out"
NOT_FITTED = "not fitted"  # the result of a check on a part that this instrument is made without

DIRECTIONS = {1: "a current inward", 0: "no current", -1: "a current outward"}

Trace = Sequence[tuple[int, float]]  # each change of a wire's current: ms, and inward mA


class CannotGoOn(Exception):
    """The instrument is not where the rest of this round needs it. It will be restored."""


class Limit(NamedTuple):
    low: float | None
    high: float | None
    unit: str
    margin: float  # a value this near an end is marginal
    source: str
    assumed: bool = True  # at one end at least
    sourced_end: str = ""  # low or high, if a manual gives that end alone
    allowance: float = 0  # for the meter's error: a value this far past a sourced end is marginal

    @property
    def low_sourced(self) -> bool:
        return self.low is not None and (not self.assumed or self.sourced_end == "low")

    @property
    def high_sourced(self) -> bool:
        return self.high is not None and (not self.assumed or self.sourced_end == "high")


class Times(StrEnum):
    """How often a check is made."""

    ONCE = "once"  # a reading, or a look at something that does not move
    BY_HAND = "by hand"
    BY_RIG = "by rig"


class Repeats(NamedTuple):
    by_hand: int = 3
    by_rig: int = 50


class Check(NamedTuple):
    title: str
    clause: str
    wanted: Limit | str
    vital: bool = False
    times: Times = Times.ONCE


def vital(title: str, clause: str, wanted: Limit | str, times: Times = Times.ONCE) -> Check:
    return Check(title, clause, wanted, vital=True, times=times)


def trial(title: str, clause: str, wanted: Limit | str) -> Check:
    """A vital check that the technician makes several times."""
    return vital(title, clause, wanted, Times.BY_HAND)


def around(nominal: float, unit: str, source: str) -> Limit:
    """The manuals give no tolerances, so 10 % is assumed."""
    low, high, margin = (round(nominal * share, 1) for share in (0.9, 1.1, 0.02))
    return Limit(low, high, unit, margin, f"{nominal:g} {unit} ({source}), ±10\u00a0%")


class Prompt(NamedTuple):
    """One instruction. `moves` and `look` say the same as the text, for a virtual technician."""

    text: str
    choices: tuple[str, ...] = ()  # with none and no unit, it is only to be done
    unit: str = ""
    moves: tuple[str, ...] = ()
    look: str = ""
    sensed: bool = False  # the rig goes on by itself when it sees this done
    usual: str = ""  # one beat of the plunger gives this answer
    in_words: bool = False  # any text is an answer
    drawing: str = ""  # the part to show, when the case is open
    rig: str = ""  # what the rig is doing; the session fills it in if it is empty
    progress: str = ""  # how far along the test is; the session fills it in


class Until(NamedTuple):
    """A wire's current going one of these ways for so long: +1 inward, -1 outward, or 0."""

    wire: str
    directions: tuple[int, ...]
    ms: int


class Kit(NamedTuple):
    """What is being tested, and what the rig can measure."""

    type: str
    electrified: bool
    signal_by_key: bool
    line_ohms: float
    has: frozenset[str]  # the rig's signals
    auto_tol: bool = False


class Inputs(Protocol):
    def reading(self, signal: str) -> float | None:
        """An input, averaged if it is analogue; None if the rig has no such thing."""


class Hands(Inputs, Protocol):
    kit: Kit
    found: dict[str, str]  # what earlier steps have learnt, such as the polarity

    def feed(self, wire: str, feed: Feed, volts: float | None = None) -> None:
        """Switch a wire, and wait for the rig's relays to settle."""

    def pulse(self, wire: str, feed: Feed, ms: int) -> int:
        """Switch a wire for so long, put it at rest, and say how long it really was."""

    def make_break(self, wire: str, ms: int) -> None:
        """Open a wire for so long with the rig's break relay, while any current is still sent."""

    def wait(self, ms: int) -> None: ...

    def correct(self, signal: str, zero: float = 0, gain: float = 1) -> None:
        """From now on, take `zero` from an analogue input's reading and multiply it by `gain`."""

    def direction(self, wire: str) -> int:
        """+1 while current flows in, -1 while it flows out."""

    def loop_ohms(self, wire: str) -> float | None:
        """Of all that is beyond our terminals and the bench's own line, while we send +.

        The inputs were set by the meter with +, so what is left of their zero error then cancels.
        """

    def ask(
        self,
        prompt: Prompt,
        on_drop: tuple[str, Feed] | None = None,
        until: Until | None = None,
        ms: int | None = None,
    ) -> str:
        """Wait for the answer, or give SEEN at `until`, or TIMED_OUT after `ms`.

        After either of those the prompt stays up, and the same one can be waited on again.
        `on_drop` switches that wire the moment that its current stops.
        """

    def now(self) -> int: ...

    def trace(self, wire: str, since: int, plot: str = "") -> Trace:
        """With a title, it also goes into the report."""

    def flow(self, wire: str, since: int) -> Trace:
        """The same with directions alone, each as the rated current, and so free of hum."""

    def blind(self, since: int) -> bool:
        """Whether the rig has looked away from the line for long enough to miss a jerk."""

    def expect(self, wire: str, *directions: int) -> None:
        """What this wire may carry from now on, besides the rig's own current."""

    def left(self, check: str) -> int:
        """How many more times this check has to be made."""

    def made(self, check: str) -> int: ...

    def measured(self, check: str, value: float | str | None, times: int = 1) -> None:
        """None says that this trial showed nothing, so it is made again."""

    def observed(self, check: str, value: float | str | None, times: int = 1) -> None:
        """None leaves the check as not tested."""

    def rig_fault(self, problem: str) -> None:
        """End the test with an error that is not the instrument's."""


class Step(NamedTuple):
    """`run` makes one round. It is called again until each check has been made often enough."""

    name: str
    title: str
    run: Callable[[Hands], None]
    checks: Mapping[str, Check]
    live: bool = True  # with the batteries and the rig's leads on; if not, with both off


class Procedure(NamedTuple):
    make: str
    overhaul_years: int
    check_rig: Callable[[Hands], None]
    restore: Prompt  # brings the instrument to where every live step starts
    steps: Sequence[Step]
    connect: Prompt | None = None  # puts the batteries, the leads and the probes on

    @property
    def checks(self) -> dict[str, Check]:
        return {name: check for step in self.steps for name, check in step.checks.items()}
