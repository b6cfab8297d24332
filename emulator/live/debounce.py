"""Debouncing that costs no time: the first edge acts at once, and the bounces after it do not."""

from typing import NamedTuple

from emulator.timing import due, earliest, running


class Debounced(NamedTuple):
    level: int = 0
    deaf_until: int | None = None
    operates_at: int | None = None

    def sample(self, level: int, now: int, debounce_ms: int, delay_ms: int = 0) -> "Debounced":
        """With an operate delay, a level other than 0 counts only once it has lasted that long."""
        deaf_until = running(self.deaf_until, now)
        if level == self.level or deaf_until is not None:
            return Debounced(self.level, deaf_until)
        operates_at = now + delay_ms if self.operates_at is None else self.operates_at
        if level and not due(operates_at, now):
            return Debounced(0, None, operates_at)
        return Debounced(level, running(now + debounce_ms, now))

    def wake(self) -> int | None:
        return earliest(self.deaf_until, self.operates_at)
