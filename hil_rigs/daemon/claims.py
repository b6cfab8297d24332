"""Keeps two processes on this machine from taking the same rig.

A claim is a name in Linux's abstract socket namespace. It needs no file and no permission, and the
kernel gives it back however the process ends.
"""

import errno
import hashlib
import socket
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager

from firmware_bridge.device import RigTrouble


@contextmanager
def claim(names: Iterable[str]) -> Iterator[None]:
    with ExitStack() as held:
        for name in dict.fromkeys(names):
            digest = hashlib.sha256(name.encode(errors="replace")).hexdigest()
            try:
                held.enter_context(socket.socket(socket.AF_UNIX)).bind(f"\0lineclear-{digest}")
            except OSError as error:
                if error.errno != errno.EADDRINUSE:
                    raise
                raise RigTrouble(
                    f"the rig is already in use: another lineclear has {name}. Stop that one first"
                ) from None
        yield


def is_claimed(names: Iterable[str]) -> bool:
    try:
        with claim(names):
            return False
    except RigTrouble:
        return True
