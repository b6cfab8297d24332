"""How a station master works Neale's instrument (R4.28), by bell and needle alone."""

from emulator.actions import Action
from emulator.bell.codes import (
    ATTENTION,
    CANCEL,
    ENTERING,
    IS_LINE_CLEAR,
    OUT_OF_SECTION,
    TESTING,
)
from emulator.bell.ear import Heard
from emulator.errors import Refused
from emulator.master.rulebook import Desk, Rulebook, Task, Tasks, View, answer, call, do, note

_CLOSING = (OUT_OF_SECTION, CANCEL)

# What to do with the handle on a prolonged beat: (code, needle, handle, we asked) -> position.
_TURNS = {
    (IS_LINE_CLEAR, "right", "closed", False): "tcf",
    (IS_LINE_CLEAR, "left", "closed", True): "tgt",
    (IS_LINE_CLEAR, "left", "check", True): "tgt",
    **{
        (code, "right", handle, asked): "closed"
        for code in _CLOSING
        for handle in ("tcf", "tgt")
        for asked in (False, True)
    },
}


class NealeRulebook(Rulebook):
    failure_clause = "R4.29"

    def order(self, verb: str, view: View) -> Tasks:
        if verb == "cancel":
            return _cancel(view)
        if view["handle"] not in ("closed", "check"):
            raise Refused("the section is not closed yet")
        if view["indicator"] == "red":
            raise Refused("there is no token in the instrument (R4.29(7))")
        line_clear = (call(IS_LINE_CLEAR, hold=True), call(ATTENTION))
        if verb == "test":
            return (call(TESTING), *line_clear, do("insert"), call(CANCEL, hold=True))
        return (call(ATTENTION), *line_clear, do("lss on"), do("lss off"))

    def prepare(self, view: View) -> Action | None:
        if view["key"] == "in" and view["handle"] == "check":
            return Action.of("turn closed")
        return super().prepare(view)

    def while_held(self, code: str, desk: Desk) -> Action | None:
        asked = desk.awaiting == IS_LINE_CLEAR
        to = _TURNS.get((code, desk.view["needle"], desk.view["handle"], asked))
        if to is None or (desk.obstructed and to != "closed"):
            return None
        return Action("turn", (to,))

    def wrong(self, heard: Heard, desk: Desk) -> str:
        """The deflections of the note to R4.28(i), and R4.2(ix)."""
        expected = _expected_needle(heard, desk)
        if expected is None or desk.needle in (expected, "centre"):
            return ""
        return f"the needle went {desk.needle}, and should have gone {expected}"

    def reply(self, heard: Heard, desk: Desk) -> Tasks:
        handle = desk.view["handle"]
        if heard.code == IS_LINE_CLEAR and handle == "tcf":
            return (answer(heard.code, hold=True),)
        if heard.code == IS_LINE_CLEAR and (heard.prolonged or handle == "tgt"):
            return (note("cannot give line clear: the handle did not go to Train Coming From"),)
        if heard.code == IS_LINE_CLEAR:
            return (note("line clear needs the last beat prolonged"), answer(heard.code))
        if heard.code in _CLOSING and heard.prolonged:
            if handle != "closed":
                return (note("cannot close the section: the handle did not turn (R4.29(18))"),)
            return (answer(heard.code, hold=True), do("key out"))
        return (answer(heard.code),)

    def achieved(self, task: Task, view: View) -> Tasks | None:
        if not task.hold:
            return ()
        if task.code == IS_LINE_CLEAR:
            return () if view["handle"] == "tgt" else None
        if task.code in _CLOSING:
            return (do("key out"),) if view["handle"] == "closed" else None
        return ()

    def notice(self, before: View, view: View) -> Tasks:
        if _token_is_in(view) and not (before and _token_is_in(before)):
            unused = view["handle"] == "tgt" and view["line-clear"] == "unused"
            closing = call(CANCEL if unused else OUT_OF_SECTION, hold=True)
            return (do("lss on"), call(ATTENTION), closing)
        if before.get("line-clear") == "unused" and view["line-clear"] == "used":
            return (do("lss on"), call(ATTENTION), call(ENTERING))
        return ()


def _cancel(view: View) -> Tasks:
    if view["line-clear"] == "used":
        raise Refused("the train has entered the section, and its token with it")
    if view["handle"] == "tcf":
        raise Refused("line clear is cancelled by the station that asked for it")
    token = () if view["issued"] == "none" else (do("insert"),)
    return (do("lss on"), call(ATTENTION), *token, call(CANCEL, hold=True))


def _token_is_in(view: View) -> bool:
    """A token has been put in here, and the handle has yet to be closed."""
    turned = view["handle"] in ("tcf", "tgt")
    return turned and (view["jaw"] == "token" or view["commutator"] == "normal")


def _expected_needle(heard: Heard, desk: Desk) -> str | None:
    closed = desk.view["handle"] == "closed"
    if heard.code == IS_LINE_CLEAR:
        return "left" if desk.awaiting == IS_LINE_CLEAR else "right"
    if heard.code == CANCEL:  # it is also the error signal, and the way out of a line clear unused
        return "right" if heard.prolonged and not closed else None
    if heard.code == OUT_OF_SECTION:
        return "right" if heard.prolonged or not desk.obstructed else None
    return "right" if closed and desk.awaiting != heard.code else None
