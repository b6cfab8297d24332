"""What is measured in simulated time, and how fast that time goes."""

import random
import statistics
import time
from pathlib import Path

from emulator.scenario.parse import parse_scenario
from emulator.scenario.play import VirtualPair
from tests.support.chip import timing_errors_ms

SCENARIOS = Path(__file__).parents[1] / "scenarios"
BREAKS = 10_000


def bridge_timing():
    chance = random.Random(1)
    worst = max(map(abs, timing_errors_ms([chance.uniform(20, 600) for _ in range(200)], chance)))
    yield f"bridge: 200 beats and jerks timed to within {worst:.2f} ms (limit 1)", worst <= 1
    seen = sum(abs(error) < 1 for error in timing_errors_ms([5] * BREAKS, chance))
    yield f"bridge: {seen:,} of {BREAKS:,} breaks of 5 ms seen", seen == BREAKS


def best_of(runs, text):
    """Virtual seconds, and the least real seconds to read and play the scenario."""
    taken = []
    for _ in range(runs):
        began = time.perf_counter()
        scenario = parse_scenario(text)
        pair = VirtualPair(scenario.pair)
        assert all(pair.play(step).holds for step in scenario.steps)
        taken.append(time.perf_counter() - began)
    return pair.section.now / 1000, min(taken)


def scenarios():
    results = {path.stem: best_of(5, path.read_text()) for path in SCENARIOS.glob("*.scenario")}
    speed = sum(virtual for virtual, _ in results.values()) / sum(r for _, r in results.values())
    yield f"scenarios: all {len(results)} at {speed:,.0f} x real time (limit 1,000)", speed >= 1000
    speeds = sorted((virtual / real, name) for name, (virtual, real) in results.items())
    yield "scenarios: slowest " + ", ".join(f"{n} {s:,.0f} x" for s, n in speeds[:3]), None


def scaling():
    head, body = (SCENARIOS / "neale-testing-the-instrument.scenario").read_text().split("ball", 1)
    short, long = (f"{head}ball{body * repeats}" for repeats in (2, 20))
    # Ten short runs against one long one, so that both meet the same spells of load.
    ratios = [
        10 * best_of(1, long)[1] / sum(best_of(1, short)[1] for _ in range(10)) for _ in range(9)
    ]
    ratio = statistics.median(ratios)
    yield f"scenarios: ten times the steps take {ratio:.1f} x the time (limit 11)", ratio <= 11
