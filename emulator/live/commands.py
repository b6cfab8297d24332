"""What can be typed at a running daemon: the scenario verbs, and a few of its own."""

from typing import Any, NamedTuple

from emulator.actions import Action, Grammar, Verb, parse_action
from emulator.errors import BadInput
from emulator.instrument import Instrument
from emulator.master.rulebook import ORDERS
from emulator.scenario.parse import parse_wait
from emulator.text import keyword, words


class Command(NamedTuple):
    action: Action
    at_once: bool = False  # otherwise it waits for the one before it to be over


# The daemon's own reports to the core. They cannot be typed.
def lost(why: str) -> Command:
    return Command(Action("lost", (why,)), at_once=True)


FOUND = Command(Action("found"), at_once=True)


def grammar(instrument: Instrument[Any], auto: bool) -> Grammar:
    counted = {"tokens": None} if instrument.capacity else {}
    return {
        **instrument.verbs,
        **(ORDERS if auto else {}),
        "wait": Verb("pause before the next command: wait 500ms, wait 2s"),
        "status": Verb("say how the instrument stands"),
        "suspend": Verb("suspend working: outputs off and the handle locked"),
        "resume": Verb("resume working", flags=instrument.positions, options=counted),
        "quit": Verb("turn the outputs off and stop"),
    }


def parse_command(line: str, instrument: Instrument[Any], auto: bool) -> Command | None:
    """None for a blank line. The station's own name may come first, as in a scenario."""
    said = words(line)
    if not said:
        return None
    at_once = said[0] == "now"
    said = said[at_once:]
    verbs = grammar(instrument, auto)
    if said and said[0] not in verbs and said[0] == keyword(instrument.settings.station):
        said = said[1:]
    if said and said[0] in ORDERS and not auto:
        raise BadInput(f"'{said[0]}' is an order to the automatic station master. Run with --auto")
    if said and said[0] == "wait":
        return Command(Action("wait", (f"{parse_wait(said[1:])}ms",)))
    action = parse_action(said, verbs)
    return Command(action, at_once or action.verb == "suspend")
