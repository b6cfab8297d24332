"""`lineclear simulate`."""

import json
import shlex
import sys
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

from emulator.errors import BadInput
from emulator.pair import parse_pair
from emulator.text import choose, keyword, words
from hil_rigs import status
from hil_rigs.bench.bench import Bench
from hil_rigs.bench.layout import SERVED, lay_out
from hil_rigs.bench.virtual_end import VirtualEnd
from hil_rigs.daemon.console import Console
from hil_rigs.daemon.stopping import Stop, stop_on_signals


def serve_bench(
    said: Sequence[str], io: str, far: str, folder: Path, port: int, speed: float, as_json: bool
) -> int:
    pair = parse_pair(words(" ".join(said)))
    if keyword(io) == "gpio":
        raise BadInput("mock pins cannot be served to another process. Try: demo --io gpio")
    io = choose("--io", keyword(io), SERVED)
    far = choose("--far", keyword(far), ("daemon", "auto", "manual"))
    stop = Stop()
    stdin = None if sys.stdin is None or far == "daemon" else sys.stdin.fileno()
    with stop_on_signals(stop), Console(stdin, sys.stdout, as_json) as console:
        virtual = None if far == "daemon" else VirtualEnd(pair.ends[0], far == "auto", console)
        with closing(Bench(speed)) as bench:
            rigs = lay_out(bench, pair, io, folder, port, virtual)
            _announce(rigs, far, as_json)
            while not stop.reason and not (virtual and virtual.attendant.standing.quitting):
                bench.serve()
                if virtual is not None:
                    virtual.attend(bench)
                console.tell(bench.take_hazards())
    return status.GOOD


def _announce(rigs: dict[str, Path], far: str, as_json: bool) -> None:
    if as_json:
        paths = {station: str(path) for station, path in rigs.items()}
        print(json.dumps({"kind": "serving", "rigs": paths}), flush=True)
        return
    print("The virtual bench is ready; Ctrl-C stops it. In another terminal for each, run:")
    for path in rigs.values():
        print(f"    lineclear run {shlex.quote(str(path))}")
    if far != "daemon":
        print("Station A is a virtual instrument. Type its commands here; 'help' lists them.")
    sys.stdout.flush()
