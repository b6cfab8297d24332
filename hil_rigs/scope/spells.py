"""Measures a wire's current: its beats, the gaps and jerks between them, and the bounce of each.

The decoder has to decide at once, by the times that are assumed. This looks at a whole burst when
it is over, so that it can show where a real instrument differs from them.
"""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from emulator.bell.ear import BOUNCE_MS, CODE_ENDS_MS, JERK_LIMIT_MS, LONGEST_GAP_MS, PROLONGED_MS
from emulator.line.relays import RATED_MA, polarised
from emulator.line.wire import Wire
from emulator.live.end import BLIND

_LONGEST_JERK_MS = 500  # in a prolonged beat; a slow hand takes 400
_OF_PICK_UP = 0.75  # a current that is too weak to work the relay should still be shown


class Edge(NamedTuple):
    """A change of direction, from its first touch until it has stopped bouncing."""

    at: int
    direction: int  # +1 inward, -1 outward, or 0
    bounce_ms: int


class Spell(NamedTuple):
    wire: str
    kind: str  # beat, prolonged, current, gap, pause, jerk, rest or glitch
    at: int
    ms: int
    direction: int
    ma: float | None  # the median, if the current is measured
    bounce_ms: int  # at its start
    whole: bool  # both of its ends were seen, and the rig did not look away in between


class Burst(NamedTuple):
    """All that happened on a wire between two stillnesses."""

    wire: str
    trace: Sequence[tuple[int, float]]
    measured: bool  # if not, the trace has only directions, each as the rated current
    spells: Sequence[Spell]


class Listener:
    """For one wire."""

    def __init__(self, wire: Wire, sensors: Sequence[str], carries_bell: bool) -> None:
        self._wire, self._carries_bell = wire, carries_bell
        self.measured = wire.signals.ma in sensors
        self._values: dict[str, float] = {}
        self._trace: list[tuple[int, float]] = []
        self._changes: list[tuple[int, int]] = []  # of direction, with every bounce
        self._blind: list[tuple[int, int]] = []
        self._direction, self._before, self._first_at = 0, 0, -1
        self.ma = 0.0

    def wake(self) -> int | None:
        """A prolonged beat is waited for, since a jerk may yet come in it."""
        if not self._changes or (self._direction and self._carries_bell):
            return None
        return self._changes[-1][0] + CODE_ENDS_MS

    def take(self, time: int, changes: Mapping[str, float]) -> list[Burst]:
        ends_at, wire, names = self.wake(), self._wire, self._wire.signals
        over = self.finish(ends_at) if ends_at is not None and time >= ends_at else []
        self._first_at = time if self._first_at < 0 else self._first_at
        self._values |= changes
        lit = self._values.get(names.sense_in, 0) - self._values.get(names.sense_out, 0)
        was, self.ma = self.ma, self._values.get(names.ma, lit * RATED_MA)
        on_ma = _OF_PICK_UP * wire.pick_up_ma
        direction = polarised(self._direction, self.ma, on_ma, on_ma / 2)
        if direction != self._direction:
            self._trace = self._trace or [(time, was)]
            self._changes.append((time, direction))
            self._direction = direction
        if self._changes and self.ma != was:
            self._trace.append((time, self.ma))
        if self._changes and changes.get(BLIND):
            self._blind.append((time - int(changes[BLIND]), time))
        return over

    def finish(self, time: int) -> list[Burst]:
        if not self._changes:
            return []
        trace = [*self._trace, (time, self.ma)]
        burst = Burst(self._wire.name, trace, self.measured, self._spells(time))
        self._trace, self._changes, self._blind = [], [], []
        self._before = self._direction
        return [burst]

    def _spells(self, now: int) -> list[Spell]:
        (edges, glitches), held = _edges(self._changes, self._before), False
        name, times = self._wire.name, [at for at, _ in self._trace]
        spells = [Spell(name, "glitch", at, ms, 0, None, 0, True) for at, _, ms in glitches]
        for edge, end in zip(edges, [*(edge.at for edge in edges[1:]), now], strict=False):
            last = edge is edges[-1]
            kind = self._kind(edge, end - edge.at, held, last)
            held = kind == "prolonged" or (held and kind in ("jerk", "current"))
            inside = self._trace[bisect_left(times, edge.at) : bisect_left(times, end)]
            ma = _median_ma(inside, end) if self.measured and edge.direction else None
            blind = any(since < end and until >= edge.at for since, until in self._blind)
            whole = not (last or blind) and edge.at > self._first_at
            ms, bounce_ms = end - edge.at, edge.bounce_ms
            spells.append(Spell(name, kind, edge.at, ms, edge.direction, ma, bounce_ms, whole))
        return sorted(spells, key=lambda spell: spell.at)

    def _kind(self, edge: Edge, ms: int, held: bool, last: bool) -> str:
        if edge.direction:
            if held or not self._carries_bell:
                return "current"
            return "prolonged" if ms > PROLONGED_MS else "beat"
        if last:
            return "rest"
        if ms < JERK_LIMIT_MS or (ms <= _LONGEST_JERK_MS and (held or not self._carries_bell)):
            return "jerk"
        return "gap" if ms <= LONGEST_GAP_MS else "pause"


def _median_ma(trace: Sequence[tuple[int, float]], end: int) -> float:
    """By time, so that neither hum nor a coil's slow rise moves it."""
    held = sorted((ma, until - at) for (at, ma), (until, _) in pairwise([*trace, (end, 0.0)]))
    totals = list(accumulate(ms for _, ms in held))
    return held[bisect_left(totals, totals[-1] / 2)][0] if held else 0.0


def _edges(changes: Sequence[tuple[int, int]], before: int) -> tuple[list[Edge], list[Edge]]:
    """Changes that come close together are one edge, or a glitch if they end as they began."""
    edges: list[Edge] = []
    glitches: list[Edge] = []
    began_at = None
    for (time, direction), (next_at, _) in pairwise([*changes, (changes[-1][0] + BOUNCE_MS, 0)]):
        began_at = time if began_at is None else began_at
        if next_at - time >= BOUNCE_MS:
            (glitches if direction == before else edges).append(
                Edge(began_at, direction, time - began_at)
            )
            began_at, before = None, direction
    return edges, glitches
