"""Trials of Neale's handle that the rig can see, so that nothing has to be typed.

A turning handle breaks the rig's current for a moment: the jerk. Afterwards the polarity of a beat
shows where the commutator is. The technician is asked only when those two do not agree.
"""

from emulator.line.wire import Feed
from hil_rigs.bench_test.procedures import beats
from hil_rigs.bench_test.procedures.base import (
    SEEN,
    TIMED_OUT,
    YES_NO,
    CannotGoOn,
    Check,
    Hands,
    Prompt,
    Until,
    trial,
)
from hil_rigs.bench_test.procedures.common import (
    FEEDS,
    LEAST_BREAK_MS,
    confirm,
    longest_break,
    repeated,
    so_often,
)

TCF, TGT, NONE = 1, -1, 0  # the lock that a current is meant to lift
NAMES = {"closed": "Line Closed", "tcf": "Train Coming From", "tgt": "Train Going To"}
LOCKS = {lock: f"{NAMES[lock]} ({lock.upper()})" for lock in ("tcf", "tgt")}
_WHERE = "Where is the handle now?"
_JERK = Until("line", (0,), LEAST_BREAK_MS)
_TRYING_MS, _PATIENCE_MS = 4000, 12_000
_FINISH_MS = {TCF: 1500, TGT: 3000}  # after the jerk, for a slow hand to get there
_MOST_MISSED_JERKS = 3


def own(hands: Hands) -> int:
    """The polarity that the instrument should send with its commutator normal (§2.26)."""
    return -1 if hands.found.get("polarity") == "reverse" else 1


def feed_for(hands: Hands, lock: int) -> Feed:
    return FEEDS[-lock * own(hands)]


def send(hands: Hands, lock: int) -> None:
    hands.feed("line", feed_for(hands, lock))
    hands.wait(100 * bool(lock))  # for the current to rise


def usual_checks(step: str) -> dict[str, Check]:
    """For the turns and beats of a step that have no check of their own."""
    return {
        f"{step}-turns": trial("In the step's other turns, the handle is free", "§2.13", "yes"),
        f"{step}-beats": trial("The step's other beats have the right polarity", "§2.17", "yes"),
    }


class Handle:
    """Follows the handle and the commutator through one round, from Line Closed."""

    def __init__(self, hands: Hands, step: str) -> None:
        self.hands, self._step = hands, step
        self.at, self.commutator = "closed", "normal"
        self._jerked_on: int | None = None  # the current that was flowing at the last jerk

    def sends(self, check: str = "", text: str = "", *moves: str) -> bool:
        """Take a beat, and say whether it was as the commutator should be."""
        found = self._beat(beats.beat_after(text, *moves))
        self._note(check, "beats", found, self.commutator, measured=True)
        return found == self.commutator

    def turn(self, to: str, check: str = "", sends: str = "", jerk: str = "") -> None:
        """On the right current, and at the first try."""
        hands, lock = self.hands, _lock_for(to)
        send(hands, lock)
        since, flowing = hands.now(), hands.direction("line") != 0
        text = (
            f"Turn the handle to {NAMES[to]}. If it does not turn at the first try, "
            "answer with its position."
        )
        prompt = self._trying(text, to, f"turn {to}")
        answer = hands.ask(prompt, until=_JERK if flowing else None)
        hands.wait(_FINISH_MS[lock] * (answer == SEEN))
        if jerk and flowing and answer in (SEEN, to):
            self._note_jerk(jerk, since)
        send(hands, NONE)
        self._arrive(to, answer, check, sends)

    def turn_when_freed(self, to: str, no_beat: str, wrong: str, sends: str = "") -> None:
        """The technician keeps trying while the rig sends nothing, the wrong current and the right.

        A prompt turn on the right current is the control: it shows that the hand was trying.
        """
        hands, lock = self.hands, _lock_for(to)
        hands.pulse("line", feed_for(hands, lock), 300)  # a beat that is over must free nothing
        text = (
            f"Give one beat. Then try to turn the handle to {NAMES[to]}. "
            "Try again every second, until it turns."
        )
        prompt = self._trying(text, to, "beat", f"keep turn {to}")._replace(
            rig="The rig will send nothing, then one polarity, and then the other."
        )
        if not self._sees_jerks or beats.beat(hands, prompt).answer != SEEN:
            self.stays(to, NONE, no_beat)
            self.stays(to, -lock, wrong)
            self.turn(to, sends=sends)
            return
        began_at = hands.now()
        answer, sent, waited_ms = self._offer(prompt, lock)
        if answer == SEEN and sent == lock:
            for check in (no_beat, wrong):
                hands.measured(check, self.at if waited_ms <= _TRYING_MS else None)
        elif (answer := self._moved_too_soon(to, answer, no_beat, wrong, began_at)) == self.at:
            hands.measured(no_beat, None)  # the hand may not have been trying
            self.turn(to, sends=sends)
            return
        self._arrive(to, answer, "", sends)

    def stays(self, to: str, lock: int, check: str) -> None:
        """A refusal that the rig cannot see."""
        send(self.hands, lock)
        text = f"Try to turn the handle to {NAMES[to]}. {_WHERE}"
        prompt = self._trying(text, to, f"turn {to}", "wait 1500")
        position = self.hands.ask(prompt._replace(sensed=False))
        send(self.hands, NONE)
        self.hands.observed(check, position)
        if position != self.at:
            raise CannotGoOn

    def held_at_notch(self, lock: int, check: str, times: int) -> None:
        """It must not even start onward, since that would break the line."""
        send(self.hands, lock)
        text = (
            f"Try {so_often(times)} to turn the handle further, to {NAMES['tgt']}. "
            "Does the check notch hold the handle still every time?"
        )
        moves = repeated(["turn tgt", "wait 1500"], times)
        held = self.hands.ask(Prompt(text, YES_NO, moves=moves, look="refused")) == "yes"
        send(self.hands, NONE)
        position = self.at if held else self.where("tgt")
        loose = position == self.at and not held
        self.hands.observed(check, "not held fast" if loose else position, times)
        if position != self.at:
            raise CannotGoOn

    def held_by_key(self, to: str, check: str, key: str, verb: str) -> None:
        """On the current that would free it, with a key out, between two beats."""
        hands, lock = self.hands, _lock_for(to)
        text = (
            f"Give one beat. Take out {key}. Then try to turn the handle to {NAMES[to]}. "
            "Try again every second, until the next instruction."
        )
        prompt = self._trying(text, to, "beat", f"{verb} out", f"keep turn {to}")
        prompt = prompt._replace(rig="The rig will send the current that frees the handle.")
        answer = beats.beat(hands, prompt).answer
        send(hands, lock)
        if answer == SEEN and self._sees_jerks and hands.direction("line"):
            answer = hands.ask(prompt, until=_JERK, ms=_TRYING_MS + 2000)
        else:
            text = f"Check that {key} is out. Try to turn the handle to {NAMES[to]}. {_WHERE}"
            again = self._trying(text, to, f"{verb} out", f"turn {to}")
            answer = hands.ask(again._replace(sensed=False))
        hands.wait(_FINISH_MS[lock] * (answer == SEEN))
        send(hands, NONE)
        if answer in (TIMED_OUT, self.at) and self.sends("", f"Put back {key}.", f"{verb} in"):
            hands.measured(check, self.at)
            return
        hands.observed(check, answer if answer in NAMES else self.where(to))
        raise CannotGoOn

    def where(self, to: str) -> str:
        return self.hands.ask(Prompt(_WHERE, self._places(to), look="handle"))

    @property
    def _sees_jerks(self) -> bool:
        return self.hands.found.get("jerk") == self.hands.found.get("beats") == "seen"

    def _offer(self, prompt: Prompt, lock: int) -> tuple[str, int, int]:
        """Gives the answer, the current that it came on, and how long that had been flowing."""
        hands = self.hands
        for sent in (NONE, -lock, lock):
            send(hands, sent)
            since, until = hands.now(), _JERK if sent and hands.direction("line") else None
            answer = hands.ask(prompt, until=until, ms=_PATIENCE_MS if sent == lock else _TRYING_MS)
            if answer != TIMED_OUT:
                break
        waited_ms = hands.now() - since
        if answer == SEEN and self.at != "closed" and hands.kit.electrified:
            send(hands, TGT)  # as a filter does when the jerk makes it ring; the handle must close
        hands.wait(_FINISH_MS[lock] * (answer == SEEN))
        send(hands, NONE)
        self._jerked_on = sent if answer == SEEN else None
        return answer, sent, waited_ms

    def _moved_too_soon(self, to: str, answer: str, no_beat: str, wrong: str, since: int) -> str:
        """With no jerk on either current, a handle that has moved did so on none."""
        hands = self.hands
        position = self.where(to) if answer in (SEEN, TIMED_OUT) else answer
        if position == self.at:
            return position
        if self._jerked_on is not None:
            hands.observed(wrong, position)
        elif hands.blind(since) and not self._missed_too_many():
            hands.measured(no_beat, None)
            return position
        else:
            hands.observed(no_beat, position)
        raise CannotGoOn

    def _missed_too_many(self) -> bool:
        """A rig that is often blind cannot go on excusing a jerk that never comes."""
        missed = int(self.hands.found.get("missed-jerks", 0)) + 1
        self.hands.found["missed-jerks"] = str(missed)
        return missed >= _MOST_MISSED_JERKS

    def _note_jerk(self, check: str, since: int) -> None:
        hands = self.hands
        hands.trace("line", since, plot="The jerk, as the handle turns")
        if (ms := longest_break(hands.flow("line", since))) >= _JERK.ms:
            hands.found["jerk"] = "seen"
        elif hands.blind(since) and not self._missed_too_many():
            hands.measured(check, None)
            return
        hands.measured(check, ms)

    def _arrive(self, to: str, answer: str, check: str, sends: str) -> None:
        if answer in (SEEN, to):
            self.commutator = "normal" if to == "closed" else "reversed"
            found = self._beat(beats.beat_after("Check that the handle is in its slot."))
            position = to if found == self.commutator or answer == to else self.where(to)
            if position == to:
                self._note(sends, "beats", found, self.commutator, measured=True)
        else:
            position = answer
        self._note(check, "turns", position, to, measured=answer == SEEN)
        if position != to:
            raise CannotGoOn
        self.at = to

    def _beat(self, prompt: Prompt) -> str:
        hands = self.hands
        while not (heard := beats.beat(hands, prompt)).sign:
            text = "The rig received no beat. Did you press the plunger?"
            if hands.found.get("beats") == "none" or confirm(hands, text, "did") == "yes":
                hands.found.setdefault("beats", "none")
                return "nothing"
        if heard.answer != SEEN and hands.direction("line"):
            return "sending with no beat"
        return "normal" if heard.sign == own(hands) else "reversed"

    def _note(self, check: str, kind: str, found: str, wanted: str, measured: bool) -> None:
        note = self.hands.measured if measured else self.hands.observed
        note(check or f"{self._step}-{kind}", found if check or found != wanted else "yes")

    def _trying(self, text: str, to: str, *moves: str) -> Prompt:
        return Prompt(text, self._places(to), moves=moves, look="handle", sensed=True)

    def _places(self, to: str) -> tuple[str, ...]:
        return ("closed", "tcf") if "tcf" in (to, self.at) else ("closed", "check", "tgt")


def _lock_for(to: str) -> int:
    return TGT if to == "tgt" else TCF
