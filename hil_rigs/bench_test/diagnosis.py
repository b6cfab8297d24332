"""Suggests faults, by comparing a record with the results that each known fault gives.

signatures.json holds what this same procedure finds of each fault, at several sizes, on a virtual
instrument. Only the checks that a record has really made are compared. A failure counts for more
the fewer faults cause it, and for nothing if it is out the other way.
"""

import json
import math
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from functools import cache
from importlib.resources import files
from itertools import combinations
from typing import NamedTuple

from emulator.families import TYPES
from hil_rigs.bench_test.record import Record, Suspect

SIGNATURES = files("hil_rigs.bench_test").joinpath("signatures.json")
UNREACHED = "-"  # the fault keeps this check from being made
MOST_SUSPECTS = 5
LEAST_MATCH, _GOOD_MATCH, _SURE_MATCH = 0.4, 0.75, 0.9
_CLEAR_LEAD = 0.1
_MISSING_WEIGHT = 0.6  # a failure that was not seen may only have been too rare
# These differ from the other only in figures, and so go by its signatures.
SAME_AS = {"neale-tablet": "neale-ball", "sge-hwh": "sge-byculla"}

Signature = Mapping[str, str]  # for each check that does not pass, how it fails


class Findings(NamedTuple):
    failed: Mapping[str, tuple[str, float | None]]  # which way, and at what value
    unreached: frozenset[str]

    def __or__(self, other: "Findings") -> "Findings":
        failed = {**other.failed, **self.failed}
        return Findings(failed, (self.unreached | other.unreached).difference(failed))


def signature(record: Record) -> dict[str, str]:
    sides = {"fail": "", "not tested": UNREACHED}
    return {r.check: sides[r.outcome] or r.side for r in record.results if r.outcome in sides}


def findings(record: Record) -> Findings:
    failed = {
        r.check: (r.side, r.value if isinstance(r.value, float) else None)
        for r in record.results
        if r.outcome == "fail"
    }
    return Findings(failed, frozenset(r.check for r in record.results if r.outcome == "not tested"))


def variant(kind: str, electrified: bool) -> str:
    return f"{kind} area={'re' if electrified else 'non-re'}"


def shelf(kind: str, electrified: bool, measuring: bool) -> str:
    """The name of one set of signatures."""
    return (
        f"{variant(SAME_AS.get(kind, kind), electrified)} {'measuring' if measuring else 'plain'}"
    )


@cache
def _shelves() -> dict[str, dict[str, Findings]]:
    return {
        name: {
            case: Findings(
                {check: (side, value) for check, (side, value) in each["failed"].items()},
                frozenset(each["unreached"].split()),
            )
            for case, each in cases.items()
        }
        for name, cases in json.loads(SIGNATURES.read_text("utf-8")).items()
    }


def _known(record: Record) -> list[tuple[str, Findings]]:
    """The usual sizes come first, and win a tie. Others are known only for non-RE areas."""
    measuring = any(result.check == "relay-picks" for result in record.results)
    own, plain = (
        _shelves()[shelf(record.type, re, measuring)] for re in (record.electrified, False)
    )
    cases = sorted(
        ({case: each for case, each in plain.items() if "=" in case} | own).items(),
        key=lambda item: "=" in item[0],
    )
    return [(case.split()[0].partition("=")[0], each) for case, each in cases]


class _Comparison:
    def __init__(self, record: Record) -> None:
        self.known, self._found = _known(record), findings(record)
        made = {r.check for r in record.results} - self._found.unreached
        self._passed = made - self._found.failed.keys()
        causes = Counter(
            check for check, _ in {(c, name) for name, each in self.known for c in each.failed}
        )
        self._weights = {check: 1 / math.sqrt(max(1, causes[check])) for check in made}

    def match(self, theirs: Findings, left_out: Collection[str] = ()) -> float:
        """The share of their failures that the two have in common."""
        ours = {check: how for check, how in self._found.failed.items() if check not in left_out}
        alike = sum(self._weights[c] * _likeness(ours[c], theirs.failed.get(c)) for c in ours)
        seen = sum(self._weights[c] * (0.3 if c in theirs.unreached else 1) for c in ours)
        missing = sum(self._weights[c] for c in theirs.failed if c in self._passed)
        return alike / (seen + _MISSING_WEIGHT * missing) if alike else 0.0

    def explains_all(self, theirs: Findings) -> bool:
        return all(_likeness(how, theirs.failed.get(c)) for c, how in self._found.failed.items())

    def best(self) -> dict[str, tuple[float, Findings]]:
        """Each fault at the size that fits best, the closest first."""
        closest = max((each for _, each in self.known), key=self.match)
        alike = [each for _, each in self.known if self.look_alike(each, closest)]
        by_luck = frozenset[str]().union(*(each.unreached ^ closest.unreached for each in alike))
        matches = [(self.match(e, by_luck if e in alike else ()), n, e) for n, e in self.known]
        scored = sorted(matches, key=lambda each: -each[0])
        best: dict[str, tuple[float, Findings]] = {}
        for match, name, each in scored:
            best.setdefault(name, (match, each))
        return best

    def look_alike(self, one: Findings, other: Findings) -> bool:
        """On the checks that both reached, since how far a test gets depends partly on luck."""
        both = self._weights.keys() - one.unreached - other.unreached
        sides = [{c: how[0] for c, how in f.failed.items() if c in both} for f in (one, other)]
        return bool(sides[0]) and sides[0] == sides[1]


def _likeness(ours: tuple[str, float | None], theirs: tuple[str, float | None] | None) -> float:
    if theirs is None or ours[0] != theirs[0]:
        return 0
    if ours[1] is None or theirs[1] is None:
        return 1
    smaller, larger = sorted((abs(ours[1]) + 1, abs(theirs[1]) + 1))
    return 0.6 + 0.4 * smaller / larger


def diagnose(record: Record) -> list[Suspect]:
    if record.verdict != "fail":
        return []
    comparison = _Comparison(record)
    best = comparison.best()
    suspects = {
        name: _suspect(record, comparison, best, name)
        for name in list(best)[:MOST_SUSPECTS]
        if best[name][0] >= LEAST_MATCH
    }
    if pair := _two_faults(comparison, best):
        match, names = pair
        both = [_suspect(record, comparison, best, name) for name in names]
        for suspect, other in zip(both, names[::-1], strict=True):
            suspect.match, suspect.besides = round(match, 2), other
        return [*both, *(s for s in suspects.values() if s.fault not in names)][:MOST_SUSPECTS]
    (match, theirs), (runner_up, _), *_ = best.values()
    if (
        match >= _SURE_MATCH
        and match - runner_up >= _CLEAR_LEAD
        and comparison.explains_all(theirs)
    ):
        first = next(iter(suspects.values()))
        first.sure = _points_at_a_part(record)
    return list(suspects.values())


def _points_at_a_part(record: Record) -> bool:
    """A wrong move of the whole instrument could come from any part of its circuit."""
    return any(
        result.outcome == "fail" and (step.case_open or bool(result.unit))
        for step in record.steps
        for result in step.results
    )


def _two_faults(
    comparison: _Comparison, best: Mapping[str, tuple[float, Findings]]
) -> tuple[float, tuple[str, str]] | None:
    single, theirs = next(iter(best.values()))
    if comparison.explains_all(theirs):
        return None
    names = [name for name, (match, _) in best.items() if match > 0]
    pairs = [(comparison.match(best[a][1] | best[b][1]), (a, b)) for a, b in combinations(names, 2)]
    match, pair = max(pairs, key=lambda scored: scored[0], default=(0.0, ("", "")))
    return (match, pair) if match >= max(0.85, single + 0.05) else None


def _suspect(
    record: Record, comparison: _Comparison, best: Mapping[str, tuple[float, Findings]], name: str
) -> Suspect:
    (match, theirs), fault = best[name], TYPES[record.type].faults[name]
    like = [n for n, (_, each) in best.items() if n != name and comparison.look_alike(each, theirs)]
    told_by = [
        result.title
        for result in record.results
        if any((result.check in theirs.failed) != (result.check in best[n][1].failed) for n in like)
    ]
    return Suspect(
        fault=name,
        text=fault.text,
        clause=fault.clause,
        cure=fault.cure,
        match=round(match, 2),
        like=like,
        told_by=told_by,
    )


def advice(record: Record) -> list[str]:
    """What to do next, in sentences."""
    if record.verdict != "fail":
        return []
    if not record.diagnosis or record.diagnosis[0].match < _GOOD_MATCH:
        return [f"No fault that lineclear knows fits these results well. {_look_at(record)}"]
    first = record.diagnosis[0]
    if first.besides:
        return [
            *(
                f"Look for this: {s.text} ({s.clause}). If you find it: {s.cure}."
                for s in record.diagnosis[:2]
            ),
            "One fault alone does not explain every failure, so there may be more than one fault.",
        ]
    if first.sure:
        return [f"Most likely, {first.text} ({first.clause}). {first.cure}."]
    said = [
        f"This is not certain, but look first for this: {first.text} ({first.clause}). "
        f"If you find it: {first.cure}."
    ]
    if first.like:
        others = " or ".join(first.like)
        how = (
            f"To find out, make these checks: {_listed(first.told_by)}."
            if first.told_by
            else "Look for each of them."
        )
        said.append(f"In this test, {first.fault} gives the same results as {others}. {how}")
    return [*said, _look_at(record)]


def _look_at(record: Record) -> str:
    steps = [s.title for s in record.steps if any(r.outcome == "fail" for r in s.results)]
    return f"Start with the first check that failed. The steps that failed are: {_listed(steps)}."


def _listed(titles: Iterable[str]) -> str:
    return "; ".join(titles)
