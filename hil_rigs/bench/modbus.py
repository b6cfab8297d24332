"""Modbus units on the bench, served over TCP or over a pseudo-terminal.

pymodbus frames and answers each request. Its own servers are not used, because the bench must
answer from its one loop and on the master side of a pty.
"""

import os
import socket
import tty
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from pymodbus.constants import ExcCodes
from pymodbus.exceptions import ModbusException
from pymodbus.framer import FramerBase, FramerRTU, FramerSocket
from pymodbus.pdu import DecodePDU, ExceptionResponse, ModbusPDU

from firmware_bridge.device import RigTrouble
from hil_rigs.bench.bench import Bench
from hil_rigs.bench.rig_end import RigEnd
from wiring.profile import profiles
from wiring.tables import ModbusTable

_KINDS = {1: "coil", 5: "coil", 15: "coil", 2: "input", 3: "holding", 6: "holding", 4: "register"}
_LONGEST_FRAME = 260


class Unit:
    """One module of a rig, with the map that its profile gives it."""

    def __init__(self, bench: Bench, end: RigEnd, device: str, table: ModbusTable) -> None:
        self._bench, self._end, self._profile = bench, end, profiles()[table.profile]
        wired = (*end.rig.outputs.values(), *end.rig.inputs.values())
        self._points = {(p.kind, p.address): p for p in wired if p.device == device}
        self._outputs = set(end.rig.outputs.values())
        self.spare: dict[tuple[str, int], int] = {}  # addresses with nothing wired to them
        if mode := self._profile.mode:
            self.spare = {("holding", mode.first + channel): mode.value for channel in range(8)}

    def answer(self, request: ModbusPDU) -> ModbusPDU:
        if request.function_code not in _KINDS:
            return ExceptionResponse(request.function_code, ExcCodes.ILLEGAL_FUNCTION)
        context: Any = self
        try:  # pymodbus asks in coroutines, and none of ours ever waits
            request.datastore_update(context, request.dev_id).send(None)
        except StopIteration as done:
            reply: ModbusPDU = done.value
            return reply
        raise AssertionError("a request waited")

    async def async_getValues(  # noqa: N802
        self, unit: int, function: int, address: int, count: int = 1
    ) -> list[int] | ExcCodes:
        places = [(_KINDS[function], address + n) for n in range(count)]
        if not all(map(self._exists, places)):
            return ExcCodes.ILLEGAL_ADDRESS
        return [self._get(place) for place in places]

    async def async_setValues(  # noqa: N802
        self, unit: int, function: int, address: int, values: Sequence[int]
    ) -> ExcCodes | None:
        places = [(_KINDS[function], address + n) for n in range(len(values))]
        if not all(map(self._exists, places)):
            return ExcCodes.ILLEGAL_ADDRESS
        for place, value in zip(places, values, strict=True):
            self._set(place, int(value))
        return None

    def _exists(self, place: tuple[str, int]) -> bool:
        span = self._profile.span(place[0])
        return place in self.spare or (span is not None and place[1] in span)

    def _get(self, place: tuple[str, int]) -> int:
        point = self._points.get(place)
        return int(self._bench.read(self._end, point)) if point else self.spare.get(place, 0)

    def _set(self, place: tuple[str, int], value: int) -> None:
        point = self._points.get(place)
        if point is None or point not in self._outputs:
            self.spare[place] = value
        else:
            on = bool(value) if point.kind == "coil" else value == self._profile.on_value
            self._bench.write(self._end, point, float(on))


class Server:
    """The units behind one port. A unit that is not there stays silent, as on a real bus."""

    def __init__(self) -> None:
        self.units: dict[int, Unit] = {}
        self.requests: list[ModbusPDU] | None = None  # set to a list to have them kept
        self.tamper: Callable[[bytes, bytes], bytes] = lambda request, reply: reply

    def _replies(self, framer: FramerBase, unread: bytearray) -> Iterator[bytes]:
        while unread:
            try:
                used, request = framer.handleFrame(bytes(unread), 0, 0)
            except ModbusException:
                used, request = len(unread), None
            frame = bytes(unread[:used])
            del unread[: used or max(0, len(unread) - _LONGEST_FRAME)]
            if request is None:
                return
            yield self.tamper(frame, self._reply(framer, request))

    def _reply(self, framer: FramerBase, request: ModbusPDU) -> bytes:
        if self.requests is not None:
            self.requests.append(request)
        if request.dev_id not in self.units:
            return b""
        reply = self.units[request.dev_id].answer(request)
        reply.dev_id, reply.transaction_id = request.dev_id, request.transaction_id
        return framer.buildFrame(reply)


class TcpServer(Server):
    def __init__(self, bench: Bench, port: int = 0) -> None:
        super().__init__()
        self._bench, self.port = bench, port
        self._sockets: list[socket.socket] = []
        self.plug_in()
        bench.resources.callback(self.unplug)

    def plug_in(self) -> None:
        try:
            listener = socket.create_server(("127.0.0.1", self.port))
        except OSError as error:
            problem = f"cannot serve on port {self.port}: {os.strerror(error.errno or 0)}"
            raise RigTrouble(f"{problem}. Choose another with --port") from None
        self.port = listener.getsockname()[1]
        self._keep(listener, partial(self._accept, listener))

    def unplug(self) -> None:
        for held in list(self._sockets):
            self._drop(held)

    def _keep(self, held: socket.socket, on_readable: Callable[[], None]) -> None:
        self._sockets.append(held)
        self._bench.watch(held, on_readable)

    def _drop(self, held: socket.socket) -> None:
        self._sockets.remove(held)
        self._bench.unwatch(held)
        held.close()

    def _accept(self, listener: socket.socket) -> None:
        connection = listener.accept()[0]
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        connection.settimeout(1)
        framer = FramerSocket(DecodePDU(True))
        self._keep(connection, partial(self._serve, connection, framer, bytearray()))

    def _serve(self, connection: socket.socket, framer: FramerBase, unread: bytearray) -> None:
        with suppress(OSError):
            if data := connection.recv(4096):
                unread += data
                connection.sendall(b"".join(self._replies(framer, unread)))
                return
        self._drop(connection)


class RtuServer(Server):
    """Bytes take no time on a pty, so this is quicker than any real RS-485 wire."""

    def __init__(self, bench: Bench, link: Path) -> None:
        super().__init__()
        self._bench, self.link = bench, link
        self._framer, self._unread = FramerRTU(DecodePDU(True)), bytearray()
        self._pty: tuple[int, ...] = ()
        self.plug_in()
        bench.resources.callback(self.unplug)

    def plug_in(self) -> None:
        self._pty = master, slave = os.openpty()  # our hold on the slave keeps the master alive
        tty.setraw(slave)
        os.set_blocking(master, False)
        if self.link.is_symlink():
            self.link.unlink()
        self.link.symlink_to(os.ttyname(slave))
        self._bench.watch(master, self._serve)

    def unplug(self) -> None:
        if self._pty:
            self._bench.unwatch(self._pty[0])
            self.link.unlink(missing_ok=True)
        for descriptor in self._pty:
            os.close(descriptor)
        self._pty = ()

    def send(self, data: bytes) -> None:
        with suppress(BlockingIOError):
            os.write(self._pty[0], data)

    def _serve(self) -> None:
        with suppress(BlockingIOError):
            self._unread += os.read(self._pty[0], 4096)
        self.send(b"".join(self._replies(self._framer, self._unread)))
