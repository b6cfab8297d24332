"""Tokens, and the races that hold them (§2.5, §2.22)."""

from collections.abc import Collection
from typing import NamedTuple

BALL_RACES = 4


class Token(NamedTuple):
    number: int  # 0 when nobody has read it out
    token_class: str
    stations: str  # empty for a token of another section

    def __str__(self) -> str:
        origin = self.stations or "another section"
        number = f"token {self.number}" if self.number else "a token"
        return f"{number} ({origin}, class {self.token_class.upper()})"


class Magazine(NamedTuple):
    """Four races of balls or one stack of tablets, each with its lowest token first."""

    races: tuple[tuple[Token, ...], ...]
    selector_emptied: bool = False  # race 1's ball in the selector has had its turn

    @property
    def held(self) -> int:
        return sum(map(len, self.races))

    def tokens(self) -> list[Token]:
        return [token for race in self.races for token in race]

    def put(self, token: Token) -> "Magazine":
        """Assumed: in a level instrument (§2.33) a ball finds the emptiest race."""
        race = min(range(len(self.races)), key=lambda index: len(self.races[index]))
        return self._with_race(race, (*self.races[race], token))

    def take(self) -> tuple["Magazine", Token]:
        """All of race 3, all of 4, one of 1, all of 2, then the rest of 1."""
        order = (3, 4, 2, 1) if self.selector_emptied else (3, 4, 1, 2)
        race = next(n for n in order if n <= len(self.races) and self.races[n - 1]) - 1
        token, *rest = self.races[race]
        return self._with_race(race, tuple(rest))._replace(selector_emptied=race < 2), token

    def without(self, numbers: Collection[int]) -> "Magazine":
        kept = (tuple(t for t in race if t.number not in numbers) for race in self.races)
        return self._replace(races=tuple(kept))

    def _with_race(self, index: int, race: tuple[Token, ...]) -> "Magazine":
        return self._replace(races=(*self.races[:index], race, *self.races[index + 1 :]))


def fill(races: int, tokens: list[Token]) -> Magazine:
    magazine = Magazine(((),) * races)
    for token in tokens:
        magazine = magazine.put(token)
    return magazine
