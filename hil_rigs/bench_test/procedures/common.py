"""The ways of asking, and of reading a current, that all steps share."""

import math
from collections.abc import Mapping, Sequence
from itertools import chain, pairwise

from emulator.line.wire import Feed
from hil_rigs.bench_test.procedures.base import (
    YES_NO,
    Hands,
    Limit,
    Prompt,
    Step,
    Trace,
    vital,
)

FLOWING_MA = 4.0
LEAST_BREAK_MS = 12  # hum can darken an optocoupler for half a cycle
SIGNS = {1: "plus", 0: "nothing", -1: "minus"}
FEEDS = {1: Feed.PLUS, 0: Feed.REST, -1: Feed.MINUS}
_BOUNCE_MS = 50  # an instrument's contacts, and then the current in its coils, settle within this
_IMPLAUSIBLE = 3  # times too large or too small
_COPPER_PER_DEGREE = 0.00393


def do(hands: Hands, text: str, *moves: str) -> None:
    hands.ask(Prompt(text, moves=moves))


def confirm(hands: Hands, text: str, look: str, *moves: str) -> str:
    return hands.ask(Prompt(text, YES_NO, moves=moves, look=look))


def so_often(times: int) -> str:
    return {1: "once", 2: "twice"}.get(times, f"{times} times")


def repeated(moves: Sequence[str], times: int) -> tuple[str, ...]:
    return (*moves, "wait 2000") * (times - 1) + tuple(moves)


def all_or_each(
    hands: Hands, questions: Mapping[str, Prompt], times: int = 1, first: str = ""
) -> None:
    """One yes answers them all. After a no they are asked one by one. `first` begins each."""

    def ask(prompt: Prompt) -> str:
        return hands.ask(prompt._replace(text=f"{first} {prompt.text}".strip()))

    wanted = {check: prompt for check, prompt in questions.items() if hands.left(check)}
    answers = dict.fromkeys(wanted, "yes")
    if len(wanted) == 1 or (wanted and ask(_joined(list(wanted.values()))) != "yes"):
        answers = {check: ask(prompt) for check, prompt in wanted.items()}
        if len(wanted) > 1 and set(answers.values()) == {"yes"}:
            answers = dict.fromkeys(wanted, "no at first")
    for check, answer in answers.items():
        hands.observed(check, answer, times)


def _joined(prompts: Sequence[Prompt]) -> Prompt:
    text = " ".join([*(prompt.text for prompt in prompts), "Is your answer yes to every question?"])
    return prompts[0]._replace(text=text, moves=tuple(chain(*(p.moves for p in prompts))))


def meter_reading(hands: Hands, prompt: Prompt, usual: Limit | None = None) -> float | None:
    """A reading that is far from the usual is asked for once more, in case of a slip."""
    answer = hands.ask(prompt)
    if answer and usual and not _is_plausible(float(answer), usual):
        doubt = (
            f"{float(answer):g} {prompt.unit} is far from the usual value. "
            "Check the meter's range and its unit. Then measure again."
        )
        answer = hands.ask(prompt._replace(text=f"{doubt} {prompt.text}"))
    return float(answer) if answer else None


def _is_plausible(value: float, usual: Limit) -> bool:
    most = math.inf if usual.high is None else usual.high * _IMPLAUSIBLE
    return value == math.inf or (usual.low or 0) / _IMPLAUSIBLE <= value <= most


def read_meter(
    hands: Hands, check: str, text: str, unit: str, usual: Limit | None = None, scale: float = 1
) -> None:
    if hands.left(check):
        value = meter_reading(hands, Prompt(text, unit=unit, look=f"meter {check}"), usual)
        hands.observed(check, None if value is None else value * scale)


def warmth(hands: Hands) -> float:
    """A copper winding's resistance in this room, as a share of that at 20 °C (§2.15.2 f)."""
    return 1 + _COPPER_PER_DEGREE * (float(hands.found.get("celsius", 20)) - 20)


def pulses(trace: Trace) -> list[tuple[int, int, float]]:
    """Each spell of current: its start, its length and its usual value. Bounce is passed over."""
    spells: list[list[tuple[int, int, float]]] = []
    for (start, ma), (end, _) in pairwise(trace):
        if abs(ma) >= FLOWING_MA:
            if not spells or start - spells[-1][-1][1] >= _BOUNCE_MS:
                spells.append([])
            spells[-1].append((start, end, ma))
    return [
        (spell[0][0], spell[-1][1] - spell[0][0], max(spell, key=lambda part: part[1] - part[0])[2])
        for spell in spells
    ]


def sign_of(trace: Trace) -> int:
    """The polarity of the longest spell of current."""
    longest = max(pulses(trace), key=lambda pulse: pulse[1], default=None)
    return 0 if longest is None else int(math.copysign(1, longest[2]))


def longest_break(trace: Trace) -> int:
    spells = pairwise(trace)
    return max((end - start for (start, ma), (end, _) in spells if abs(ma) < FLOWING_MA), default=0)


def watched(step: Step) -> Step:
    """The session makes this check, from what the step has said that it expects."""
    check = vital("Unexpected currents during this step", "§2.30, §3.17", "none")
    return step._replace(checks={**step.checks, f"{step.name}-wires": check})
