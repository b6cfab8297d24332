"""Parts, the symbols that stand for them on each sheet, and the net on each terminal."""

from collections import Counter, defaultdict
from typing import NamedTuple

from wiring.design.values import in_series, ohms_text, rated_watts

GROUND, LOCAL, REGULATED = "0V", "+12V", "+5V"
FUSE_OHMS = 3.0  # assumed: a cold 250 mA fuse

Pin = tuple[str, str]  # a terminal's name, and its net


class Part(NamedTuple):
    ref: str
    what: str  # enough to buy it by
    label: str  # as short as a drawing needs
    value: float = 0.0  # ohms, farads or volts
    apart: bool = False  # it is not on the interface board, so the harness reaches it


class Symbol(NamedTuple):
    """Terminals of one part that are not insulated from each other. A row runs through two."""

    ref: str
    shape: str
    pins: tuple[Pin, ...]


class Sheet(NamedTuple):
    title: str
    note: str
    symbols: list[Symbol]


class Design:
    def __init__(self) -> None:
        self.parts: dict[str, Part] = {}
        self.rails = {GROUND, LOCAL, REGULATED}
        self._sheets: dict[str, Sheet] = {}
        self._open: list[Symbol] = []
        self._counts: Counter[str] = Counter()

    @property
    def sheets(self) -> list[Sheet]:
        return [sheet for sheet in self._sheets.values() if sheet.symbols]

    @property
    def symbols(self) -> list[Symbol]:
        return [symbol for sheet in self.sheets for symbol in sheet.symbols]

    def nets(self) -> dict[str, list[tuple[str, str]]]:
        """The part and terminal of everything on each net."""
        found = defaultdict(list)
        for symbol in self.symbols:
            for terminal, net in symbol.pins:
                found[net].append((symbol.ref, terminal))
        return dict(found)

    def sheet(self, title: str, note: str = "") -> None:
        """What is drawn next goes on this sheet."""
        self._open = self._sheets.setdefault(title, Sheet(title, note, [])).symbols

    def part(
        self, letter: str, what: str, label: str, value: float = 0, apart: bool = False
    ) -> str:
        self._counts[letter] += 1
        ref = f"{letter}{self._counts[letter]}"
        self.parts[ref] = Part(ref, what, label, value, apart)
        return ref

    def draw(self, ref: str, shape: str, *pins: Pin) -> None:
        self._open.append(Symbol(ref, shape, pins))

    def chip(self, label: str, what: str, *pins: Pin, letter: str = "U") -> str:
        ref = self.part(letter, f"{label} {what}", label)
        self.draw(ref, "box", *pins)
        return ref

    def resistor(self, a: str, b: str, ohms: float, worst_watts: float = 0) -> None:
        values, watts = in_series(ohms), rated_watts(worst_watts)
        label = ohms_text(sum(values)) + f" {watts:g} W" * (watts > 0.25)
        made_of = " and ".join(map(ohms_text, values)) + " in series, each" * (len(values) > 1)
        ref = self.part("R", f"Resistor, {made_of} 1 %, {watts:g} W", label, sum(values))
        self.draw(ref, "resistor", ("1", a), ("2", b))

    def capacitor(self, plus: str, minus: str, microfarads: float) -> None:
        kind = "electrolytic, 25 V" if microfarads > 1 else "film or ceramic, 50 V"
        label, names = f"{microfarads:g} µF", "+-" if microfarads > 1 else "12"
        ref = self.part("C", f"Capacitor, {label}, {kind}", label, microfarads / 1e6)
        self.draw(ref, "capacitor", (names[0], plus), (names[1], minus))

    def diode(self, anode: str, cathode: str, label: str = "1N4007") -> None:
        self.draw(self.part("D", f"Diode, {label}", label), "diode", ("A", anode), ("K", cathode))

    def fuse(self, a: str, b: str, amps: float) -> None:
        label = f"{amps:g} A"
        ref = self.part("F", f"Fuse, quick, {amps:g} A, 5 x 20 mm, with holder", label, FUSE_OHMS)
        self.draw(ref, "fuse", ("1", a), ("2", b))

    def supply(self, plus: str, minus: str, volts: float, what: str) -> None:
        ref = self.part("G", what, f"{volts:g} V", volts, apart=True)
        self.draw(ref, "battery", ("-", minus), ("+", plus))

    def changeover(self, relay: str, pole: int, common: str, back: str, front: str) -> None:
        """Terminals are numbered as in EN 50005: 11 common, 12 normally closed, 14 open."""
        pins = (f"{pole}1", common), (f"{pole}2", back), (f"{pole}4", front)
        self.draw(relay, "changeover", *pins)

    def makes(self, relay: str, pole: int, common: str, front: str) -> None:
        self.draw(relay, "make", (f"{pole}1", common), (f"{pole}4", front))

    def breaks(self, relay: str, pole: int, common: str, back: str) -> None:
        self.draw(relay, "break", (f"{pole}1", common), (f"{pole}2", back))
