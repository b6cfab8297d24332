"""The daemon's time, in whole milliseconds: the monotonic clock, or a virtual bench's."""

import select
import socket
import time
from collections.abc import Sequence
from contextlib import suppress

from firmware_bridge.device import RigTrouble
from wiring.rig import Rig

_PATIENCE_S = 60


class Clock:
    shared = False

    def __init__(self) -> None:
        self._origin_ns = time.monotonic_ns()

    def now(self) -> int:
        return (time.monotonic_ns() - self._origin_ns) // 1_000_000

    def sleep(self, ms: int) -> None:
        time.sleep(ms / 1000)

    def wait(self, poll_at: int, deadline: int, readable: Sequence[int]) -> None:
        """Return at the next poll, at the deadline, or when there is something to read."""
        ns = self._origin_ns + min(poll_at, deadline) * 1_000_000 - time.monotonic_ns()
        if ns > 0:
            select.select(readable, [], [], ns / 1e9)

    def close(self) -> None:
        """Nothing is held."""


class SharedClock(Clock):
    """Time stands still while any daemon on the bench is busy, so none of them is ever late.

    The bench knows when an input changes, so polls that would find nothing are left out.
    """

    shared = True

    def __init__(self, port: int, station: str, poll_ms: int) -> None:
        self._poll_ms = poll_ms
        try:
            self._socket = socket.create_connection(("127.0.0.1", port), _PATIENCE_S)
        except OSError:
            raise RigTrouble(
                f"no virtual bench keeps a clock on port {port}. "
                "Start 'lineclear simulate' first, and use the rig file that it writes"
            ) from None
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._replies = self._socket.makefile("rb")
        self._now = 0
        self._ask(f"join {station}")

    def now(self) -> int:
        return self._now

    def sleep(self, ms: int) -> None:
        with suppress(RigTrouble):  # stopping must go on, with or without the bench
            self._ask(f"wait {self._now + ms} 0")

    def wait(self, poll_at: int, deadline: int, readable: Sequence[int]) -> None:
        if deadline > self._now:
            self._ask(f"wait {deadline} {self._poll_ms}")

    def close(self) -> None:
        self._replies.close()
        self._socket.close()

    def _ask(self, request: str) -> None:
        try:
            self._socket.sendall(f"{request}\n".encode())
            self._now = int(self._replies.readline())
        except (OSError, ValueError):
            raise RigTrouble("the virtual bench has stopped, and its clock with it") from None


def clock_for(*rigs: Rig) -> Clock:
    if rigs[0].shared_clock is None:
        return Clock()
    poll_ms = min(device.poll_ms for rig in rigs for device in rig.devices.values())
    stations = " ".join(rig.settings.station for rig in rigs)
    return SharedClock(rigs[0].shared_clock, stations, poll_ms)
