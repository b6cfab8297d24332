"""`lineclear play`."""

import json
from collections.abc import Sequence
from pathlib import Path

from emulator.scenario.parse import MAX_BYTES, parse_scenario
from emulator.scenario.play import play
from emulator.scenario.steps import Scenario
from hil_rigs import status
from hil_rigs.narration import Narrator, result
from wiring.files import read_text


def load_scenario(path: Path) -> Scenario:
    return parse_scenario(read_text(path, MAX_BYTES), str(path))


def play_files(paths: Sequence[Path], quiet: bool, as_json: bool) -> int:
    scenarios = [load_scenario(path) for path in paths]
    if as_json:
        results = [result(scenario, play(scenario)) for scenario in scenarios]
        passed = all(each["passed"] for each in results)
        print(json.dumps({"passed": passed, "scenarios": results}, indent=2))
    else:
        narrator = Narrator(quiet)
        verdicts = [narrator.tell(scenario, play(scenario)) for scenario in scenarios]
        passed = all(verdicts)
    return status.GOOD if passed else status.AGAINST
