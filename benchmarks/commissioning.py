"""Commissions every reference rig on rough benches: sound, and then with each fault in turn.

python -m benchmarks.commissioning [RIG]...
"""

import os
import sys
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from itertools import count, pairwise, product
from typing import NamedTuple

from emulator.families import TYPES
from emulator.settings import Settings
from hil_rigs.commands.commission import commission_twin
from hil_rigs.commissioning.terminals import Terminals
from hil_rigs.virtual.rough import Rough
from wiring.loads import line_relays
from wiring.read_point import FEEDBACK, HEARTBEAT
from wiring.reference import REFERENCES, Choices, far_end, reference_text
from wiring.rig import Rig, parse_rig

BENCHES = 20
_FAMILIES = ("neale-ball", "sge-byculla")  # the other types have the same channels


class Case(NamedTuple):
    rig: str
    type: str
    seed: int
    fault: str = ""
    electrified: bool = False

    def built(self) -> Rig:
        settings = Settings(self.type, electrified=self.electrified)
        far = REFERENCES[self.rig].ends == 2  # its near end is pi-relays
        return parse_rig(reference_text(self.rig, Choices(far_end(settings) if far else settings)))


def sound_cases(rig: str) -> Iterator[Case]:
    for kind, electrified, seed in product(TYPES, (False, True), range(1, BENCHES + 1)):
        if not electrified or kind in _FAMILIES:
            yield Case(rig, kind, seed, "", electrified)


def faulty_cases(rig: str) -> Iterator[Case]:
    """Each is on a bench of its own."""
    seeds = count(1001)
    for kind in _FAMILIES:
        for fault in faults_of(Case(rig, kind, 0).built()):
            yield Case(rig, kind, next(seeds), fault)
    for kind in _FAMILIES:  # an electrified rig has a few channels of its own
        tried = set(faults_of(Case(rig, kind, 0).built()))
        for fault in faults_of(Case(rig, kind, 0, electrified=True).built()):
            if fault not in tried:
                yield Case(rig, kind, next(seeds), fault, electrified=True)


def faults_of(rig: Rig) -> Iterator[str]:
    outputs = [name for name in rig.outputs if name != HEARTBEAT]
    analogue = [name for name, point in rig.inputs.items() if point.scale]
    digital = [name for name in rig.inputs if name not in analogue]
    unseen = {w.signals.send if w.is_tone else w.signals.drain for w in rig.instrument.wires}
    timed = {*line_relays(rig)} - unseen | {n for n in outputs if FEEDBACK + n in rig.inputs}
    for kind, name in product(("stuck", "open"), (*rig.outputs, *rig.inputs)):
        yield f"{kind}:{name}"
    yield from (f"welded:{name}" for name in rig.outputs)
    yield from (f"inverted:{name}" for name in (*outputs, *rig.inputs))
    for alike in (outputs, digital, analogue):
        yield from (f"swapped:{one}:{other}" for one, other in _neighbours(alike))
    yield from (f"slow:{name}:40" for name in outputs if name in timed)
    yield from [f"slow:{HEARTBEAT}:400"] * (HEARTBEAT in rig.outputs)
    yield from (f"gain:{name}:{gain}" for name in analogue for gain in (0.75, 1.25))
    yield from (f"load:{ohms}" for ohms in (0, 227, 1_000_000))


def _neighbours(names: list[str]) -> list[tuple[str, str]]:
    """Each with the next, and the last with the first."""
    return list(pairwise([*names, *names[:1]] if len(names) > 2 else names))


def mistake(case: Case) -> str:
    """Empty if just the injected fault is named: its kind, its channel and its terminals."""
    rig = case.built()
    record = commission_twin(rig, [case.fault] if case.fault else [], Rough(case.seed))
    named = {(f.fault, f.subject, f.terminals) for f in record.failures}
    kind, *args = case.fault.split(":")
    if kind == "load":
        right = bool(named) and all(fault == kind and where for fault, _, where in named)
    else:
        signals = args if kind == "swapped" else args[:1]
        where = {name: Terminals(rig).channel(name) for name in signals}
        right = named == {(kind, name, where[name]) for name in signals} and all(where.values())
    if right and record.verdict == ("fail" if case.fault else "pass"):
        return ""
    found = [f"{f.subject}: {f.fault}: {f.text}" for f in record.failures]
    return f"{case}: {record.verdict} {record.error} {found}"


def main(rigs: list[str]) -> int:
    print("| Rig | Sound | False alarms | Faults | Named |\n|---|---|---|---|---|")
    mistakes = []
    with ProcessPoolExecutor(int(os.environ.get("JOBS", 0)) or None) as pool:
        for rig in rigs or REFERENCES:
            cases = [*sound_cases(rig), *faulty_cases(rig)]
            found = list(pool.map(mistake, cases, chunksize=10))
            tally = Counter((bool(c.fault), bool(m)) for c, m in zip(cases, found, strict=True))
            sound, faulty = (tally[fault, False] + tally[fault, True] for fault in (False, True))
            row = (f"`{rig}`", sound, tally[False, True], faulty, tally[True, False])
            print(f"| {' | '.join(map(str, row))} |", flush=True)
            mistakes += filter(None, found)
    print(*mistakes, sep="\n")
    return bool(mistakes)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
