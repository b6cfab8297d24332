"""What the daemon and the command cost when they have nothing to do."""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tests.support.rigs import process
from tests.support.running import LINECLEAR

IDLE_S = 20


def processor_s(pid):
    threads = Path(f"/proc/{pid}/task").glob("*/schedstat")
    return sum(int(path.read_text().split()[0]) for path in threads) / 1e9


def idle():
    quiet = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE}
    with tempfile.TemporaryDirectory() as folder:
        simulate = ("simulate", "neale-ball", "--io", "bridge", "--far", "manual", "--dir", folder)
        with process(*LINECLEAR, *simulate, **quiet) as bench:
            bench.stdout.readline()
            with process(*LINECLEAR, "run", f"{folder}/b.toml", "--auto", **quiet) as daemon:
                daemon.stdout.readline()
                before = processor_s(daemon.pid)
                time.sleep(IDLE_S)
                share = 100 * (processor_s(daemon.pid) - before) / IDLE_S
                status = Path(f"/proc/{daemon.pid}/status").read_text()
    megabytes = int(status.partition("VmHWM:")[2].split()[0]) * 1024 / 1e6
    yield f"idle on the bridge: {share:.2f} % of a core (limit 2)", share < 2
    yield f"idle on the bridge: {megabytes:.0f} MB at most (limit 60)", megabytes < 60


def start_up():
    commands = ([sys.executable, "-c", ""], [Path(sys.executable).with_name("lineclear"), "--help"])
    taken = [[], []]
    for _ in range(30):
        for command, times in zip(commands, taken, strict=True):
            began = time.perf_counter()
            subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
            times.append(1000 * (time.perf_counter() - began))
    bare, ours = map(statistics.median, taken)
    text = f"--help: {ours:.0f} ms, {ours / bare:.1f} x a bare interpreter's {bare:.0f} (limit 10)"
    yield text, ours <= 10 * bare
