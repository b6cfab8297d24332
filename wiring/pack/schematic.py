"""Draws a design's sheets as signalling circuits are drawn: in rows, from one net to another.

Symbols that follow each other on one net share a row. A net that also goes elsewhere is named,
and all that bear one name are joined. No text of a user's reaches the drawing.
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from functools import partial
from textwrap import wrap
from typing import Any, NamedTuple

import schemdraw
from schemdraw import elements
from schemdraw.segments import Segment, SegmentCircle, SegmentText
from schemdraw.types import Halign

from wiring.design.netlist import Design, Sheet, Symbol

WIDTH = 25.0
_LETTER, _PITCH, _BODY, _ABOVE = 0.15, 0.45, 2.0, 1.2
_NET_COLOUR = "#004a99"
_ELEMENTS: dict[str, Callable[[], Any]] = {
    "resistor": elements.ResistorIEC,
    "trimmer": elements.ResistorVarIEC,
    "capacitor": elements.Capacitor,
    "fuse": elements.FuseIEC,
    "diode": elements.Diode,
    "led": elements.LED,
    "coil": elements.Inductor2,
    "lamp": elements.Lamp2,
    "meter": elements.MeterA,
    "battery": partial(elements.BatteryCell, reverse=True),
}


class Row(NamedTuple):
    """Drawn from (0, 0), to be put in its place afterwards."""

    segments: list[Any]
    bodies: list[tuple[str, float]]  # each standard symbol, and where it starts
    width: float
    depth: float


def draw(design: Design, sheets: Sequence[Sheet], titled: bool = False) -> str:
    drawing = schemdraw.Drawing(canvas="svg", show=False, lw=1.2, bgcolor="white")
    counts, y = {net: len(members) for net, members in design.nets().items()}, 0.0
    branching = {net for net, count in counts.items() if count != 2} | design.rails
    for sheet in sheets:
        marks: list[Any] = [Segment([(0, 0), (WIDTH, 0)], color="#bbb" if titled else "white")]
        if titled:
            marks.append(_text(0, -0.5, sheet.title, size=14))
            for index, line in enumerate(wrap(sheet.note, 160)):
                marks.append(_text(0, -1.0 - 0.3 * index, line, size=8))
        _place(drawing, marks, 0, y)
        x, depth, y = 0.0, 0.0, y - _ABOVE - 1.3 * titled
        for row in (_Pen(design, branching).row(run) for run in _runs(sheet.symbols, design.rails)):
            if x and x + row.width > WIDTH:
                x, depth, y = 0, 0, y - depth - _ABOVE
            _place(drawing, row.segments, x, y)
            for shape, at in row.bodies:
                drawing.add(_ELEMENTS[shape]().endpoints((x + at, y), (x + at + _BODY, y)))
            x, depth = x + row.width + 0.9, max(depth, row.depth)
        y -= depth + 0.3
    return str(drawing.get_imagedata("svg").decode())


def _place(drawing: schemdraw.Drawing, segments: list[Any], x: float, y: float) -> None:
    element = elements.Element()
    element.segments = segments
    drawing.add(element.at((x, y)).theta(0))


def _runs(symbols: Sequence[Symbol], rails: Collection[str]) -> Iterator[list[Symbol]]:
    """A row never runs through a rail or back to its start, which would look like a series."""
    run: list[Symbol] = []
    for symbol in symbols:
        ended = len(run) == 6 or (len(run) > 1 and run[-1].shape == "terminal")
        ended = ended or [before.shape for before in run] == ["diode"]  # it lies across
        ended = ended or symbol.shape == "battery"
        joint = symbol.pins[0][1]
        returns = run and symbol.shape != "terminal" and _right(symbol) == run[0].pins[0][1]
        if run and (ended or returns or joint in rails or _right(run[-1]) != joint):
            yield run
            run = []
        run.append(symbol)
    yield run


def _right(symbol: Symbol) -> str:
    return symbol.pins[:2][-1][1]


def _text(
    x: float, y: float, text: str, align: Halign = "left", size: float = 9, colour: str = "black"
) -> SegmentText:
    return SegmentText((x, y), text, align=(align, "center"), fontsize=size, color=colour)


class _Pen:
    def __init__(self, design: Design, branching: Collection[str]) -> None:
        self._design, self._branching = design, branching
        self._segments: list[Any] = []
        self._bodies: list[tuple[str, float]] = []
        self._x, self._depth = 0.0, 0.6

    def row(self, run: Sequence[Symbol]) -> Row:
        first, last = run[0], run[-1]
        if first.shape != "terminal":
            self._flag(first.pins[0][1])
        for before, symbol in zip([None, *run], run, strict=False):
            if before:
                self._node(symbol.pins[0][1])
            getattr(self, f"_{symbol.shape}", self._standard)(symbol)
        if last.shape != "terminal" or last is first:
            self._wire(0.3)
            self._flag(_right(last))
        return Row(self._segments, self._bodies, self._x, self._depth)

    def _line(self, *points: tuple[float, float]) -> None:
        self._segments.append(Segment([(self._x + x, y) for x, y in points]))

    def _say(
        self, x: float, y: float, text: str, align: Halign = "center", size: float = 9
    ) -> None:
        self._segments.append(_text(self._x + x, y, text, align, size))

    def _name(self, x: float, y: float, net: str) -> float:
        self._segments.append(_text(self._x + x + 0.1, y, net, colour=_NET_COLOUR))
        return _LETTER * len(net) + 0.3

    def _wire(self, length: float) -> None:
        self._line((0, 0), (length, 0))
        self._x += length

    def _flag(self, net: str) -> None:
        self._x += self._name(0, 0, net)

    def _node(self, net: str) -> None:
        if net not in self._branching:
            self._wire(0.3)
            return
        width = self._name(0, -0.3, net)
        self._segments.append(SegmentCircle((self._x + width / 2, 0), 0.06, fill="black"))
        self._wire(width)

    def _title(self, symbol: Symbol) -> str:
        return f"{symbol.ref} {self._design.parts[symbol.ref].label}"

    def _begin(self, symbol: Symbol) -> float:
        """Write a two-ended symbol's names, and return the lead that it needs on each side."""
        lead = max(0.1, (_LETTER * len(self._title(symbol)) - _BODY) / 2)
        self._wire(lead)
        self._say(_BODY / 2, 1.0 if symbol.shape == "led" else 0.72, self._title(symbol))
        if symbol.shape != "resistor":
            self._say(0.2, 0.22, symbol.pins[0][0], size=7)
            self._say(_BODY - 0.2, 0.22, symbol.pins[1][0], size=7)
        return lead

    def _standard(self, symbol: Symbol) -> None:
        lead = self._begin(symbol)
        self._bodies.append((symbol.shape, self._x))
        self._x += _BODY
        self._wire(lead)

    def _contact(self, symbol: Symbol, closed: bool) -> None:
        lead = self._begin(symbol)
        self._line((0, 0), (0.6, 0), (1.5, 0.22) if closed else (1.35, 0.42))
        self._line(*[(1.4, 0.3)] * closed, (1.4, 0), (_BODY, 0))
        for terminal, net in symbol.pins[2:]:
            self._line((1.4, -0.3), (1.4, -0.7), (_BODY, -0.7))
            self._say(_BODY - 0.2, -0.5, terminal, size=7)
            lead, self._depth = max(lead, self._name(_BODY, -0.7, net)), max(self._depth, 1)
        self._x += _BODY
        self._wire(lead)

    def _make(self, symbol: Symbol) -> None:
        self._contact(symbol, closed=False)

    def _break(self, symbol: Symbol) -> None:
        self._contact(symbol, closed=True)

    _changeover = _break

    def _terminal(self, symbol: Symbol) -> None:
        text = f"{self._title(symbol)}: {symbol.pins[0][0]}"
        width = _LETTER * len(text) + 0.3
        self._line((0, 0.25), (width, 0.25), (width, -0.25), (0, -0.25), (0, 0.25))
        self._say(width / 2, 0, text)
        self._x += width

    def _box(self, symbol: Symbol) -> None:
        (left, _), *right = symbol.pins
        width = 0.12 * (len(left) + max(len(name) for name, _ in right)) + 0.8
        width = max(width, _LETTER * len(self._title(symbol)))
        bottom, reach = 0.15 - _PITCH * len(right), 0.0
        self._wire(0.2)
        self._line((0, 0.3), (width, 0.3), (width, bottom), (0, bottom), (0, 0.3))
        self._say(width / 2, 0.6, self._title(symbol))
        self._say(0.1, 0, left, "left", 7)
        for index, (name, net) in enumerate(right):
            y = -_PITCH * index
            self._say(width - 0.1, y, name, "right", 7)
            if index:
                self._line((width, y), (width + 0.3, y))
                reach = max(reach, 0.3 + self._name(width + 0.3, y, net))
        self._x, self._depth = self._x + width, max(self._depth, 0.2 - bottom)
        self._wire(reach)
