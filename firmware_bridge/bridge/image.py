"""The compiled firmware that ships with the package, and how it gets onto a board."""

import shutil
import subprocess
from pathlib import Path

from firmware_bridge.device import SERIAL_ADVICE, RigTrouble

IMAGE = Path(__file__).parents[1] / "firmware" / "image.hex"
BOOTLOADER_BAUDS = (115200, 57600)  # an Uno's or a new Nano's, and an old Nano's
_PATIENCE_S = 90


def flash_bytes(path: Path = IMAGE) -> bytes:
    """The contents of an Intel HEX file as avr-objcopy writes it, from address 0."""
    memory = bytearray()
    for line in path.read_text().split():
        record = bytes.fromhex(line[1:])
        if record[3] == 0:
            address = int.from_bytes(record[1:3], "big")
            memory = memory.ljust(address, b"\xff")
            memory[address : address + record[0]] = record[4:-1]
    return bytes(memory)


def flash(port: str, baud: int) -> None:
    """Write the image and read it back."""
    if shutil.which("avrdude") is None:
        raise RigTrouble("avrdude is not installed. Install it with: sudo apt install avrdude")
    if not Path(port).is_char_device():
        raise RigTrouble(f"there is no serial port {port}. {SERIAL_ADVICE}")
    # Run beside the image: avrdude parts its argument at colons, which a path may hold.
    command = ["avrdude", "-p", "m328p", "-c", "arduino", "-P", str(Path(port).resolve())]
    command += ["-b", str(baud), "-D", "-q", "-U", f"flash:w:{IMAGE.name}:i"]
    try:
        done = subprocess.run(
            command, cwd=IMAGE.parent, capture_output=True, text=True, timeout=_PATIENCE_S
        )
    except subprocess.TimeoutExpired:
        said = "no answer"
    else:
        if done.returncode == 0:
            return
        complaints = [line for line in done.stderr.split("\n") if "error" in line.lower()]
        said = complaints[-1].strip() if complaints else f"exit status {done.returncode}"
    raise RigTrouble(
        f"avrdude could not write the board at {port} ({said}). "
        "Is it an Uno or a Nano? An older Nano needs --old-bootloader"
    )
