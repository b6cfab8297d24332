"""Timers. A timer is the millisecond at which it runs out, or None while it is not running."""


def earliest(*timers: int | None) -> int | None:
    first = None
    for timer in timers:
        if timer is not None and (first is None or timer < first):
            first = timer
    return first


def due(timer: int | None, now: int) -> bool:
    return timer is not None and now >= timer


def running(timer: int | None, now: int) -> int | None:
    """The timer if it still runs, else None."""
    return None if due(timer, now) else timer
