"""What a family must tell the search: who can do what, and what must never happen.

A model only watches. It reads the instruments as a person would, and keeps its own count of tokens
and trains in a small hashable `world`. Its ends are in the order (sender, receiver): each search
has trains leaving one end only.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, ClassVar, Generic, TypeVar

from emulator.actions import Action
from emulator.master.rulebook import View
from emulator.settings import Settings

W = TypeVar("W")
Views = tuple[View, View]
SENDER, RECEIVER = 0, 1


def actions(*texts: str) -> tuple[Action, ...]:
    return tuple(map(Action.of, texts))


def routine(text: str) -> tuple[tuple[int, Action], ...]:
    """From moves parted by commas, each after S for the sender or R for the receiver."""
    moves = (move.strip().partition(" ") for move in text.split(","))
    return tuple(("SR".index(who), Action.of(action)) for who, _, action in moves)


class Model(ABC, Generic[W]):
    world: W  # at the start
    properties: Mapping[str, str]  # a sentence for each thing that must hold, gravest first
    final: ClassVar[tuple[str, ...]]  # the search does not go on past these properties' failure
    normal_working: ClassVar[Sequence[tuple[int, Action]]]  # one train, by the rule book
    visible: ClassVar[tuple[str, ...]]  # the readings that a station master would notice
    judged: ClassVar[tuple[str, ...]]  # all the readings that `events` and `judge` look at
    token_counts: Sequence[tuple[int, int]] = ((0, 0),)
    free: tuple[tuple[Action, ...], tuple[Action, ...]]  # what each end may try at any time
    ends_are_opposite = False  # in polarity
    abstractions: ClassVar[tuple[str, ...]]

    @abstractmethod
    def __init__(self, settings: Settings) -> None: ...

    def parts(self) -> "list[tuple[Model[W], int]]":
        """Smaller searches that together find the same, each with its sending end."""
        return [(self, 0), (self, 1)]

    @abstractmethod
    def events(self, world: W, views: Views) -> Iterable[tuple[int, Action, W]]:
        """What tokens and trains might do now, at which end, and the world if it is allowed."""

    @abstractmethod
    def judge(self, world: W, before: Views, after: Views) -> tuple[W, tuple[str, ...]]:
        """The world after a change, and the properties that the change has broken."""

    @abstractmethod
    def is_closed(self, world: W, views: Views) -> bool:
        """Whether the section is at Line Closed, with nothing in it."""

    @abstractmethod
    def describe_stranded(self, world: W, views: Views) -> str:
        """A name for a state from which Line Closed cannot be regained."""

    @abstractmethod
    def evidence(self, world: W, views: Views) -> Iterable[tuple[int | None, str]]:
        """The expectations that assert this state, each with its end if it has one."""

    @abstractmethod
    def reduce(self, state: Any, elapsed_ms: int) -> Any:
        """The same state with its timers counted from now, and nothing in it that cannot matter."""


def rebased(timer: int | None, elapsed_ms: int) -> int | None:
    return None if timer is None else timer - elapsed_ms
