"""The SGE door lock: what must leave the handle locked at TOL, and what must free it (§3.13)."""

from emulator.line.wire import Feed
from hil_rigs.bench_test.procedures import beats, probes
from hil_rigs.bench_test.procedures.base import (
    YES_NO,
    Check,
    Hands,
    Kit,
    Limit,
    Prompt,
    Step,
    Until,
    trial,
    vital,
)
from hil_rigs.bench_test.procedures.common import SIGNS, confirm, longest_break, watched
from hil_rigs.bench_test.procedures.sge import parts
from hil_rigs.bench_test.procedures.sge.handle import (
    ARRIVAL,
    Handle,
    give,
    usual_checks,
    yard,
)

TRAIN_BREAK_MS = 200  # the break in the wire that tells Auto TOL of a train
LOCK_LEAD = "one wire of the door lock coil"


def _lock_current(kit: Kit) -> Limit:
    make = parts.MAKES[kit.type]
    most, source = round(1.5 * 12_000 / make.lock_ohms), f"80\u00a0% of {make.lock_ma:g} mA (§3.16)"
    return Limit(0.8 * make.lock_ma, most, "mA", 0.05 * make.lock_ma, source)


def _door_lock(hands: Hands) -> None:
    handle = Handle(hands, "door-lock")
    handle.to_tol()
    handle.locked("locked-at-tol", "", "closed", "clear")
    handle.locked("one-shunt", "home-off bt home-on")
    handle.locked("home-on-shunt", "train")
    handle.locked("train-on-at", "home-off on-at home-on")
    handle.locked("train-on-both", "on-bt")
    handle.locked("home-off-holds", "home-off off-at off-bt")
    if first_time := hands.left("zr3-up") or hands.left("lock-current"):
        text = "Put the home signal's lever back. Is relay ZR3 up?"
        hands.observed("zr3-up", confirm(hands, text, "zr3 up", "home on"))
        probes.lock_current(
            hands, "lock-current", "the door lock", LOCK_LEAD, _lock_current(hands.kit), "press"
        )
        prompt = Prompt(f"Release the plunger. {probes.METER_OUT}", moves=("release",))
        hands.ask(prompt._replace(sensed=True), until=Until(beats.plunger_wire(hands), (0,), 200))
    handle.turn("closed", "released", "" if first_time else "home-on")


def _half_notch(hands: Hands) -> None:
    handle = Handle(hands, "half-notch")
    handle.turn("clear")
    handle.turn("half")
    handle.locked("half-notch", "", "closed", "clear")
    handle.locked("half-shunt", "bt")
    handle.locked("half-shunt", "home-off on-at home-on")
    handle.locked("half-shunt", "on-bt")
    handle.turn("clear", first="off-at off-bt")
    handle.turn("tol")
    handle.locked("locked-again")
    handle.locked("locked-again", "bt")
    handle.locked("wrong-way", "home-off backwards home-on")
    handle.turn("closed", first=ARRIVAL)


def _stray_shunts(hands: Hands) -> None:
    """A movement before Line Clear must not count afterwards (§3.8.7, §3.15 c)."""
    handle = Handle(hands, "stray-shunts")
    handle.to_tol(first=ARRIVAL)
    handle.locked("earlier-train")
    handle.turn("closed", first=ARRIVAL)
    handle.to_tol(first="home-off at home-on")
    handle.locked("earlier-shunt", "bt")
    handle.turn("closed", first=ARRIVAL)


def _block_back(hands: Hands) -> None:
    """Nor must one that was made under a TOL which followed no Line Clear."""
    handle = Handle(hands, "block-back")
    handle.turn("tol")
    handle.turn("clear", first="home-off at home-on")
    handle.turn("half")
    handle.turn("tol")
    handle.locked("shunt-under-tol", "bt")
    handle.turn("closed", first=ARRIVAL)


def _late_tol(hands: Hands) -> None:
    handle = Handle(hands, "late-tol")
    handle.turn("clear")
    handle.turn("tol", first="bt home-off on-at on-bt home-on")
    handle.locked("early-tol")
    handle.turn("clear", first="off-at off-bt")
    text, moves = yard(ARRIVAL)
    buzzing = Prompt(f"{text} Is the buzzer sounding?", YES_NO, moves=moves, look="buzzer on")
    beats.watch(hands, "reminder", buzzing, "yes")
    beats.watch(
        hands, "zr3-waits", Prompt("Is relay ZR3 still down?", YES_NO, look="zr3 down"), "yes"
    )
    handle.turn("tol")
    handle.turn("closed", "late-release")


def _auto_tol(hands: Hands) -> None:
    handle = Handle(hands, "auto-tol")
    handle.turn("clear")
    hands.wait(1000)
    hands.measured("auto-tol-waits", SIGNS[hands.direction("top")])
    hands.expect("top", -1, 0, 1)
    hands.feed("top", Feed.OPEN)
    hands.wait(TRAIN_BREAK_MS)
    hands.feed("top", Feed.REST)
    hands.wait(500)
    hands.measured("auto-tol-sends", SIGNS[hands.direction("top")])
    prompt = Prompt("Is the buzzer sounding?", YES_NO, look="buzzer on")
    beats.watch(hands, "auto-tol-buzzer", prompt, "yes", typed_first=False)
    handle.turn_unseen("closed", "auto-tol-turns-back")
    hands.measured("auto-tol-holds", SIGNS[hands.direction("top")])
    handle.turn_unseen("tol", "auto-tol-turns-on")
    handle.locked("auto-tol-locked")
    handle.turn("closed", first=ARRIVAL)
    give(hands, "clear")
    since, text = hands.now(), "Shunt the first-vehicle track. Clear the track."
    beats.beat(hands, beats.beat_after(text, "track fvt occupied", "wait 600", "track fvt clear"))
    hands.measured("auto-tol-break", longest_break(hands.flow("bottom", since)))


def _stays(title: str, clause: str) -> Check:
    return trial(f"{title}, the handle stays at", clause, "tol")


_HALF_NOTCH = {
    "half-notch": _stays("As soon as TOL shows", "§3.15.1(a)"),
    "half-shunt": _stays("At the half notch, before the train has arrived", "§3.13"),
    "locked-again": _stays("At TOL after the next Line Clear", "§3.8.7"),
    "wrong-way": _stays("After a movement in the wrong direction", "§3.15(c)"),
}
_STRAY_SHUNTS = {
    "earlier-train": _stays("After a whole movement at Line Closed", "§3.8.7"),
    "earlier-shunt": _stays("After half a movement at Line Closed, and the rest at TOL", "§3.8.7"),
}
_BLOCK_BACK = {"shunt-under-tol": _stays("After half a movement during an earlier TOL", "§3.8.7")}
_LATE_TOL = {
    "early-tol": _stays("While a train that came during Line Clear is still arriving", "§3.13"),
    "reminder": trial("The buzzer sounds if a train arrives before TOL is given", "§3.13", "yes"),
    "zr3-waits": trial("Relay ZR3 picks up only at TOL", "§3.15.1(b)", "yes"),
    "late-release": trial("After a late TOL the handle goes to", "§3.13", "closed"),
}
_ANNEXURE = "S22 annexure"
_AUTO_TOL = {
    "auto-tol-waits": trial("Until a train leaves, the instrument sends", _ANNEXURE, "minus"),
    "auto-tol-sends": trial(
        "After a break in the current, the instrument sends", _ANNEXURE, "plus"
    ),
    "auto-tol-buzzer": trial("On Auto TOL the buzzer sounds", _ANNEXURE, "yes"),
    "auto-tol-turns-back": trial(
        "On Auto TOL the handle can still be turned to", _ANNEXURE, "closed"
    ),
    "auto-tol-holds": trial(
        "On Auto TOL, even at Line Closed, the instrument sends", _ANNEXURE, "plus"
    ),
    "auto-tol-turns-on": trial("On Auto TOL the handle then goes to", _ANNEXURE, "tol"),
    "auto-tol-locked": _stays("After Auto TOL and a turn to TOL", _ANNEXURE),
    "auto-tol-break": trial(
        "A train breaks the line for", _ANNEXURE, Limit(200, 1000, "ms", 0, "")
    ),
}


def steps(kit: Kit) -> list[Step]:
    door_lock = {
        "locked-at-tol": _stays("Before the train arrives", "§3.21"),
        "one-shunt": _stays("After a shunt of only one track", "§3.15(c)"),
        "home-on-shunt": _stays("After a movement with the home signal on", "§3.13"),
        "train-on-at": _stays("With the train on track AT", "§3.15(c)"),
        "train-on-both": _stays("With the train on both tracks", "§3.15(c)"),
        "home-off-holds": _stays("With the home signal still off", "§3.19"),
        "zr3-up": vital("The train's arrival picks up relay ZR3", "§3.19", "yes"),
        "lock-current": vital("The door lock's current, at 20 °C", "§3.16", _lock_current(kit)),
        "released": trial("After the train has arrived, the handle goes to", "§3.19", "closed"),
    }
    every = [
        Step("door-lock", "The door lock and its release", _door_lock, door_lock),
        Step("half-notch", "The half notch", _half_notch, _HALF_NOTCH),
        Step(
            "stray-shunts", "Shunts that must not count as an arrival", _stray_shunts, _STRAY_SHUNTS
        ),
        Step("block-back", "A shunt during a block back", _block_back, _BLOCK_BACK),
        Step("late-tol", "An arrival before TOL", _late_tol, _LATE_TOL),
        *[Step("auto-tol", "Auto TOL", _auto_tol, _AUTO_TOL)] * kit.auto_tol,
    ]
    return [watched(s._replace(checks={**s.checks, **usual_checks(s.name)})) for s in every]
