"""The register as JSON, CSV and a page to print. In each, what a user typed stays text."""

from functools import cache
from importlib.resources import files
from itertools import groupby
from typing import Any

from jinja2 import Environment, StrictUndefined, Template

from hil_rigs.register.book import Entry, Register
from wiring.sheets import csv_text

# How each form begins, so that an earlier copy can be told from a file that must be left alone.
OPENINGS = {"html": "<!DOCTYPE html><!-- lineclear register -->", "csv": "\ufeffstation,number,"}


def as_json(register: Register) -> dict[str, Any]:
    entries = [
        {**entry._asdict(), "time": entry.time.isoformat(timespec="minutes")}
        for entry in register.entries
    ]
    return {**register._asdict(), "notices": list(register.notices), "entries": entries}


def as_csv(register: Register) -> str:
    rows: list[list[object]] = [["station", *Entry._fields]]
    for _, entry in register.lines():
        row = {**entry._asdict(), "time": f"{entry.time:%Y-%m-%d %H:%M}"}
        row["sent"], row["received"] = (_not_a_date(row[way]) for way in ("sent", "received"))
        rows.append([register.station, *row.values()])
    return csv_text(rows)


def _not_a_date(code: str) -> str:
    """A spreadsheet would turn 6-1 into the sixth of January."""
    return code.replace("-", " pause ")


def as_html(register: Register) -> str:
    days = [
        (day, [entry for _, entry in lines])
        for day, lines in groupby(register.lines(), key=lambda line: line[0])
    ]
    return _page().render(r=register, days=days)


@cache
def _page() -> Template:
    jinja = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    return jinja.from_string(files("hil_rigs.register").joinpath("page.html").read_text("utf-8"))


FORMS = {"html": as_html, "csv": as_csv}
