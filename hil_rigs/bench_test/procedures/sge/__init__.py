"""The bench test of the SGE instrument: §3.15.1, §3.19 and §3.21.

The rig's bottom wire feeds the instrument's top needle, and its top wire takes the commutator.
"""

from emulator.line.wire import Feed
from hil_rigs.bench_test.procedures import leads, probes, readings
from hil_rigs.bench_test.procedures.base import Hands, Kit, Procedure, Prompt
from hil_rigs.bench_test.procedures.common import do
from hil_rigs.bench_test.procedures.sge import door_lock, line, parts, signal

RESTORE = Prompt(
    "Put in the station master's key. Put both signal levers back. Clear every track. "
    "With the plunger in, turn the handle to Line Closed. If the handle is locked, lift the door "
    "lock's armature with a finger. Reset the door lock, as the arrival of a train does.",
    moves=("restore",),
)


def check_rig(hands: Hands) -> None:
    first = leads.TAKE_OFF
    if "bottom-ma" in hands.kit.has:
        do(hands, f"{first} {leads.meter_between('bottom')}", "join bottom")
        leads.zero_inputs(hands)
        leads.send_into_short(hands, "bottom", Feed.PLUS)
        leads.expect_flow(hands, "bottom", -1, "with bottom joined to earth and sending")
        leads.check_volts(hands, "bottom", leads.measure_lead(hands, "bottom"))
        hands.feed("bottom", Feed.REST)
        first = "Disconnect the meter."
    _join(hands, first, "bottom", "top", {Feed.REST: 0, Feed.MINUS: -1, Feed.PLUS: 1})
    if not hands.kit.electrified:
        first = "Undo the last connection."
        _join(hands, first, "bottom", "bell", {Feed.REST: 0, Feed.PLUS: 1})
        _join(hands, first, "bell", "top", {Feed.PLUS: 1})


def _join(hands: Hands, first: str, sender: str, sensor: str, flows: dict[Feed, int]) -> None:
    """Two line resistors in series would leave an optocoupler too little current."""
    bridged = sensor == "top" and "top-ma" not in hands.kit.has and hands.kit.line_ohms > 0
    where = "terminal, so that the top lead's line resistor is left out" if bridged else "lead"
    text = (
        f"{first} Join the rig's {sender} lead to the rig's {sensor} {where}. "
        "Keep all the other leads apart."
    )
    do(hands, text, f"join {sender} {sensor}{' directly' * bridged}")
    for feed, direction in flows.items():
        hands.feed(sender, feed)
        doing = f"with {sender} joined to {sensor} and set to {feed}"
        leads.expect_flow(hands, sensor, direction, doing)
    if (sender, sensor) == ("bottom", "top") and hands.kit.auto_tol:
        leads.expect_break(hands, sensor, door_lock.TRAIN_BREAK_MS)
    if {f"{sender}-ma", f"{sensor}-ma"} <= hands.kit.has and sender == "bottom":
        true, own = (abs(leads.steady_reading(hands, f"{w}-ma")) for w in (sender, sensor))
        leads.agree(hands, f"{sensor}-ma", true, own, by="bottom-ma")
    hands.feed(sender, Feed.REST)


def procedure(kit: Kit) -> Procedure:
    steps = [*parts.steps(kit), *line.steps(kit), *signal.steps(kit), *door_lock.steps(kit)]
    steps = [*sorted(steps, key=lambda step: step.live), readings.sealing_step("§3.19")]
    bell = "Connect the rig's bell lead to the instrument's bell terminal."
    if kit.electrified:
        bell = f"{probes.TONE_LEADS} Do not connect the filters."
    connect = probes.connecting(
        kit,
        "Connect the rig's bottom lead to the instrument's top line terminal. "
        "Connect the rig's top lead to the instrument's bottom line terminal. "
        f"Connect the rig's earth lead to the instrument's earth terminal. {bell}",
        door_lock.LOCK_LEAD,
        RESTORE.text,
    )
    return Procedure(parts.MAKES[kit.type].name, 7, check_rig, RESTORE, steps, connect)
