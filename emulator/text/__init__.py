"""Reads text that people type or save, and suggests the word that they probably meant."""

import difflib
import re
import unicodedata
from collections.abc import Collection, Sequence

from emulator.errors import BadInput
from emulator.text.decoding import decode as decode
from emulator.text.quantities import Unclear, figures, is_unit, plain, quantity

_QUOTED_LENGTH = 40
_QUOTES = re.compile("[\"'\u2018\u2019\u201c\u201d]")
_JOINER = re.compile(r" ?(=|,|\.\.) ?")
_DASH_IN_CODE = re.compile(r"(?<=\d) ?- ?(?=\d)")
_WORD_AFTER_NUMBER = re.compile(r"(?<=\d) ([^\s\d.=]+)(?=$| |\.\.)")


class Mistyped(BadInput):
    """One word is wrong, and these are the words that may have been meant in its place."""

    def __init__(self, problem: str, word: str, meant: Collection[str]) -> None:
        super().__init__(problem)
        self.word, self.meant = word, meant


def keyword(word: str) -> str:
    """A word as the grammars spell it: lower case, with plain hyphens and the digits 0-9."""
    return unicodedata.normalize("NFC", plain(word)).strip().lower()


def words(line: str) -> list[str]:
    """The keywords of one line, without its comment; `a = 1, 2` is one word, and so is `12 V`."""
    text = " ".join(_QUOTES.sub("", keyword(line.partition("#")[0])).split()).rstrip(" ;.\u0964")
    if not text:
        return []
    text = _DASH_IN_CODE.sub("-", _JOINER.sub(r"\1", text))
    return _WORD_AFTER_NUMBER.sub(lambda m: m[1] if is_unit(m[1]) else m[0], text).split()


def quote(word: object) -> str:
    """A user's word, safe to show in a message however long or odd it is."""
    text = str(word)
    return repr(text if len(text) <= _QUOTED_LENGTH else text[:_QUOTED_LENGTH] + "...")


def listing(choices: Collection[str], joint: str = "or") -> str:
    *most, last = choices
    return f"{', '.join(most)} {joint} {last}" if most else last


def nearest(word: object, choices: Collection[str], alike: float = 0.5) -> list[str]:
    """The one choice that is most like the word, if any is like it. `alike` is from 0 to 1."""
    return difflib.get_close_matches(str(word)[:_QUOTED_LENGTH].lower(), list(choices), 1, alike)


def unknown(what: str, word: object, choices: Collection[str]) -> str:
    """The complaint about a word that is not among the choices, with the nearest that is."""
    complaint = f"unknown {what} {quote(word)}."
    if not choices:
        return f"{complaint} None is allowed here"
    hint = "".join(f" Did you mean '{choice}'?" for choice in nearest(word, choices))
    return f"{complaint}{hint} Use {listing(choices)}"


def offer(lines: Sequence[str], lead: str = "Write") -> str:
    """The end of a complaint: the exact line to write, or each of those that may be meant."""
    return f". {lead}: {'   or:   '.join(lines)}" if lines else ""


def choose(what: str, word: str, choices: Collection[str]) -> str:
    if word not in choices:
        raise Mistyped(unknown(what, word, choices), word, nearest(word, choices))
    return word


def number(what: str, word: str, low: float, high: float, unit: str = "") -> float:
    """A number in `unit`. The word may name that unit, or another of its kind."""
    wanted = f"{what} must be a number from {low:.10g} to {high:.10g} {unit}".rstrip()
    try:
        value = float(quantity(word, unit))
    except Unclear as unclear:
        if unclear.why:
            meant = [figures(each) for each in unclear.readings if low <= float(each) <= high]
            raise Mistyped(f"{wanted}, and {quote(word)} {unclear.why}", word, meant) from None
        raise BadInput(f"{wanted}, not {quote(word)}") from None
    if not low <= value <= high:
        raise BadInput(f"{wanted}, not {quote(word)}")
    return value


def whole(what: str, word: str, low: int, high: int) -> int:
    digits = re.fullmatch(r"\d{1,12}|\d{1,3}(,\d{3}){1,3}|\d\d?(,\d\d){1,3},\d{3}", word)
    if not (digits and low <= (value := int(word.replace(",", ""))) <= high):
        raise BadInput(f"{what} must be a whole number from {low} to {high}, not {quote(word)}")
    return value
