"""A plain wire: two ports and a resistance in one loop."""

from emulator.line.wire import OPEN, Port

LEAST_LOOP_OHMS = 1.0  # the batteries' own resistance, when nothing else limits the current


def loop_amps(a: Port, b: Port, ohms: float) -> float:
    """The steady current from a to b."""
    return (a.volts - b.volts) / max(a.ohms + ohms + b.ohms, LEAST_LOOP_OHMS)


class Circuit:
    """The resistance is the wire's and the return's together, by earth or by a second wire."""

    changing = False

    def __init__(self, ohms: float) -> None:
        self.ohms = ohms
        self.ports = (OPEN, OPEN)

    def connect(self, a: Port, b: Port) -> None:
        self.ports = (a, b)

    def inward_ma(self) -> tuple[float, float]:
        """The current into each end."""
        ma = 1000 * loop_amps(*self.ports, self.ohms)
        return -ma, ma

    def stride_ms(self) -> int:
        """How far time may jump before anything that watches the current could notice."""
        raise NotImplementedError("only a changing circuit needs time")

    def advance(self, ms: int) -> bool:
        """Let time pass, and say whether a current crossed a level that matters."""
        return False
