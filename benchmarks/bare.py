"""The baselines: copy sense-in to the bell and a lock, and do nothing else."""

import select
import sys
import time

import serial
from pymodbus.client import ModbusTcpClient

from firmware_bridge.bridge import frames
from firmware_bridge.bridge.protocol import BAUD, Command, Mode, Report

POLL_S = 0.002


def modbus(port):
    with ModbusTcpClient("127.0.0.1", port=int(port)) as client:
        print("started", flush=True)
        last = False
        while True:
            level = client.read_discrete_inputs(0, count=2).bits[0]
            if level != last:
                client.write_coils(3, [level, level])
                last = level
            time.sleep(POLL_S - time.monotonic() % POLL_S)


def bridge(path):
    port, decoder, number = serial.Serial(path, BAUD, timeout=0), frames.Decoder(), 0

    def send(command, *args):
        nonlocal number
        number = (number + 1) % 256
        port.write(frames.encode(bytes([command, number, *args])))

    pins = [(Command.PIN, pin, Mode.OUTPUT, 0, 0, 0) for pin in (5, 6)]
    pins.append((Command.PIN, 10, Mode.INPUT, 0, 0, 0))
    for command in [(Command.HELLO,), (Command.CLEAR,), *pins, (Command.ARM,), (Command.STREAM, 0)]:
        send(*command)
        time.sleep(0.05)
    print("started", flush=True)
    while True:
        if not select.select([port], [], [], 0.05)[0]:
            send(Command.PING)
        for body in decoder.feed(port.read(4096)):
            if body[0] == Report.EVENT:
                level = 255 * (body[6] >> 2 & 1)
                send(Command.SET, 5, level, 6, level)


if __name__ == "__main__":
    {"modbus": modbus, "bridge": bridge}[sys.argv[1]](sys.argv[2])
