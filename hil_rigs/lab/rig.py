"""The `rig` fixture, and the loop that scans it."""

from collections.abc import Callable, Mapping, Sequence

from emulator.timing import earliest
from firmware_bridge.rig_io import RigIO
from hil_rigs import telling
from hil_rigs.daemon.clock import Clock
from wiring.read_point import FEEDBACK
from wiring.rig import Rig

_QUIET_MS = 150  # at rest for this long, so that nothing is still on its way through the relays
LONGEST_STEP_MS = 600_000


class RigUnderTest:
    """A rig by signal name, with a trace of all that it has done."""

    def __init__(self, io: RigIO, clock: Clock) -> None:
        self.io, self.clock = io, clock
        self.inputs: dict[str, float] = {}
        self.trace: list[str] = []
        self._outputs: dict[str, float] = {}

    @property
    def file(self) -> Rig:
        return self.io.rig

    def reset(self) -> None:
        self.io.open()
        self.io.start_heartbeat()
        self._outputs.clear()
        self.wait(_QUIET_MS)
        self.trace.clear()

    def set(self, signal: str, on: float = True) -> None:
        if signal not in self.file.outputs:
            raise KeyError(f"{signal} is not an output of {self.file.document.source}")
        self.drive({signal: float(on)})

    def drive(self, outputs: Mapping[str, float]) -> None:
        self._note({n: v for n, v in outputs.items() if self._outputs.get(n, 0.0) != v}, "sets")
        self._outputs.update(outputs)
        self.io.drive(outputs)

    def sense(self) -> dict[str, float]:
        now = self.clock.now()
        changes = self.io.sense(now, everything=True)
        self.inputs.update(changes)
        self._note(changes, "senses")
        self.io.check(now)
        return changes

    def wait(self, ms: int) -> None:
        def scan() -> None:
            self.sense()

        run([self], scan, self.clock.now() + ms)

    def unfollowed(self) -> list[str]:
        """The outputs whose feedback says otherwise."""
        wanted = {FEEDBACK + name: self._outputs.get(name, 0.0) > 0 for name in self.file.outputs}
        return [name for name, on in wanted.items() if self.inputs.get(name, on) != on]

    def _note(self, changes: Mapping[str, float], verb: str) -> None:
        where = f"{telling.stamp(self.clock.now())}  {self.file.settings.station}"
        self.trace += [f"{where}  {verb} {name} {value:g}" for name, value in changes.items()]


def run(
    rigs: Sequence[RigUnderTest], scan: Callable[[], int | None], until: int, to_rest: bool = False
) -> None:
    """`scan` senses, and says when it is next needed."""
    clock, quiet_at = rigs[0].clock, None
    while True:
        now, wake = clock.now(), scan()
        quiet_at = (quiet_at or now + _QUIET_MS) if wake is None and to_rest else None
        if now >= (earliest(until, quiet_at) or 0):
            return
        deadline = earliest(until, wake, quiet_at, *(rig.io.check_at for rig in rigs)) or 0
        if not any(rig.io.backlog for rig in rigs):
            readable = [fd for rig in rigs for fd in rig.io.readable]
            clock.wait(min(rig.io.poll_at for rig in rigs), deadline, readable)
