"""The rigs of one pytest run: claimed once, and brought to all off around each test."""

import signal
import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from emulator.errors import BadInput
from emulator.pair import Pair
from emulator.scenario.play import VirtualPair
from firmware_bridge.rig_io import RigIO
from hil_rigs.bench.twin import on_dummy_loads
from hil_rigs.bench.wear import Wear
from hil_rigs.daemon.clock import clock_for
from hil_rigs.holding import holding
from hil_rigs.lab.pair import LivePair, Player, check_family
from hil_rigs.lab.rig import RigUnderTest
from wiring.check import refuse_unsound
from wiring.reference import dummy_load_rig
from wiring.rig import load_rig

_TRACE_LINES = 300


class Lab:
    def __init__(self, paths: Sequence[Path]) -> None:
        if len(paths) > 2:
            raise BadInput("a pair has two ends, so give --rig at most twice")
        self._virtual = not paths
        with ExitStack() as stack:
            if self._virtual:
                io, clock = on_dummy_loads(dummy_load_rig(), Wear())
                ios = [io]
            else:
                files = [load_rig(path) for path in paths]
                for file in files:
                    refuse_unsound(file)
                clock = stack.enter_context(closing(clock_for(*files)))
                ios = [RigIO(file, clock) for file in files]
                _interrupt_on_signals(stack)
            self.rigs = [RigUnderTest(stack.enter_context(holding(io)), clock) for io in ios]
            self.player = self._player()
            self.close = stack.pop_all().close

    @contextmanager
    def one_test(self) -> Iterator["Lab"]:
        self.player = self._player()
        try:
            for rig in self.rigs:
                rig.reset()
            yield self
        finally:
            failures = [failure for rig in self.rigs for failure in rig.io.all_off()]
        for failure in failures:
            raise failure

    def trace(self) -> str:
        lines = [line for rig in self.rigs for line in rig.trace[-_TRACE_LINES:]]
        return "\n".join(
            [*self.player.trace[-_TRACE_LINES:], *sorted(lines, key=lambda line: line[:10])]
        )

    def _player(self) -> Player:
        return Player(self._pair, self._check_feedback, self.rigs[0].file.settings.type)

    def _pair(self, pair: Pair) -> VirtualPair:
        if len(self.rigs) == 2:
            return LivePair(pair, self.rigs)
        if not self._virtual:
            check_family(pair.ends[0], self.rigs[0].file)
        return VirtualPair(pair)

    def _check_feedback(self) -> None:
        """One rig has no far end. It shows its own end of a virtual pair, and must follow it."""
        pair, rig = self.player.pair, self.rigs[0]
        if self._virtual or len(self.rigs) == 2 or pair is None:
            return
        station = pair.stations.get(rig.file.settings.station.upper(), pair.stations["A"])
        rig.drive(
            {name: float(on) for name, on in station.instrument.outputs(station.state).items()}
        )
        rig.wait(3 * rig.file.timing.settle_ms)
        if unfollowed := rig.unfollowed():
            raise AssertionError(f"the rig does not follow the instrument: {', '.join(unfollowed)}")


def _interrupt_on_signals(stack: ExitStack) -> None:
    """A CI runner cancels with SIGTERM, and that must turn the outputs off as Ctrl-C does."""
    if threading.current_thread() is threading.main_thread():
        for number in (signal.SIGTERM, signal.SIGHUP):
            stack.callback(signal.signal, number, signal.signal(number, signal.default_int_handler))
