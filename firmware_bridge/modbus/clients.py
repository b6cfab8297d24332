"""pymodbus's clients, with waits that do not depend on the wall clock.

Their own `recv` times itself with time.time(), and a Pi's clock steps when NTP arrives.
"""

import logging
import select
import socket

from pymodbus.client import ModbusSerialClient, ModbusTcpClient
from pymodbus.exceptions import ConnectionException

# Each failure is reported once, by us, with its cure.
logging.getLogger("pymodbus").addHandler(logging.NullHandler())
logging.getLogger("pymodbus").propagate = False


class TcpClient(ModbusTcpClient):
    def connect(self) -> bool:
        if self.socket is None and super().connect() and self.socket:  # type: ignore[no-untyped-call]
            self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return self.socket is not None

    def recv(self, size: int | None) -> bytes:
        if self.socket is None:
            raise ConnectionException("not connected")
        if not select.select([self.socket], [], [], self.comm_params.timeout_connect)[0]:
            return b""
        if data := self.socket.recv(size or 4096):
            return data
        raise ConnectionException("the connection was closed")


class RtuClient(ModbusSerialClient):
    def recv(self, size: int | None) -> bytes:
        return self.read_within(self.comm_params.timeout_connect or 0)

    def read_within(self, seconds: float) -> bytes:
        if self.socket is None:
            raise ConnectionException("not connected")
        if not select.select([self.socket], [], [], seconds)[0]:
            return b""
        return self.socket.read(max(1, self.socket.in_waiting))
