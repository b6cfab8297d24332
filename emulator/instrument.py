"""What every family of instrument offers to scenarios, the daemon and the virtual bench.

An Instrument holds only settings. Its moving parts are a small hashable state, and each method is
a function of that state: `act` for a hand on a control, `step` for current and time.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

from emulator.actions import Action, Grammar
from emulator.electrics import Electrics
from emulator.events import Event
from emulator.faults import Fault
from emulator.line.wire import Current, Feed, Port, Wire
from emulator.master.rulebook import Rulebook, View
from emulator.settings import Settings

S = TypeVar("S")


class Contact(NamedTuple):
    """A switch on a rig's own controls, and what its closing and opening mean."""

    made: Action
    broken: Action | None  # None for a sensor that counts, whose opening means nothing

    @classmethod
    def of(cls, made: str, broken: str = "") -> "Contact":
        return cls(Action.of(made), Action.of(broken) if broken else None)


COMMON_CONTACTS = {
    "plunger": Contact.of("press", "release"),
    "key": Contact.of("key in", "key out"),
    "lss-lever": Contact.of("lss off", "lss on"),
    "track-fvt": Contact.of("track fvt occupied", "track fvt clear"),
}


class Instrument(ABC, Generic[S]):
    state_type: type[S]
    title: ClassVar[str]
    options: ClassVar[tuple[str, ...]]  # the settings that only this family has
    usual_line_ohms: ClassVar[float]
    verbs: ClassVar[Grammar]
    readings: ClassVar[Mapping[str, tuple[str, ...] | None]]  # for `expect`; None is a count
    shown: ClassVar[tuple[str, ...]]  # the readings on the terminal view
    dials: ClassVar[Mapping[str, tuple[str, str, str]]]  # those drawn as dials, left to right
    positions: ClassVar[tuple[str, ...]]  # where the handle can be housed
    lock_coils: ClassVar[tuple[str, ...]]
    contacts: ClassVar[Mapping[str, Contact]]
    needle_wires: ClassVar[Mapping[str, str]]  # each needle output, and the wire that moves it
    indications: ClassVar[Mapping[str, Mapping[str, str]]] = {}  # told once they stand still
    faults: ClassVar[Mapping[str, Fault]]
    rulebook: ClassVar[Rulebook]
    capacity = 0  # tokens
    spare_signals: tuple[str, ...] = ()  # line signals that these settings can do without

    def __init__(self, settings: Settings, wires: tuple[Wire, ...]) -> None:
        self.settings = settings
        self.wires = wires

    @abstractmethod
    def start(self) -> S:
        """Line closed, key out, signals on, tracks clear."""

    @abstractmethod
    def act(self, state: S, action: Action, now: int) -> S:
        """Make a move, or raise Refused with the reason."""

    @abstractmethod
    def believe(self, state: S, action: Action, now: int) -> S:
        """Take a move that real contacts report. A bare `turn` is a handle between positions."""

    @abstractmethod
    def step(self, state: S, currents: Sequence[Current], now: int) -> S:
        """Let the current in each wire, and the time, have their effect."""

    @abstractmethod
    def wake(self, state: S) -> int | None:
        """When `step` is next needed if no current changes."""

    @abstractmethod
    def feeds(self, state: S) -> tuple[Feed, ...]:
        """What the instrument connects to each wire."""

    @abstractmethod
    def outputs(self, state: S) -> dict[str, bool]:
        """The coils that have their working current, by signal name."""

    @abstractmethod
    def view(self, state: S) -> View:
        """Everything that can be read off the instrument, in words."""

    @abstractmethod
    def narrate(self, before: S, after: S) -> Iterator[Event]:
        """What a watcher would say has changed."""

    @abstractmethod
    def remark(self, state: S, action: Action) -> str:
        """Why a move that was made has had no effect, or nothing if it had."""

    @abstractmethod
    def power_cut(self, state: S) -> S:
        """What is left when coils and hands let go: only the positions of things."""

    @abstractmethod
    def placed(self, position: str, tokens: int | None) -> S:
        """A state put together by signal staff, when the true one is not known."""

    @abstractmethod
    def meter(self, state: S) -> dict[str, float]:
        """What a multimeter, or a rig's probes, would read."""

    @abstractmethod
    def provoke(self, state: S, trial: str) -> bool:
        """Whether a part does as it should when a fitter's finger tries it."""

    def ports(self, state: S, feeds: Sequence[Feed]) -> list[Port]:
        port = self.electrics(state).port
        return [port(wire, feed) for wire, feed in zip(self.wires, feeds, strict=True)]

    # Every state has the fields `electrics` and `parts`.

    def electrics(self, state: Any) -> Electrics:
        found: Electrics = state.electrics
        return found

    def with_fault(self, state: Any, name: str, present: bool) -> S:
        part = self.faults[name].part
        group = _group(part)
        changed: S = state._replace(
            **{group: getattr(state, group)._replace(**{part: not present})}
        )
        return changed

    def keeping_faults(self, state: S, of: S) -> S:
        for name in self.faults_in(of):
            state = self.with_fault(state, name, True)
        return state

    def faults_in(self, state: S) -> list[str]:
        parts = ((name, fault.part) for name, fault in self.faults.items())
        return [name for name, part in parts if not getattr(getattr(state, _group(part)), part)]

    def hand_over(self, action: Action, section: "Sequence[tuple[Instrument[S], S]]") -> Action:
        """Complete a move with what only someone who sees both ends can know."""
        return action

    def tokens_out(self, section: "Sequence[tuple[Instrument[S], S]]") -> int:
        return 0

    # A family without tokens has none to list, move or phase.

    def token_name(self, number: int) -> str:
        return f"token {number}"

    def token_numbers(self, state: S) -> list[int]:
        """Those inside this instrument; 0 for one whose number was not read."""
        return []

    def tokens_away(self, state: S) -> int:
        """How many this instrument's position says are in neither instrument."""
        return 0

    def with_tokens(self, state: S, numbers: Sequence[int]) -> S:
        """As signal staff put them in, without the SM's key; raises Refused if one will not go."""
        return state

    def without_tokens(self, state: S, numbers: Sequence[int]) -> S:
        return state

    def holding(self, state: S, numbers: Sequence[int]) -> S:
        """With just these tokens in its races."""
        return state

    def phased(self, state: S) -> S:
        """Put back to Line Closed by signal staff, with the tokens that it holds."""
        return state

    def pulse_ends(self, state: S) -> dict[str, int]:
        """When each output that is on only for a set time will go off."""
        return {}

    def in_doubt(self, state: S) -> str:
        """What a person should look at if the power failed in this state."""
        return ""

    def jerking(self, state: S) -> bool:
        """Whether this end's own handle may be the cause of a break in the current."""
        return False


def _group(part: str) -> str:
    return "electrics" if part in Electrics._fields else "parts"
