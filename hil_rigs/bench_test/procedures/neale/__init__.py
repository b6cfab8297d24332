"""The bench test of Neale's instrument: §2.33.1, §2.35, §2.35.1, R4.23 and R4.28(iii)."""

from emulator.line.wire import Feed
from hil_rigs.bench_test.procedures import leads, probes, readings
from hil_rigs.bench_test.procedures.base import Hands, Kit, Procedure, Prompt
from hil_rigs.bench_test.procedures.common import do
from hil_rigs.bench_test.procedures.neale import line, parts, working

# The rig makes a jerk of its own first. One that could not see it would blame the instrument.
_USUAL_JERK_MS = 60  # assumed

RESTORE = Prompt(
    "Put all the keys and tokens in the instrument. Turn the handle to Line Closed. If the handle "
    "is locked, lift the lock's armature with a finger. Put the last stop signal's lever back. "
    "Clear the track.",
    moves=("restore",),
)


def check_rig(hands: Hands) -> None:
    joining = "Join the rig's line lead to the rig's earth lead."
    if "line-ma" in hands.kit.has:
        joining = leads.meter_between("line")
    do(hands, f"{leads.TAKE_OFF} {joining}", "join line")
    leads.zero_inputs(hands)
    for feed, direction in ((Feed.REST, 0), (Feed.MINUS, 1), (Feed.PLUS, -1)):
        leads.send_into_short(hands, "line", feed)
        leads.expect_flow(hands, "line", direction, f"with line joined to earth and set to {feed}")
    leads.expect_break(hands, "line", _USUAL_JERK_MS)
    leads.check_volts(hands, "line", leads.measure_lead(hands, "line"))
    hands.feed("line", Feed.REST)


def procedure(kit: Kit) -> Procedure:
    steps = [*parts.steps(kit), *line.steps(kit), *working.steps(kit)]
    steps = [*sorted(steps, key=lambda step: step.live), readings.sealing_step("§2.35")]
    tone = f" {probes.TONE_LEADS} Do not connect the filter." * kit.electrified
    connect = probes.connecting(
        kit,
        "Connect the rig's line lead to the instrument's line terminal. Connect the rig's earth "
        f"lead to the instrument's earth terminal.{tone}",
        line.LOCK_LEAD,
        RESTORE.text,
    )
    make = "Neale's ball token" if kit.type == "neale-ball" else "Neale's tablet token"
    return Procedure(make, 10, check_rig, RESTORE, steps, connect)
