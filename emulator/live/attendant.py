"""A station that takes typed commands one after another, and whose working can be suspended."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from emulator.actions import Action
from emulator.bell.hand import free_at
from emulator.causes import OTHER, Cause
from emulator.errors import Refused
from emulator.events import Event
from emulator.line.wire import Current, Feed
from emulator.live import suspension
from emulator.live.books import Books
from emulator.live.clerk import Beats, Clerk
from emulator.live.commands import Command
from emulator.live.custody import Custody
from emulator.live.paperwork import REGISTER_VERBS, TOKEN_VERBS
from emulator.master.rulebook import View
from emulator.station import Station
from emulator.timing import earliest, running

MOST_QUEUED = 10_000
_BY_COMMAND = "by command"


class Standing(NamedTuple):
    queue: tuple[Command, ...] = ()
    unfinished: tuple[Action, ...] = ()  # begun, and acknowledged once the motion is over
    paused_until: int | None = None
    suspended: str = ""
    lost: str = ""
    known: bool = True
    quitting: bool = False


class Attendant:
    def __init__(
        self,
        station: Station[Any],
        standing: Standing,
        may_mislead: bool,
        books: Books | None = None,
    ) -> None:
        self._may_mislead = may_mislead
        self.station, self.instrument, self.standing = station, station.instrument, standing
        self.clerk = Clerk(station, books or Books())
        self._custody = Custody(station, self.clerk, self._suspend_for)

    @property
    def stopped(self) -> str:
        """Why working is suspended, or nothing."""
        return self.standing.lost or self.standing.suspended

    @property
    def view(self) -> View:
        view = {**self.station.view, "suspended": self.stopped}
        return view if self.standing.known else {**view, "handle": "unknown", "tokens": "unknown"}

    def feeds(self) -> Sequence[Feed]:
        if self.stopped:
            return [Feed.REST] * len(self.instrument.wires)
        return self.instrument.feeds(self.station.state)

    def wake(self) -> int | None:
        if self.stopped:
            return earliest(self.instrument.wake(self.station.state), self.standing.paused_until)
        return earliest(self.station.wake(), self.clerk.wake(), self.standing.paused_until)

    def step(self, currents: Sequence[Current], now: int) -> None:
        if self.stopped:
            self.station.sense([Current(0.0)] * len(currents), now)
            return
        self.station.step(currents, now)
        self.clerk.watch_plunger(now)
        if self.clerk.token_taken:
            self.clerk.token_taken = False
            self._custody.warn_if_few(now)
        if alarm := self.station.view["alarm"]:
            self._tell("alarm", f"ALARM: {alarm}", now)
            self._suspend(alarm, OTHER, now)

    def obey(self, commands: Sequence[Command], now: int) -> bool:
        """Take new commands, get on with old ones, and say whether another step is needed."""
        for command in commands:
            self._take(command, now)
        standing = self.standing
        waiting = standing.queue or standing.unfinished or standing.paused_until is not None
        return bool((waiting and self._work_queue(now)) or commands)

    def _set(self, **changes: Any) -> None:
        self.standing = self.standing._replace(**changes)

    # Commands

    def _take(self, command: Command, now: int) -> None:
        if command.at_once:
            self._begin(command.action, now)
        elif len(self.standing.queue) < MOST_QUEUED:
            self._set(queue=(*self.standing.queue, command))
        else:
            self.station.refuse(command.action, f"{MOST_QUEUED:,} commands are waiting", now)

    def _work_queue(self, now: int) -> bool:
        """Acknowledge what is over, begin what is next, and say whether anything was begun."""
        begun = False
        self._set(paused_until=running(self.standing.paused_until, now))
        while self.standing.paused_until is None and (self.stopped or not self.station.busy):
            for action in self.standing.unfinished:
                self._acknowledge(action, now)
            self._set(unfinished=())
            if not self.standing.queue or self.standing.quitting:
                break
            action, free = self.standing.queue[0].action, free_at(self.station.hand)
            if action.verb == "bell" and now < free:
                self._set(paused_until=free)
            else:
                self._set(queue=self.standing.queue[1:])
                self._begin(action, now)
                begun = True
        return begun

    def _begin(self, action: Action, now: int) -> None:
        try:
            accepted = self._carry_out(action, now)
        except Refused as reason:
            accepted = self.station.refuse(action, reason, now)
        if accepted:
            self._set(unfinished=(*self.standing.unfinished, action))

    def _carry_out(self, action: Action, now: int) -> bool:
        """Say whether the command is to be acknowledged."""
        match action:
            case Action("lost", (why,)):
                self._lose(why, now)
            case Action("found"):
                self._set(lost="")
                outcome = "still suspended" if self.standing.suspended else "resumed"
                self._tell("reconnected", f"the rig answers again, and working is {outcome}", now)
            case Action("wait", (time,)):
                self._set(paused_until=now + int(time.removesuffix("ms")))
            case Action("status"):
                shown = ", ".join(f"{name} {self.view[name]}" for name in self.instrument.shown)
                faults = [f"fault {name}" for name in self.instrument.faults_in(self.station.state)]
                self._tell(
                    "status", "; ".join([shown, *faults, *["suspended"] * bool(self.stopped)]), now
                )
            case Action("reasons"):
                for event in suspension.listed(self.instrument.rulebook.causes):
                    self.station.tell(event, now)
            case Action("quit"):
                self._set(quitting=True)
            case _:
                return self._work(action, now)
        return False

    def _work(self, action: Action, now: int) -> bool:
        match action:
            case Action("suspend", (cause, *detail)):
                self._suspend_for(cause, "".join(detail), now)
            case Action("suspend"):
                self._suspend(self.standing.suspended or _BY_COMMAND, "", now)
            case Action(verb) if verb in REGISTER_VERBS or verb in TOKEN_VERBS:
                self._keep_books(action, now)
            case Action("resume"):
                self._resume(action, now)
            case Action("fault" | "mend"):
                self._damage(action, now)
            case _:
                if self.stopped:
                    raise Refused(f"working is suspended: {self.stopped}")
                if action.verb == "insert":
                    self._custody.check_insert(action)
                return self.station.command(action, now)
        return False

    def _keep_books(self, action: Action, now: int) -> None:
        """Paperwork goes on while working is suspended, and is over as soon as it is written."""
        if action.verb in REGISTER_VERBS:
            self.clerk.enter(action, bool(self.stopped), now)
        elif self.standing.known:
            self._custody.carry_out(action, bool(self.standing.suspended), now)
        else:
            raise Refused(f"the instrument's tokens are not known. {self.how_to_resume()}")
        self._acknowledge(action, now)

    def _acknowledge(self, action: Action, now: int) -> None:
        self._tell("done", f"done: {action}", now, str(action))

    def _damage(self, action: Action, now: int) -> None:
        name, mend = action.args[0], action.verb == "mend"
        if len(action.args) > 1:
            raise Refused("a daemon cannot damage a wire. Type it at 'lineclear simulate'")
        if not (mend or self._may_mislead) and self.instrument.faults[name].misleading:
            raise Refused(
                "it could send a current that misleads a real instrument. If none is connected, "
                "or you accept that, set allow-misleading-faults = true under [instrument]"
            )
        self.station.damage(name, mend, now)

    def review_faults(self, now: int) -> None:
        """On a start: say what is still broken, and mend what the rig no longer allows."""
        for name in self.instrument.faults_in(self.station.state):
            barred = self.instrument.faults[name].misleading and not self._may_mislead
            self.station.damage(name, barred, now)

    def open_books(self, now: int) -> None:
        """A register that begins under a suspension says so in its first entry."""
        if self.standing.suspended and not self.clerk.books.entries:
            text = f"the register is opened with working suspended: {self.standing.suspended}"
            self._tell("suspended", f"{text}. {suspension.PAPER}", now, "unknown")

    # Suspension

    def _lose(self, why: str, now: int) -> None:
        self._let_go(now)
        self._set(lost=why)
        text = f"working is suspended: {why}. {suspension.PAPER}. It resumes when the rig is back"
        self._tell("lost", text, now)

    def _suspend_for(self, cause: str, detail: str, now: int) -> None:
        self._suspend(suspension.why(self.instrument.rulebook.causes[cause], detail), cause, now)

    def _suspend(self, why: str, cause: str, now: int) -> None:
        """Causes add up, so that a slight one cannot hide one that needs signal staff."""
        self._let_go(now)
        earlier, causes = self.standing.suspended, self.clerk.books.causes
        if earlier in ("", _BY_COMMAND):
            self._set(suspended=why)
        elif cause and cause not in causes:
            self._set(suspended=f"{earlier}; {why}")
        if cause and cause not in causes:
            self.clerk.amend(causes=(*causes, cause))
        text = f"working is suspended: {why}. {self.how_to_resume()}"
        self._tell("suspended", text, now, cause or "command")

    @property
    def _causes(self) -> list[Cause]:
        known = self.instrument.rulebook.causes
        return [known.get(name, known[OTHER]) for name in self.clerk.books.causes]

    def _let_go(self, now: int) -> None:
        self.station.power_cut(now)
        self.clerk.beats = Beats()
        for action in self.standing.unfinished:
            self.station.refuse(action, "working was suspended before it was over", now)
        self._set(unfinished=())

    def how_to_resume(self) -> str:
        return f"{suspension.PAPER}. {self._next_step()}"

    def _next_step(self) -> str:
        if self.standing.known and self.clerk.books.unphased:
            return (
                "Only signal staff may authorise resuming, once the instrument is back in phase "
                "(R4.14(ii)). Type phase, or token-restored N, and then: resume by=signal-staff"
            )
        if self.standing.known:
            return suspension.who_resumes(self._causes)
        count = " tokens=N" if self.instrument.capacity else ""
        positions = "|".join(self.instrument.positions)
        return f"Find out how the section stands, then type: resume {positions}{count}"

    def _resume(self, action: Action, now: int) -> None:
        if self.standing.lost:
            raise Refused(f"the rig must answer first: {self.standing.lost}")
        if not self.standing.suspended:
            raise Refused("working is not suspended")
        positions = [word for word in action.args if word in self.instrument.positions]
        tokens, by_staff = action.option("tokens"), action.option("by") == suspension.STAFF
        if len(positions) != 1 and (positions or tokens or not self.standing.known):
            raise Refused(f"one position is needed. {self._next_step()}")
        if suspension.needs_staff(self._causes) and not by_staff:
            raise Refused(f"the station masters may not. {suspension.who_resumes(self._causes)}")
        if self.clerk.books.unphased and not positions:
            raise Refused(f"the instrument is out of phase. {self._next_step()}")
        if positions:
            self._place(positions[0], tokens, now)
        self.station.power_cut(now)
        self._set(suspended="", known=True)
        self.clerk.amend(causes=(), unphased=())
        handle = self.station.view["handle"]
        who = "on the authority of signal staff" if by_staff else "by the station master"
        self._tell("resumed", f"working is resumed {who}, with the handle at {handle}", now, handle)

    def _place(self, position: str, tokens: str | None, now: int) -> None:
        before = self.station.state
        state = self.instrument.placed(position, None if tokens is None else int(tokens))
        self.station.replace(self.instrument.keeping_faults(state, before))
        if self.instrument.capacity:
            self._custody.recount(self.instrument.token_numbers(before), now)

    def _tell(self, kind: str, text: str, now: int, value: str = "") -> None:
        self.station.tell(Event(kind, text, value), now)
