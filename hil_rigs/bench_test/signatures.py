"""Writes signatures.json afresh: `python -m hil_rigs.bench_test.signatures`."""

import json
from multiprocessing import Pool
from pathlib import Path

from emulator.families import TYPES
from emulator.faults.damage import Damage
from emulator.scenario.pair import parse_pair
from hil_rigs.bench_test.diagnosis import SAME_AS, SIGNATURES, findings, shelf, signature, variant
from hil_rigs.bench_test.procedures.base import Repeats
from hil_rigs.bench_test.record import Record
from hil_rigs.bench_test.stand import reference_rig, run_virtual

ONCE = Repeats(by_hand=1, by_rig=2)
# Besides the usual size, by the field that holds it.
SIZES = {
    "battery_percent": (15, 75, 87),
    "local_percent": (15, 75, 87),
    "shorted_percent": (15, 30, 90),
    "weak_ma": (18.5, 22, 100),
    "sensitive_ma": (2, 10),
    "right_ma": (10, 18.5, 22, 100),
    "left_ma": (10, 18.5, 22, 100),
    "send_contact_ohms": (200, 3000),
    "receive_contact_ohms": (50, 200, 330, 3000),
    "quick_sr_ms": (200,),
}
# A line battery may work the bell and the locks too, or have a local battery beside it.
_OF_LINE_BATTERY, _TWO_BATTERIES = ("battery-low", "battery-open"), "local-volts=12"


def fitted_faults(kind: str, electrified: bool) -> list[str]:
    return [name for name, fault in TYPES[kind].faults.items() if fault.fitted(electrified)]


def tested(kind: str, electrified: bool, measuring: bool, case: str) -> Record:
    """`case` is a fault's name, with `=SIZE` if it is not of the usual size, and any options."""
    fault, *options = case.split()
    name, _, size = fault.partition("=")
    pair = parse_pair([*variant(kind, electrified).split(), *options])
    rig = None if measuring else reference_rig("pi-relays", pair)
    return run_virtual(
        pair, [Damage("A", name, float(size) if size else None)], rig=rig, repeats=ONCE
    )


def signatures_of(kind: str, electrified: bool) -> dict[str, dict[str, str]]:
    names = fitted_faults(kind, electrified)
    return {name: signature(tested(kind, electrified, True, name)) for name in names}


def stored(kind: str, electrified: bool, measuring: bool, case: str) -> dict[str, object]:
    found = findings(tested(kind, electrified, measuring, case))
    unreached = sorted(check for check in found.unreached if not check.endswith("-wires"))
    return {"failed": found.failed, "unreached": " ".join(unreached)}


def cases(kind: str, electrified: bool) -> list[str]:
    names = fitted_faults(kind, electrified)
    fields = {name: amount.field for name in names if (amount := TYPES[kind].faults[name].amount)}
    sized = [f"{name}={size:g}" for name, field in fields.items() for size in SIZES.get(field, ())]
    beside = [f"{c} {_TWO_BATTERIES}" for c in names + sized if c.startswith(_OF_LINE_BATTERY)]
    return names if electrified else names + sized + beside


def main() -> None:
    kinds, blocks = [kind for kind in TYPES if kind not in SAME_AS], []
    with Pool() as pool:
        for which in ((k, re, m) for k in kinds for re in (False, True) for m in (True, False)):
            names = cases(*which[:2])
            found = zip(names, pool.starmap(stored, [(*which, n) for n in names]), strict=True)
            rows = [
                f" {json.dumps(name)}: {json.dumps(each)}" for name, each in found if each["failed"]
            ]
            blocks.append(f"{json.dumps(shelf(*which))}: {{\n" + ",\n".join(rows) + "\n}")
    Path(str(SIGNATURES)).write_text("{\n" + ",\n".join(blocks) + "\n}\n")


if __name__ == "__main__":
    main()
