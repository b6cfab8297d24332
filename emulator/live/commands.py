"""What can be typed at a running daemon: the scenario verbs, and a few of its own."""

from typing import Any, NamedTuple

from emulator.actions import Action, Grammar, Verb, parse_action
from emulator.damage import Damage, parse_damage, places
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
        "fault": Verb("break a part: fault NAME. 'lineclear faults' lists them"),
        "mend": Verb("mend it: mend NAME"),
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
    if said and said[0] in ("fault", "mend"):
        return Command(_damage(said[0], said[1:], instrument))
    action = parse_action(said, verbs)
    return Command(action, at_once or action.verb == "suspend")


def _damage(verb: str, said: list[str], instrument: Instrument[Any]) -> Action:
    """This end's own name may be left out. A wire's fault keeps its place, for the bench."""
    if said and said[0] in places(instrument):
        return Action.of(parse_damage(verb, said, instrument).step())
    if len(said) > 1 and said[0] == keyword(instrument.settings.station):
        said = said[1:]
    elif len(said) > 1 and said[0] in ("a", "b"):
        raise BadInput(f"only this end's own parts can be reached from here. Write: {verb} NAME")
    if not said:
        raise BadInput(f"write: {verb} NAME. 'lineclear faults' lists them")
    return Action(verb, (parse_damage(verb, ["a", *said], instrument).name,))


def wire_damage(action: Action, instrument: Instrument[Any]) -> Damage | None:
    on_wire = action.verb in ("fault", "mend") and len(action.args) > 1
    return parse_damage(action.verb, action.args, instrument) if on_wire else None
