"""Turns signals into a request that the scan can act on between two writes."""

import signal
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

_STOPPING = (signal.SIGTERM, signal.SIGHUP, signal.SIGINT, signal.SIGQUIT)
# Ctrl-Z, or reading the terminal from the background, would freeze us with relays closed.
_FREEZING = (signal.SIGTSTP, signal.SIGTTIN, signal.SIGTTOU)


class Stop:
    reason = ""

    def request(self, reason: str) -> None:
        self.reason = self.reason or reason


@contextmanager
def stop_on_signals(stop: Stop, keep_awake: bool = True) -> Iterator[Stop]:
    def handle(number: int, frame: FrameType | None) -> None:
        stop.request(signal.Signals(number).name)

    before = {number: signal.signal(number, handle) for number in _STOPPING}
    if keep_awake:
        before |= {number: signal.signal(number, signal.SIG_IGN) for number in _FREEZING}
    try:
        yield stop
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
