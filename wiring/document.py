"""A TOML file as people type it, which remembers the line of each key."""

import json
from collections.abc import Callable, Collection, Mapping
from functools import cache
from typing import Any, ClassVar, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError
from pydantic.fields import FieldInfo
from pydantic_core import ErrorDetails

from emulator.errors import BadInput
from emulator.text import nearest, offer, quote, unknown
from emulator.text.quantities import figures, unit_of
from wiring.mistakes import Mistakes
from wiring.statements import QUOTES, Entry, Garbled, Statements
from wiring.statements import Key as Key
from wiring.statements import key_name as key_name
from wiring.values import NotUnderstood, WrongValue, chosen, is_whole, understood, wanted_number


class Table(BaseModel):
    """One table of a file. An unknown key is an error, and no value is guessed."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        strict=True,
        allow_inf_nan=False,
        alias_generator=lambda name: name.replace("_", "-"),
    )
    units: ClassVar[Mapping[str, str]] = {}  # of the keys whose names do not end in one


T = TypeVar("T", bound=Table)
_ALIKE = 0.75  # a name that is this much like another is a slip for it


@cache
def keys_of(model: type[Table]) -> dict[str, FieldInfo]:
    return {field.alias or name: field for name, field in model.model_fields.items()}


class Document:
    def __init__(self, text: str, source: str, mistakes: Mistakes | None = None) -> None:
        """Lines that cannot be read are added to `mistakes`; without it, they are raised."""
        self.source, self.text = source, text
        self.data: dict[str, Any] = {}
        # The table in which a key with such a value belongs, for advice.
        self.home_of: Callable[[str, Any], Key | None] = lambda name, value: None
        self.assumed: Mapping[Key, str] = {}  # stands in for a value that is wrong or missing
        self._entries: dict[Key, Entry] = {}
        self._lines: dict[Key, int] = {}
        self._meant: set[Key] = set()  # what a mistyped key was probably meant to be
        self._wrong: set[Key] = set()
        self._statements = Statements(text, source)
        with Mistakes() as own:
            for each in self._statements:
                if error := each if isinstance(each, BadInput) else self._enter(each):
                    (own if mistakes is None else mistakes).add(error)
        self._meant |= self._statements.unread

    def line(self, *key: str) -> int:
        """Where a key is written, or else the nearest table around it."""
        while key and key not in self._lines:
            key = key[:-1]
        return self._lines.get(key, 1)

    def error(self, problem: str, *key: str) -> BadInput:
        return BadInput(problem, self.source, self.line(*key))

    def table(self, *key: str) -> dict[str, Any]:
        found = self.data
        for name in key:
            found = found.get(name, {})
            if not isinstance(found, dict):
                problem = f"{name} must be a table. Put [{'.'.join(key)}] here, and its keys below"
                raise self.error(problem, *key)
        return found

    def read(
        self, model: type[T], *key: str, defaults: Mapping[str, Any] | None = None, unit: str = ""
    ) -> T:
        """`unit` is that of the numbers whose names do not give one."""
        with Mistakes() as mistakes:
            table = self.salvage(model, key, mistakes, defaults, unit)
        assert table is not None
        return table

    def salvage(
        self,
        model: type[T],
        key: Key,
        mistakes: Mistakes,
        defaults: Mapping[str, Any] | None = None,
        unit: str = "",
    ) -> T | None:
        """The table without its wrong values, if it can do without them. Each is a mistake."""
        with mistakes.noted():
            fields, given, values = keys_of(model), self.table(*key), dict(defaults or {})
            for name in [name for name in given if name not in fields]:
                mistakes.add(self._unknown_key(model, (*key, name)))
            for name in [n for n in given if n in fields and (*key, n) not in self._wrong]:
                with mistakes.noted():
                    values[name] = self._value(model, unit, (*key, name))
            lacking = [n for n, field in fields.items() if field.is_required() and n not in values]
            for name in [name for name in lacking if name not in given]:
                self.note_missing(mistakes, *key, name)
            values |= {each[-1]: value for each, value in self.assumed.items() if each[:-1] == key}
            if values.keys() >= {*lacking}:
                try:
                    return model.model_validate(values)
                except ValidationError as invalid:  # a rule that joins two keys
                    problem = invalid.errors()[0]["msg"].removeprefix("Value error, ")
                    raise self.error(problem, *key) from None
        return None

    def choice(self, what: str, choices: Collection[str], *key: str) -> str:
        try:
            return chosen(what, self._given(key), choices)
        except WrongValue as error:
            self._wrong.add(key)
            lines = [line for each in error.meant for line in self.line_with(each, *key)]
            raise self.error(f"{error}{offer(lines)}", *key) from None

    def unknown(self, what: str, choices: Collection[str], *key: str) -> BadInput:
        """The complaint about a name, which suggests no name that is in use already."""
        free = [name for name in choices if name not in self.table(*key[:-1])]
        home = self.home_of(key[-1], self._given(key))
        is_part = len(key) > 2 and key[0] != "devices"  # of a point, which has keys of its own
        is_heading = len(key) == 1 and isinstance(self._given(key), dict)
        if home is not None and home[:1] != key[:-1][:1] and not (is_part or is_heading):
            self._meant.add((*home, key[-1]))
            place = f"under [{'.'.join(home)}]" if home else "at the top, above every table"
            return self.error(f"{key[-1]} belongs {place}. Move it there", *key)
        self._meant.update((*key[:-1], name) for name in nearest(key[-1], free))
        return self.error(unknown(what, key[-1], free), *key)

    def respell(
        self, what: str, choices: Collection[str], key: Key, mistakes: Mistakes
    ) -> str | None:
        """Tell of an unknown name. If it is plainly a slip, give the name that it is now under."""
        free = [name for name in choices if name not in self.table(*key[:-1])]
        mistakes.add(self.unknown(what, choices, *key))
        for name in nearest(key[-1], free, _ALIKE):
            if (meant := (*key[:-1], name)) in self._meant:
                self.move(key, meant)
                return name
        return None

    def move(self, key: Key, meant: Key) -> None:
        """Read on as if a setting or a table, whose mistake is told, were where it belongs."""

        def moved(each: Key) -> Key:
            return (*meant, *each[len(key) :]) if each[: len(key)] == key else each

        home = self.data
        for name in meant[:-1]:
            home = home.setdefault(name, {})
        home[meant[-1]] = self.table(*key[:-1]).pop(key[-1])
        self._entries = {moved(each): entry for each, entry in self._entries.items()}
        self._lines = {moved(each): line for each, line in self._lines.items()}
        self._meant = {moved(each) for each in self._meant} - {meant}

    def was_meant(self, *key: str) -> None:
        """A mistake has been told whose cure supplies this key."""
        self._meant.add(key)

    def is_doubtful(self, *key: str) -> bool:
        """Whether a mistake that has been told leaves this key's value unknown."""
        is_lost = self._statements.lost_a_table and key[:-1] not in self._lines
        return key not in self.assumed and (key in self._wrong or is_lost or self.is_mistyped(*key))

    def is_mistyped(self, *key: str) -> bool:
        """Whether this, or its table, is missing only through a mistake that has been told."""
        return any(key[:depth] in self._meant for depth in range(1, len(key) + 1))

    def note_missing(self, mistakes: Mistakes, *key: str) -> None:
        if not self.is_mistyped(*key) and not self._statements.lost_a_table:
            self.was_meant(*key)
            table = ".".join(key[:-1])
            mistakes.add(self.error(f"{key[-1]} is missing. Add it under [{table}]", *key))

    def line_with(self, value: Any, *key: str) -> list[str]:
        """The key's line with another value, if the key is written in the file."""
        entry = self._entries.get(key)
        line = self._statements.rewritten(entry.value_at, _toml(value)) if entry else ""
        return [line] if 0 < len(line) < 200 and line.replace("\t", "").isprintable() else []

    def _renamed(self, key: Key, name: str, value: Any) -> str:
        entry = self._entries[key]
        tables = "".join(self.text[slice(*entry.name_at)].rpartition(".")[:2])
        span = (entry.name_at[0], entry.value_at[1])
        return self._statements.rewritten(span, f"{tables}{name} = {_toml(value)}")

    def _given(self, key: Key) -> Any:
        return self.table(*key[:-1])[key[-1]]

    def _typed(self, key: Key) -> str:
        return self.text[slice(*self._entries[key].value_at)] if key in self._entries else ""

    def _enter(self, entry: Entry) -> BadInput | None:
        table: Any = self.data
        for depth, name in enumerate(entry.key[:-1], start=1):
            self._lines.setdefault(entry.key[:depth], entry.line)
            if not isinstance(table := table.setdefault(name, {}), dict):
                return self._twice(entry.key[:depth], entry.line)
        name = entry.key[-1]
        is_table = isinstance(entry.value, dict) and isinstance(table.get(name), dict)
        if entry.key in self._entries or (name in table and not is_table):
            return self._twice(entry.key, entry.line)
        table.setdefault(name, entry.value)
        self._entries[entry.key], self._lines[entry.key] = entry, entry.line
        return None

    def _twice(self, key: Key, line: int) -> BadInput:
        problem = f"{quote(key[-1])} is given twice, here and on line {self.line(*key)}. Keep one"
        return BadInput(problem, self.source, line)

    def _unknown_key(self, model: type[Table], key: Key) -> BadInput:
        """To change `timeout-s` to `timeout-ms` and no more would change its value."""
        stem, typed_unit = key[-1].rpartition("-")[0], key[-1].rpartition("-")[2]
        for name, field in keys_of(model).items():
            if name.startswith(f"{stem}-") and unit_of(name) and name not in self.table(*key[:-1]):
                try:
                    text = f"{self._given(key)} {typed_unit}"
                    value = understood(text, text, field, unit_of(name))
                except NotUnderstood:
                    continue
                self._meant.add((*key[:-1], name))
                lines = [] if _fault(model, name, value) else [self._renamed(key, name, value)]
                return self.error(f"the key is {name}, in {unit_of(name)}{offer(lines)}", *key)
        return self.unknown("key", keys_of(model), *key)

    def _value(self, model: type[Table], unit: str, key: Key) -> Any:
        name, given, typed = key[-1], self._given(key), self._typed(key)
        field = keys_of(model)[name]
        unit = model.units.get(name, unit_of(name) or unit)
        if isinstance(given, Garbled) and "=" in given and not given.startswith(tuple(QUOTES)):
            self._wrong.add(key)
            raise self.error("this looks like two settings. Put each on a line of its own", *key)
        try:
            value = understood(given, typed, field, unit)
        except NotUnderstood as error:
            problem, meant = f"{name} {error.problem}", list(error.meant)
        else:
            if not (fault := _fault(model, name, value)):
                return value
            problem, meant = _explain(fault, name, field, unit, value, typed or str(given))
        good = [each for each in meant if not _fault(model, name, each)]
        cure = offer([line for each in good for line in self.line_with(each, *key)])
        if not cure and not field.is_required() and type(field.default) in (int, float):
            cure = offer(self.line_with(field.default, *key), "The usual line is")
        self._wrong.add(key)
        raise self.error(problem + cure, *key)


def _fault(model: type[Table], name: str, value: Any) -> ErrorDetails | None:
    try:
        model.model_validate({name: value})
    except ValidationError as invalid:
        return next((each for each in invalid.errors() if each["loc"][:1] == (name,)), None)
    return None


def _explain(
    fault: ErrorDetails, name: str, field: FieldInfo, unit: str, value: Any, typed: str
) -> tuple[str, list[Any]]:
    """The complaint about a value, and the values that may have been meant."""
    if fault["type"] == "value_error":
        error = fault["ctx"]["error"]
        meant: list[Any] = error.meant if isinstance(error, WrongValue) else []
        if isinstance(value, list):
            meant = [[each if item == fault["input"] else item for item in value] for each in meant]
        return str(error), meant
    if fault["type"] == "string_type":
        alone = [] if isinstance(value, list | dict) else [typed]
        return f"{name} must be text in double quotes, not {quote(typed)}", alone
    if fault["type"].startswith(("greater", "less", "finite", "float")):
        return f"{name} {wanted_number(field, unit, is_whole(field))}, not {quote(typed)}", []
    wanted = _WANTED.get(fault["type"]) or fault["msg"].partition(" should ")[2] or "be changed"
    return f"{name} must {wanted}, not {quote(typed)}", []


_WANTED = {"list_type": 'be a list, as in ["one", "two"]'}


def _toml(value: Any) -> str:
    return figures(value) if type(value) is float else json.dumps(value, ensure_ascii=False)
