"""A capture: each change of the line's sensors, with its time. It is kept as CSV."""

import csv
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from emulator.errors import BadInput
from emulator.families import TYPES, build
from emulator.live.end import BLIND, UNSEEN
from emulator.live.signals import Timing
from emulator.settings import CHOICES, Settings
from emulator.text import choose, keyword, listing, nearest, number, quote
from emulator.text.quantities import Unclear, quantity, truth
from hil_rigs.text.event_text import printable
from wiring.files import read_text
from wiring.writing import Earlier, Output

FORMAT = 1
MAX_ROWS, MAX_BYTES = 200_000, 16 * 2**20
_OPENING = "# lineclear capture"
_TIMES = {"time-ms": 1, "time-s": 1000}
_LONGEST_MS = 7 * 24 * 3_600_000
_MOST = 100_000  # of a reading
_NOTE = re.compile(r"""[\s"']*#\s*([^=]*?)\s*(?:=\s*(.*?))?[\s,;"']*""")
_THOUSANDS = re.compile(r"-?[1-9][0-9]{0,2}\.[0-9]{3}")
_A_SLIP = 0.75  # a heading that is this like a sensor's name was meant for one
_LIMITS = {"debounce-ms": 50, "operate-delay-ms": 200}

Row = tuple[int, Mapping[str, float]]  # a time, and what had changed by then


class Capture(NamedTuple):
    """What the sensors of one end read: its `rows`, and the `settings` of that end's decoder."""

    settings: Settings
    timing: Timing
    sensors: tuple[str, ...]
    rows: Sequence[Row]
    notes: Mapping[str, str] = {}  # such as when it was taken, and whether it was simulated

    @property
    def length_ms(self) -> int:
        return self.rows[-1][0] - self.rows[0][0] if self.rows else 0


def sensors_of(settings: Settings) -> list[str]:
    names = [wire.signals for wire in build(settings).wires]
    return [name for s in names for name in (s.ma, s.volts, s.sense_in, s.sense_out) if name]


def capture_file(capture: Capture) -> Output:
    """An earlier capture under the same name is kept, since it cannot be taken again."""
    notes = {
        "format": FORMAT,
        "type": capture.settings.type,
        "area": "re" if capture.settings.electrified else "non-re",
        "polarity": capture.settings.polarity,
        "debounce-ms": capture.timing.debounce_ms,
        "operate-delay-ms": capture.timing.operate_delay_ms,
        **capture.notes,
    }
    lines = [_OPENING, *(f"# {key} = {_inert(value)}" for key, value in notes.items())]
    columns, values = (*capture.sensors, UNSEEN, BLIND), dict.fromkeys(capture.sensors, 0.0)
    lines.append(",".join(("time-ms", *columns)))
    for time, changes in capture.rows:
        values |= {UNSEEN: 0, BLIND: 0, **changes}
        lines.append(",".join((str(time), *(f"{values[name]:z.10g}" for name in columns))))
    return Output("\n".join([*lines, ""]), _OPENING, lambda there: Earlier(keep=True))


def _inert(value: object) -> str:
    """No part of a note may start a cell of a spreadsheet."""
    return re.sub('[,;\t"]', " ", printable(str(value)))


def load_capture(path: Path) -> Capture:
    """Read a capture that `lineclear scope` saved, or one that was made in the same form."""
    return parse_capture(read_text(path, MAX_BYTES), str(path))


def parse_capture(text: str, source: str = "capture") -> Capture:
    """The same, from its text."""
    reader = _Reader()
    for line_number, line in enumerate(text.split("\n"), start=1):
        try:
            reader.take(line)
        except BadInput as error:
            raise error.at(source, line_number) from None
    if reader.settings is None:
        problem = "this is not a capture, which has a row of headings with time-ms among them"
        raise BadInput(f"{problem}. 'lineclear scope RIG' saves one", source)
    if not reader.rows:
        raise BadInput("there are no readings below the headings", source)
    sensors = tuple(name for name in sensors_of(reader.settings) if name in reader.columns)
    return Capture(reader.settings, reader.timing, sensors, reader.rows, reader.notes)


class _Reader:
    def __init__(self) -> None:
        self.settings: Settings | None = None
        self.timing = Timing()
        self.notes: dict[str, str] = {}
        self.columns: dict[str, int] = {}  # the place of each, with the time first
        self.rows: list[Row] = []
        self._chosen: dict[str, str] = {}
        self._separator, self._width, self._time = ",", 0, -math.inf
        self._values: dict[str, float] = {}

    def take(self, line: str) -> None:
        if not line.strip(' \t,;"'):
            return
        if line.lstrip(" \t\"'").startswith("#"):
            if not self.columns and len(line) < 1000 and (note := _NOTE.fullmatch(line)):
                self._note(_name(note[1]), note[2])
        elif self.columns:
            self._row(line)
        else:
            self._headings(line)

    def _note(self, key: str, value: str | None) -> None:
        if value is None:
            return
        if key == "format" and keyword(value) != str(FORMAT):
            raise BadInput(f"this release reads format = {FORMAT}, not {quote(value)}. Upgrade")
        if key in ("type", "area", "polarity"):
            self._chosen[key] = choose(key, keyword(value), CHOICES.get(key, TYPES))
        elif key in _LIMITS:
            ms = round(number(key, value, 0, _LIMITS[key], "ms"))
            self.timing = self.timing._replace(**{key.replace("-", "_"): ms})
        elif key != "format":
            self.notes[key] = value

    def _headings(self, line: str) -> None:
        """A title may stand above them. A column of something else, such as remarks, is left."""
        self._separator = max(",;\t", key=line.count)
        names = [_name(cell) for cell in _cells(line, self._separator)]
        if not (times := [name for name in names if name in _TIMES]):
            if len(names) > 1 and any(name.startswith("time") for name in names):
                raise BadInput(f"the time's heading must be {listing(_TIMES)}, to give its unit")
            return
        self.settings = _settings(self._chosen, names)
        known = [*sensors_of(self.settings), UNSEEN, BLIND]
        for name in names:
            if name not in times and nearest(name, known, _A_SLIP):
                choose("column", name, known)
            if names.count(name) > 1 and name in (*times, *known):
                raise BadInput(f"there are two columns for {name}. Remove one")
        self.columns = {
            name: names.index(name) for name in (times[0], *names) if name in (times[0], *known)
        }
        self._width = len(names)
        if not any(name.endswith(("-ma", "-in", "-out")) for name in self.columns):
            raise BadInput(f"no column gives a current. Head one {known[0]}")

    def _row(self, line: str) -> None:
        cells = _cells(line, self._separator)
        if not max(self.columns.values()) < len(cells) <= self._width:
            counts = f"this row has {len(cells)} values, and there are {self._width} headings"
            raise BadInput(f"{counts}. Is the file cut short, or has a number a comma in it?")
        if self._separator == ";" or any("," in cells[place] for place in self.columns.values()):
            self._refuse_thousands(cells)
        if self._separator == ";":  # which is used where the comma is the decimal mark
            cells = [cell.replace(",", ".") for cell in cells]
        (unit, cell), *readings = ((name, cells[place]) for name, place in self.columns.items())
        time = _number(unit, cell, _LONGEST_MS / _TIMES[unit]) * _TIMES[unit]
        if time < self._time:
            raise BadInput("this time is before the one above. Sort the rows by time")
        if len(self.rows) > MAX_ROWS:
            raise BadInput(f"a capture has at most {MAX_ROWS:,} rows. Split this one")
        self._time = time
        self.rows.append((round(time), dict(self._changes(readings))))

    def _refuse_thousands(self, cells: Sequence[str]) -> None:
        """Where the comma is the decimal mark, a point may mark thousands of milliseconds."""
        for name, place in self.columns.items():
            if name.endswith("-ms") and _THOUSANDS.fullmatch(cell := cells[place]):
                ways = f"{cell.replace('.', '')} or {cell.replace('.', ',')}"
                raise BadInput(f"the point in {name}'s {quote(cell)} is not clear. Write {ways}")

    def _changes(self, readings: Sequence[tuple[str, str]]) -> Iterator[tuple[str, float]]:
        for name, cell in readings:
            value = _level(name, cell) if name.endswith(("-in", "-out")) else _number(name, cell)
            if name in (UNSEEN, BLIND) and value < 0:
                raise BadInput(f"{name} cannot be under 0")
            if value != (0 if name in (UNSEEN, BLIND) else self._values.get(name)):
                self._values[name] = value
                yield name, value


def _name(text: str) -> str:
    """`Time (ms)` is `time-ms`."""
    return "-".join(re.findall(r"[^\W_]+", keyword(text)))


def _cells(line: str, separator: str) -> list[str]:
    try:
        cells = [cell.strip() for cell in next(csv.reader([line], delimiter=separator))]
    except csv.Error:
        raise BadInput("this row cannot be read as CSV. Is it the right file?") from None
    while len(cells) > 1 and not cells[-1]:
        cells.pop()
    return cells


def _settings(chosen: Mapping[str, str], columns: Sequence[str]) -> Settings:
    """Where the notes do not say, the first type and area that have these sensors."""
    kinds = [chosen["type"]] if "type" in chosen else TYPES
    areas = [chosen["area"]] if "area" in chosen else CHOICES["area"]
    polarity = chosen.get("polarity", "normal")
    choices = [Settings(k, electrified=a == "re", polarity=polarity) for k in kinds for a in areas]
    return max(choices, key=lambda each: len({*columns} & {*sensors_of(each)}))


def _number(column: str, cell: str, most: float = _MOST) -> float:
    try:
        value = float(cell) if cell.isascii() and "_" not in cell else math.nan
    except ValueError:
        value = math.nan
    if abs(value) <= most:
        return value
    unit = {"ma": "mA", "volts": "V"}.get(ending := column.rpartition("-")[2], ending)
    return number(column, cell, -most, most, unit)


def _level(column: str, cell: str) -> float:
    if (on := truth(cell)) is not None:
        return float(on)
    try:
        if (value := float(quantity(cell))) in (0, 1):
            return value
    except Unclear:
        pass
    raise BadInput(f"{column} must be 0 or 1, not {quote(cell)}")
