"""Fault runs. `make soak` runs them at length, and prints what they counted."""

import gc
import os
import random
import resource
import signal
import sqlite3
import sys
import time
from contextlib import closing
from itertools import count

import pytest

from emulator.live.end import Memory
from hil_rigs.journal.codec import decode_with
from tests.support.pairs import Pair
from tests.support.rigs import device_on, make_rig
from tests.support.running import Section, lineclear
from tests.support.stepped import stepped

LONG = bool(os.environ.get("LINECLEAR_SOAK"))
KILLS, TRAINS, EXCHANGES = (200, 10_000, 30) if LONG else (8, 60, 2)
CALL, INDISTINCT = "hears 1 (call attention)", "hears indistinct beats"


class Railway(Section):
    """Trains run to and fro, led only by what the two journals say."""

    def __init__(self, folder):
        super().__init__(folder)
        self.trains, self.sender, self.receiver = 0, "A", "B"
        self.carried = None

    def query(self, station, statement):
        path = self.rigs[station].with_suffix(".data") / "journal.sqlite"
        with closing(sqlite3.connect(path)) as database:
            return database.execute(statement).fetchall()

    def state(self, station):
        ((text,),) = self.query(station, "SELECT memory FROM memory")
        return decode_with(Memory, text, self.bench.rig_ends[station].rig.instrument).mechanism

    def next_move(self):
        """Each is safe to give again, in case a kill swallowed it."""
        sending, receiving = self.state(self.sender), self.state(self.receiver)
        arrived = self.carried in (receiving.jaw, *receiving.magazine.tokens())
        if self.carried is None and sending.issued is None:
            self.tell(self.sender, "ask")
        elif self.carried is None and not sending.line_clear_used:
            self.tell(self.sender, "track fvt occupied")
        elif self.carried is None:
            self.carried = sending.issued
        elif sending.fvt_occupied:
            self.tell(self.sender, "track fvt clear")
        elif not arrived:
            self.tell(self.receiver, f"insert number={self.carried.number}")
        elif sending.handle == receiving.handle == "closed":
            self.trains, self.carried = self.trains + 1, None
            self.sender, self.receiver = self.receiver, self.sender

    def audit(self):
        a, b = self.state("A"), self.state("B")
        held = [token for s in (a, b) for token in (*s.magazine.tokens(), s.jaw) if token]
        out = {s.issued for s in (a, b) if s.issued} - set(held)
        assert sorted(token.number for token in (*held, *out)) == list(range(1, 33))
        assert len(out) <= 1
        for station, state in (("A", a), ("B", b)):
            kept = self.query(station, "SELECT kind, text, value FROM events ORDER BY id")
            told = iter(kept)
            assert all(e.event in told for e in self.entries if e.station == station)
            handles = [value for kind, _, value in kept if kind == "handle"]
            assert state.handle == ["closed", *handles][-1]
            issued = sum(kind == "token-out" for kind, _, _ in kept)
            doubts = sum(kind == "doubt" for kind, _, _ in kept)
            assert (
                0 <= issued - self.bench.rig_ends[station].operations["token-release"] <= doubts + 1
            )


@pytest.mark.long
def test_kills_at_random_points_gain_no_token_lose_none_and_forget_nothing(tmp_path):
    chance = random.Random(4)
    with Railway(tmp_path) as railway:
        for _ in range(KILLS):
            for _ in range(chance.randint(1, 4)):
                railway.next_move()
                railway.wait(chance.randint(1, 9000))
            for _ in range(chance.randrange(30)):  # so that the kill may fall in mid-scan
                railway.bench.serve()
            victim = chance.choice("AB")
            railway.end(victim, signal.SIGKILL)
            railway.audit()
            railway.start(victim)
        passed, deadline = railway.trains, railway.bench.now + 600_000
        while railway.trains == passed:
            assert railway.bench.now < deadline
            railway.next_move()
            railway.wait(5000)
        railway.audit()
        assert railway.bench.take_hazards() == []
        doubts = len(railway.told("A", "doubt") + railway.told("B", "doubt"))
    assert all(lineclear("replay", rig).returncode == 0 for rig in railway.rigs.values())
    print(f"\n{KILLS} kills over {railway.trains} trains; {doubts} fell during a token's release")


def test_a_full_disk_stops_the_daemon_safely_and_loses_nothing(tmp_path):
    with Railway(tmp_path) as railway:
        railway.tell("A", "ask").until("B", "handle", "tcf")
        process = railway.daemons["A"].process
        resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (1024, 1024))
        with pytest.raises(Exception, match=r"cannot write the journal.*Make room"):
            railway.until("A", "token-out")
        assert railway.end("A", signal.SIGTERM) == 3
        assert (railway.on("A"), railway.bench.rig_ends["A"].operations["token-release"]) == (
            set(),
            0,
        )
        assert "handle closed, tokens 16" in railway.start("A")
        railway.until("A", "token-out")


def exchange(served, run):
    """The far end beats once; the station master must answer with one beat."""
    for volts, ms in ((12, 200), (0, 25_000)):
        served.send_from_far(volts)
        run.run(min(ms, 3000))
        run.idle(max(0, ms - 3000))


def test_a_stepping_wall_clock_changes_nothing_but_the_dates(served, tmp_path, monkeypatch):
    rig = make_rig({"io": device_on(server := served.server("tcp"))})
    steps = count()
    monkeypatch.setattr(time, "time", lambda: 1.7e9 + 86_400 * 365 * (next(steps) % 3 - 1))
    with stepped(served, served.start(rig, io=server), tmp_path, auto=True) as run:
        for _ in range(3):
            exchange(served, run)
    assert (served.end.operations["line-send"], run.console.told("lost")) == (3, [])


# TCP waits out its time-out for a lost reply, and one of 50 ms would make the beat indistinct.
@pytest.mark.parametrize(("kind", "timeout_ms"), [("tcp", 30), ("rtu", 100)])
def test_late_doubled_corrupt_and_echoed_replies_never_become_a_beat(
    served, tmp_path, kind, timeout_ms
):
    chance, harmed, owed = random.Random(5), [], []
    server = served.server(kind)
    rig = make_rig({"io": device_on(server, **{"timeout-ms": timeout_ms, "retries": 3})})

    def tamper(request, reply):
        late, owed[:] = b"".join(owed), []
        if late or chance.random() > 0.01:
            return late + reply
        harmed.append(harm := chance.choice(["late", "doubled", "corrupt", "echoed"]))
        owed.extend([reply] * (harm == "late"))
        # TCP has its own checksum, so what a gateway can get wrong is the frame's number.
        corrupt = reply[:1] + bytes([reply[1] ^ 0x40]) + reply[2:]
        return {"late": b"", "doubled": reply * 2, "corrupt": corrupt, "echoed": request + reply}[
            harm
        ]

    rounds = EXCHANGES
    with stepped(served, served.start(rig, io=server), tmp_path, auto=True) as run:
        server.tamper = tamper
        for _ in range(rounds):
            exchange(served, run)
        server.tamper = lambda request, reply: reply
    # Two lost replies in a row blind the line. A beat at such a time must go unanswered.
    operated, doubted = served.end.operations, run.console.told("heard").count(INDISTINCT)
    assert (operated["bell"], operated["tgt-lock"]) == (rounds, 0)
    assert operated["line-send"] == run.console.told("heard").count(CALL) == rounds - doubted
    assert doubted <= min(len(run.console.told("blind")), rounds // 30)
    assert harmed
    print(f"\n{kind}: {len(harmed)} bad replies in {rounds} exchanges; {doubted} indistinct")


def test_memory_stays_flat_over_many_trains():
    pair = Pair("neale-ball auto=both")
    one_way = "A ask; A track fvt occupied; A track fvt clear; B insert; expect A handle closed"
    back = one_way.translate(str.maketrans("AB", "BA"))

    def blocks_after(trains):
        for _ in range(trains // 2):
            pair.do(one_way, back, "expect A tokens 16").entries.clear()
        gc.collect()
        sys._clear_type_cache()
        return sys.getallocatedblocks()

    warm = blocks_after(40)
    grown = blocks_after(TRAINS) - warm
    assert grown < 10
    print(f"\n{TRAINS} trains; memory grew by {grown} blocks, from {warm}")
