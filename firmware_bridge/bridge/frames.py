"""SLIP frames that end in a CRC, as in firmware/frame.c."""

from binascii import crc_hqx

_END, _ESCAPE, _ESCAPED_END, _ESCAPED_ESCAPE = b"\xc0", b"\xdb", b"\xdb\xdc", b"\xdb\xdd"
LONGEST_BODY = 40
_LONGEST_FRAME = 2 * (LONGEST_BODY + 2)


def encode(body: bytes) -> bytes:
    whole = body + crc_hqx(body, 0xFFFF).to_bytes(2, "big")
    return _END + whole.replace(_ESCAPE, _ESCAPED_ESCAPE).replace(_END, _ESCAPED_END) + _END


class Decoder:
    def __init__(self) -> None:
        self._partial = b""

    def feed(self, data: bytes) -> list[bytes]:
        """The bodies of the sound frames that these bytes complete."""
        *frames, partial = (self._partial + data).split(_END)
        self._partial = partial[: _LONGEST_FRAME + 1]
        return [body for frame in frames if frame and (body := _body(frame))]


def _body(frame: bytes) -> bytes:
    if _ESCAPE in frame:
        if frame.count(_ESCAPE) != frame.count(_ESCAPED_END) + frame.count(_ESCAPED_ESCAPE):
            return b""
        frame = frame.replace(_ESCAPED_END, _END).replace(_ESCAPED_ESCAPE, _ESCAPE)
    sound = len(frame) <= LONGEST_BODY + 2 and crc_hqx(frame, 0xFFFF) == 0
    return frame[:-2] if sound else b""
