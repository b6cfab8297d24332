"""Captures as lineclear, an oscilloscope and a spreadsheet save them."""

from pathlib import Path

import pytest

from emulator.errors import BadInput
from hil_rigs.scope.capture import load_capture, parse_capture
from hil_rigs.scope.decoder import heard

ROWS = [(0, {"line-ma": 0}), (100, {"line-ma": 24.5}), (300, {"line-ma": 0})]


def test_a_stored_capture_of_a_virtual_instrument_is_still_heard():
    capture = load_capture(Path(__file__).parents[1] / "stored/capture-1.csv")
    assert (heard(capture), capture.notes["simulated"]) == (["2"], "yes")


@pytest.mark.parametrize(
    "text",
    [
        "time-ms,line-ma\n0,0\n100,24.5\n300,0",
        "line-ma,remarks,time-ms\n0,,0\n24.5,a beat,100\n0,,300",
        "Bench 2, Tuesday\n\nTime (s);Line mA;\n0;0;\n;;\n0,1;24,5;\n0,3;0;",
        '"# type = neale-ball",\n"time-ms"\t"line-ma"\n0\t0\n1e2\t24.5 mA\n\u0969\u0966\u0966\t0',
    ],
)
def test_it_is_read_however_it_was_saved(text):
    assert parse_capture(text).rows == ROWS


def test_the_family_and_area_follow_from_the_columns():
    settings = parse_capture("time-ms,top-ma,tone-in\n0,0,0").settings
    assert (settings.type[:3], settings.electrified) == ("sge", True)


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("", "c.csv: this is not a capture"),
        ("time-ms,line-ma\n", "c.csv: there are no readings"),
        ("# format = 2\ntime-ms,line-ma\n0,0", "c.csv:1: this release reads format = 1"),
        ("# type = neal\ntime-ms,line-ma\n0,0", "c.csv:1: unknown type 'neal'"),
        ("time,line-ma\n0,0", "c.csv:1: the time's heading must be time-ms or time-s"),
        ("time-ms,line-am\n0,0", "c.csv:1: unknown column 'line-am'. Did you mean 'line-ma'"),
        ("time-ms,line-ma,line-ma\n0,0,0", "c.csv:1: there are two columns"),
        ("time-ms,line-volts\n0,0", "c.csv:1: no column gives a current"),
        ("time-ms,line-ma\n0,0\n5,24,5", "c.csv:3: this row has 3 values"),
        ("time-ms;line-ma\n0;0\n1.672;24,5", "c.csv:3: the point in time-ms's '1.672' is not"),
        ("time-ms\tline-ma\n0\t0\n7.000\t24,5", "c.csv:3: the point in time-ms's '7.000' is not"),
        ("time-ms,line-ma\n9,0\n5,0", "c.csv:3: this time is before"),
        ("time-ms,line-ma\n0,nan", "c.csv:2: line-ma must be a number"),
        (
            "time-ms,line-ma\n0,25-",
            "c.csv:2: line-ma must be a number from -100000 to 100000 mA, and '25-' ends",
        ),
        ("time-ms,sense-in\n0,25", "c.csv:2: sense-in must be 0 or 1"),
    ],
)
def test_a_mistake_is_named_with_its_line(text, complaint):
    with pytest.raises(BadInput) as error:
        parse_capture(text, "c.csv")
    assert str(error.value).startswith(complaint)
