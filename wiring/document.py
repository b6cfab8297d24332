"""A TOML file as people type it, which remembers the line of each key."""

import re
import tomllib
from collections.abc import Mapping
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError
from pydantic_core import ErrorDetails

from emulator.errors import BadInput
from emulator.text import keyword, quote, unknown

Key = tuple[str, ...]

_CURLED_QUOTES = str.maketrans("\u201c\u201d\u2018\u2019", "\"\"''")
_TRUTH = re.compile(r"(?im)^([^#\"'\n]*=\s*)(true|false)\b")
_HEADER = re.compile(r"\s*\[+([^\]]+)\]")
_ASSIGNMENT = re.compile(r"\s*([^#=\s][^#=]*)=")
_BARE_KEY = re.compile(r"(?m)^[^#=\n\"']+(?==)")
_BARE_WORD = re.compile(r"\s*([^#=]+?)\s*=\s*([^\s\"'#{\[][^#]*?)\s*(#.*)?$")


class Table(BaseModel):
    """One table of a file. An unknown key is an error, and no value is silently converted."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        strict=True,
        allow_inf_nan=False,
        alias_generator=lambda name: name.replace("_", "-"),
    )


T = TypeVar("T", bound=Table)


def key_name(key: str) -> str:
    return keyword(key).replace("_", "-")


class Document:
    def __init__(self, text: str, source: str) -> None:
        self.source, self.text = source, text
        self._lines = _key_lines(text)
        self.data = self._tidy(self._load(text), ())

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
                raise self.error(f"{name} must be a table. Write [{'.'.join(key)}] above it", *key)
        return found

    def read(self, model: type[T], *key: str, defaults: Mapping[str, Any] | None = None) -> T:
        try:
            return model.model_validate({**(defaults or {}), **self.table(*key)})
        except ValidationError as invalid:
            # A mistyped key also leaves the right one missing; the mistake is the better news.
            first = min(invalid.errors(), key=lambda error: error["type"] != "extra_forbidden")
            name = str(first["loc"][0]) if first["loc"] else ""
            raise self.error(_explain(first, name, model, key), *key, name) from None

    def _load(self, text: str) -> dict[str, Any]:
        try:
            return tomllib.loads(text)
        except (ValueError, RecursionError):
            text = _TRUTH.sub(lambda m: m[1] + m[2].lower(), text.translate(_CURLED_QUOTES))
            text = _BARE_KEY.sub(lambda m: keyword(m[0]), text)
        try:
            return tomllib.loads(text)
        except (ValueError, RecursionError) as error:
            raise _syntax_error(str(error), text, self.source) from None

    def _tidy(self, table: dict[str, Any], key: Key) -> dict[str, Any]:
        if len(key) > 8:
            raise self.error("tables are nested too deeply. Check the dots in the name", *key)
        tidy: dict[str, Any] = {}
        for name, value in ((key_name(name), value) for name, value in table.items()):
            if name in tidy:
                raise self.error(f"{name} is given twice. Keep one", *key, name)
            tidy[name] = self._tidy(value, (*key, name)) if isinstance(value, dict) else value
        return tidy


def _key_lines(text: str) -> dict[Key, int]:
    lines: dict[Key, int] = {}
    table: Key = ()
    for number, line in enumerate(text.split("\n"), start=1):
        if header := _HEADER.match(line):
            key = table = _dotted(header[1])
        elif assignment := _ASSIGNMENT.match(line):
            key = table + _dotted(assignment[1])
        else:
            continue
        for depth in range(1, len(key)):
            lines.setdefault(key[:depth], number)
        lines[key] = number
    return lines


def _dotted(name: str) -> Key:
    return tuple(key_name(part.strip().strip("\"'")) for part in name.split(".")[:10])


def _syntax_error(message: str, text: str, source: str) -> BadInput:
    lines = text.split("\n")
    place = re.search(r" \(at (?:line (\d+)|end of).*", message)
    number = int(place[1]) if place and place[1] else len(lines)
    problem = (message[: place.start()] if place else "cannot be understood").lower()
    cure = 'Each line is [a-table], key = "text" or key = 123'
    if problem.startswith("cannot") and place:
        problem, cure = "this is given twice", "Keep one"
    elif bare := _BARE_WORD.match(lines[number - 1][:200]):
        cure = f'Text goes in double quotes: {bare[1]} = "{bare[2]}"'
    return BadInput(f"{problem}. {cure}", source, number)


def _explain(error: ErrorDetails, name: str, model: type[Table], key: Key) -> str:
    if error["type"] == "extra_forbidden":
        return unknown("key", name, [f.alias or n for n, f in model.model_fields.items()])
    if error["type"] == "missing":
        return f"{name} is missing. Add it under [{'.'.join(key)}]"
    if error["type"] == "value_error":
        return str(error["ctx"]["error"])
    wanted = _WANTED.get(error["type"]) or error["msg"].partition(" should ")[2] or "be changed"
    return f"{name} must {wanted}, not {quote(error['input'])}"


_WANTED = {
    "int_type": "be a whole number, without quotes",
    "float_type": "be a number, without quotes",
    "bool_type": "be true or false, without quotes",
    "list_type": 'be a list, as in ["one", "two"]',
    "string_type": "be text in double quotes",
}
