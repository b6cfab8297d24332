"""The measuring rig is small, is made of standard parts, and reads true over their tolerances."""

from collections import UserDict, defaultdict
from statistics import quantiles

import pytest
from pytest import approx

from benchmarks import rig_tolerances
from hil_rigs.bench_test import stand
from hil_rigs.bench_test.record import Heading
from hil_rigs.virtual.rig_parts import RigParts
from hil_rigs.virtual.rough import Rough
from tests.support.bench_tests import place_for
from tests.wiring.references import electrified, reference
from wiring.design import design_of
from wiring.design.tolerances import input_errors
from wiring.design.values import nearest
from wiring.pack.tables import parts_list, terminals
from wiring.points import Scale
from wiring.rig import parse_rig

RIG = reference("bridge")


@pytest.mark.parametrize("rig", [RIG, electrified("bridge")], ids=["non-re", "re"])
def test_for_neales_it_has_at_most_200_terminals_and_only_standard_resistors(rig):
    design = design_of(rig)
    assert len(terminals(design)) <= 200
    assert {net for net in design.nets() if net.endswith(".2")} == set()
    assert all(p.value == nearest(p.value) for p in design.parts.values() if p.kind.letter == "R")


def used_in_a_bench_test(options):
    """The rig, the outputs that came on, and the inputs that the test read and saw move."""
    place = place_for(options, rig="bridge")
    io, checks = place.io, stand.checks_for(place.io.rig)
    drive, driven, seen = io.drive, set(), defaultdict(set)

    def driving(outputs):
        driven.update(name for name, value in outputs.items() if value)
        drive(outputs)

    class Samples(UserDict):
        def __getitem__(self, name):
            seen[name].add(value := self.data[name])
            return value

    def watch(lines):
        average, lines.samples = lines.average, Samples()
        lines.average = lambda name: (seen[name].add(value := average(name)), value)[1]

    io.drive, record = driving, stand.new_record(place, Heading(serial="1"), checks)
    assert stand.carry_out(place, record, checks, watch=watch).verdict == "pass"
    moved = {
        name
        for name, point in io.rig.inputs.items()
        if seen[name]
        and max(seen[name]) - min(seen[name]) > (point.scale or Scale(0, 1, 1)).high / 10
    }
    return io.rig, driven, moved


def _case(options, *idle):
    is_quick = options in ("neale-ball area=re", "sge-ptj auto-tol=on")
    return pytest.param(options, {*idle}, id=options, marks=[] if is_quick else pytest.mark.long)


SGES, AREAS = ("sge-byculla", "sge-ptj", "sge-hwh"), ("", " area=re")


@pytest.mark.parametrize(
    ("options", "idle"),
    [
        *(_case(f"neale-{kind}{area}") for kind in ("ball", "tablet") for area in AREAS),
        *(_case(f"{kind}{area}", "top-break") for kind in SGES for area in AREAS),
        *(_case(f"{kind}{area} auto-tol=on") for kind in SGES for area in AREAS),
    ],
)
def test_a_bench_test_uses_every_signal_but_the_relay_for_auto_tol(options, idle):
    rig, driven, moved = used_in_a_bench_test(options)
    assert rig.outputs.keys() - driven == idle
    assert rig.inputs.keys() == moved


def test_after_commissioning_it_reads_25_ma_and_a_227_ohm_loop_within_2_percent():
    for sizes in rig_tolerances.errors(rig_tolerances.CASES[0], 1000):
        assert 0.01 < quantiles(sizes, n=100)[-1] < 0.018
        assert sum(size > 0.02 for size in sizes) <= 1


def test_a_rough_bench_has_the_same_tolerances():
    found = []
    for rough in map(Rough, range(200)):
        found.append(RigParts(RIG, rough).converter("line-ma"))
        assert found[-1] == input_errors(RIG, "line-ma", rough.draw).at(rough.celsius)
    assert max(abs(gain - 1) for gain, _ in found) == approx(0.063, abs=0.005)
    assert max(abs(zero) for _, zero in found) == approx(6 / 2.7, abs=0.15)


def with_range(low, high, source=24):
    text = RIG.document.text.replace("-94.8, high = 94.8", f"{low}, high = {high}")
    return design_of(parse_rig(text.replace("high = 24 ", f"high = {source} ")))


@pytest.mark.parametrize(("low", "high"), [(-101, 96.5), (-89, 93.3), (-103, 100), (-86, 90)])
def test_a_range_that_commissioning_has_corrected_is_drawn_with_the_same_parts(low, high):
    design = with_range(low, high, source=round(24 + (high - 94.8) / 10, 1))
    assert parts_list(design) == parts_list(design_of(RIG))
    assert not [sheet for sheet in design.sheets if "not the rig file's range" in sheet.note]


@pytest.mark.parametrize(("low", "high"), [(0, 50), (94.8, -94.8), (20, 30), (-1e-9, 1e9)])
def test_a_range_that_the_circuit_cannot_give_is_said_to_be_so(low, high):
    assert [
        sheet for sheet in with_range(low, high).sheets if "not the rig file's range" in sheet.note
    ]
