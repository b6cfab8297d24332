"""A wire with a block filter at each end (§2.36.1), as in electrified areas.

    A --S2--+--S1-- wire --S1--+--S2-- B
            C                  C

The state is five numbers: the currents in A's S2, in the wire and in B's S2, and the voltage on
each condenser. Between switchings the circuit is linear, so its departure from the steady state is
carried forward exactly by a matrix exponential. The energy in that departure can only fall, which
bounds every later current, and in the same way its slope. So time moves in the longest stride in
which no relay or needle could be affected, and costs nothing once the bound is negligible.
"""

import math
from bisect import bisect
from collections.abc import Iterable
from functools import lru_cache
from operator import mul

from emulator.line.circuit import Circuit, loop_amps
from emulator.line.matrix import Matrix, Vector, apply, exponential, product
from emulator.line.wire import Port

S1_OHMS, S1_HENRY = 50, 127.0  # 40 kilohms at 50 Hz; assumed to be the one on the line side
S2_OHMS, S2_HENRY = 40, 64.0  # 20 kilohms at 50 Hz
FARAD = 10e-6
SETTLED_MA = 0.01
LONGEST_STRIDE_MS = 512

_WEIGHTS = [math.sqrt(x / S2_HENRY) for x in (S2_HENRY, FARAD, 2 * S1_HENRY, FARAD, S2_HENRY)]
_ZERO: Vector = (0.0,) * 5


class FilteredCircuit(Circuit):
    def __init__(self, ohms: float, levels_ma: Iterable[float]) -> None:
        super().__init__(ohms)
        self._levels = sorted({sign * ma for ma in (*levels_ma, math.inf) for sign in (-1, 1)})
        self._steady = self._departure = _ZERO

    def connect(self, a: Port, b: Port) -> None:
        if (a, b) == self.ports:
            return
        ia, va, wire, vb, ib = map(sum, zip(self._steady, self._departure, strict=True))
        # An opening contact draws an arc that takes the energy of the choke beside it.
        present = (ia * (a.ohms < math.inf), va, wire, vb, ib * (b.ohms < math.inf))
        self.ports = (a, b)
        self._ohms = (a.ohms, b.ohms, self.ohms)
        self._rates = _rates(*self._ohms)
        self._steady = _steady_state(a, b, self.ohms, trapped_volts=(va + vb) / 2)
        self._steady_margin_ma = min(abs(1000 * self._steady[0] - level) for level in self._levels)
        self._depart(tuple(now - then for now, then in zip(present, self._steady, strict=True)))

    def inward_ma(self) -> tuple[float, float]:
        steady, departure = self._steady, self._departure
        return -1000 * (steady[0] + departure[0]), 1000 * (steady[4] + departure[4])

    def stride_ms(self) -> int:
        if self._bound_ma < self._steady_margin_ma:
            return LONGEST_STRIDE_MS
        safe_ms = self._nearest_ma / _most_amps(apply(self._rates, self._departure))
        return 1 if safe_ms < 1 else min(int(safe_ms), LONGEST_STRIDE_MS)

    def advance(self, ms: int) -> bool:
        before = self._bands
        self._depart(apply(_transition(*self._ohms, ms), self._departure))
        return self._bands != before

    def _depart(self, departure: Vector) -> None:
        self._bound_ma = 1000 * _most_amps(departure)
        self.changing = self._bound_ma > SETTLED_MA
        self._departure = departure if self.changing else _ZERO
        levels, (a, b) = self._levels, self.inward_ma()
        self._bands = i, j = bisect(levels, a), bisect(levels, b)
        # An open end carries nothing, however its condenser rings.
        a_margin = min(a - levels[i - 1], levels[i] - a) if self._ohms[0] < math.inf else math.inf
        b_margin = min(b - levels[j - 1], levels[j] - b) if self._ohms[1] < math.inf else math.inf
        self._nearest_ma = min(a_margin, b_margin, 1e6)


def _most_amps(state: Vector) -> float:
    """The current in an end choke if all of this state's energy went into it."""
    return math.hypot(*map(mul, _WEIGHTS, state))


def _steady_state(a: Port, b: Port, ohms: float, trapped_volts: float) -> Vector:
    amps = loop_amps(a, b, ohms + 2 * (S1_OHMS + S2_OHMS))
    if math.inf not in (a.ohms, b.ohms):
        va, vb = a.volts - amps * (a.ohms + S2_OHMS), b.volts + amps * (b.ohms + S2_OHMS)
        return (amps, va, amps, vb, amps)
    volts = next((port.volts for port in (a, b) if port.ohms < math.inf), trapped_volts)
    return (0.0, volts, 0.0, volts, 0.0)


@lru_cache(maxsize=8192)
def _transition(a_ohms: float, b_ohms: float, ohms: float, ms: int) -> Matrix:
    if ms <= 1:
        return exponential(_rates(a_ohms, b_ohms, ohms), ms / 1000)
    halves = (_transition(a_ohms, b_ohms, ohms, part) for part in (ms // 2, ms - ms // 2))
    return product(*halves)


def _rates(a_ohms: float, b_ohms: float, ohms: float) -> Matrix:
    a_pull, a_loss = _end_choke(a_ohms)
    b_pull, b_loss = _end_choke(b_ohms)
    wire_pull, charge = 1 / (2 * S1_HENRY), 1 / FARAD
    return (
        (-a_loss, -a_pull, 0.0, 0.0, 0.0),
        (charge, 0.0, -charge, 0.0, 0.0),
        (0.0, wire_pull, -(ohms + 2 * S1_OHMS) * wire_pull, -wire_pull, 0.0),
        (0.0, 0.0, charge, 0.0, -charge),
        (0.0, 0.0, 0.0, b_pull, -b_loss),
    )


def _end_choke(port_ohms: float) -> tuple[float, float]:
    if port_ohms == math.inf:
        return 0.0, 0.0
    return 1 / S2_HENRY, (port_ohms + S2_OHMS) / S2_HENRY
