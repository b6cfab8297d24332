"""One socket or serial port, shared by every unit on it, that trusts no reply."""

import termios
import time
from collections.abc import Callable
from contextlib import suppress

from pymodbus.exceptions import ModbusException, ModbusIOException
from pymodbus.pdu import ModbusPDU

from firmware_bridge.device import SERIAL_ADVICE
from firmware_bridge.modbus.clients import RtuClient, TcpClient
from wiring.tables import ModbusTable, RtuTable, TcpTable

# pyserial lets termios.error through after an unplug, and that is no OSError.
_FAILURES = (ModbusException, OSError, termios.error)
_MOST_DRAINS = 20
_EXCEPTIONS = {1: "it has no such function", 2: "it has no such address", 3: "a wrong value"}


class BusError(Exception):
    """The end of a sentence that starts with a device's name."""


class Bus:
    def __init__(self, table: ModbusTable) -> None:
        self._users: set[str] = set()
        self._quiet_at = 0.0
        self._client: TcpClient | RtuClient
        # pymodbus's own defaults would block for 12 s, and send a write four times.
        timeout = table.timeout_ms / 1000
        if isinstance(table, TcpTable):
            self.where, self._silence_s = f"{table.host}:{table.port}", 0.0
            self._cure = "Check its power, cable and address"
            self._client = TcpClient(table.host, port=table.port, timeout=timeout, retries=0)
        elif isinstance(table, RtuTable):
            # Frames are told apart by 3.5 characters of silence, and at least 1.75 ms.
            self.where, self._silence_s = table.port, max(0.00175, 3.5 * 11 / table.baud)
            self._cure = SERIAL_ADVICE
            self._client = RtuClient(
                table.port,
                baudrate=table.baud,
                parity=table.parity[0].upper(),
                stopbits=table.stop_bits,
                handle_local_echo=table.local_echo,
                timeout=timeout,
                retries=0,
            )

    def open(self, user: str) -> None:
        self._users.add(user)
        self._connect()

    def close(self, user: str) -> None:
        self._users.discard(user)
        if not self._users:
            self._disconnect()

    def ask(
        self, request: ModbusPDU, fits: Callable[[ModbusPDU], bool], table: ModbusTable
    ) -> ModbusPDU:
        """The reply to a request. Every request here can safely be sent twice."""
        for _ in range(table.retries):
            with suppress(BusError):
                return self._exchange(request, fits, table)
        return self._exchange(request, fits, table)

    def _exchange(
        self, request: ModbusPDU, fits: Callable[[ModbusPDU], bool], table: ModbusTable
    ) -> ModbusPDU:
        self._connect()
        self._client.comm_params.timeout_connect = table.timeout_ms / 1000
        try:
            reply = self._execute(request)
        except ModbusIOException:
            self._drain(table)
            raise BusError(f"does not answer as unit {table.unit} at {self.where}") from None
        except _FAILURES:
            self._disconnect()  # an adapter keeps its old name only if we let go of it
            raise BusError(f"has gone from {self.where}. {self._cure}") from None
        if reply.isError() and reply.function_code == request.function_code | 0x80:
            why = _EXCEPTIONS.get(reply.exception_code, f"exception {reply.exception_code}")
            raise BusError(
                f"refuses function {request.function_code} at address {request.address}: {why}"
            )
        # RTU frames carry no number, and pymodbus takes any of them for the reply.
        if reply.function_code != request.function_code or not fits(reply):
            self._drain(table)
            raise BusError(f"gives a reply at {self.where} that does not fit the request")
        return reply

    def _execute(self, request: ModbusPDU) -> ModbusPDU:
        if (wait_s := self._quiet_at - time.monotonic()) > 0:
            time.sleep(wait_s)
        try:
            reply: ModbusPDU = self._client.execute(False, request)
        finally:
            self._quiet_at = time.monotonic() + self._silence_s
        return reply

    def _drain(self, table: ModbusTable) -> None:
        """Let a late reply arrive and be thrown away, or it would answer the next request."""
        if not isinstance(self._client, RtuClient):
            self._disconnect()
            return
        try:
            for _ in range(_MOST_DRAINS):
                if not self._client.read_within(table.timeout_ms / 1000):
                    return
        except _FAILURES:
            self._disconnect()

    def _connect(self) -> None:
        with suppress(*_FAILURES, UnicodeError):
            if self._client.connect():
                return
        raise BusError(f"cannot be reached at {self.where}. {self._cure}")

    def _disconnect(self) -> None:
        with suppress(*_FAILURES):
            self._client.close()  # type: ignore[no-untyped-call]
        self._client.socket = None
