"""The zero and gain of a rig's analogue inputs, kept in the rig's data folder."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from pydantic import BaseModel, Field, ValidationError

from emulator.errors import BadInput
from hil_rigs.journal.store import data_folder
from wiring.files import read_text
from wiring.rig import MAX_BYTES, Rig
from wiring.writing import Earlier, Output, write

_FILE_NAME = "calibration.json"


class Correction(BaseModel):
    point: str  # with its scale: a rewired input is not calibrated
    zero: float = Field(allow_inf_nan=False)
    gain: float = Field(gt=0, allow_inf_nan=False)


class Comparison(NamedTuple):
    """What an input read, and the true value at that time by the builder's meter."""

    reading: float
    true: float


def slope(zero: float, comparisons: Sequence[Comparison]) -> float:
    """How far the reading moves from its zero for each true unit, by least squares."""
    moved = sum((each.reading - zero) * each.true for each in comparisons)
    return moved / sum(each.true**2 for each in comparisons)


def fit(zero: float, comparisons: Sequence[Comparison], point: str = "") -> Correction:
    """`zero` is the reading with nothing flowing. `commission` compares at 25 mA, each way."""
    return Correction(point=point, zero=round(zero, 3), gain=round(1 / slope(zero, comparisons), 4))


class Calibration(BaseModel):
    format: int = 1
    date: str = ""
    resistor_ohms: float = 0
    by_meter: bool = False  # if not, it rests on line-volts and dummy-ohms
    inputs: dict[str, Correction] = Field(default_factory=dict)

    def corrected(self, signal: str, value: float) -> float:
        correction = self.inputs.get(signal)
        return value if correction is None else (value - correction.zero) * correction.gain

    def __str__(self) -> str:
        gains = ", ".join(f"{name} gain {each.gain:.3f}" for name, each in self.inputs.items())
        how = "against a meter, " * self.by_meter
        made = f"{self.date[:10]}, {how}on {self.resistor_ohms:g} Ω: {gains}"
        return made if self.inputs else "none, so the analogue inputs use the rig file's values"


def undoing(errors: Mapping[str, tuple[float, float]]) -> Calibration:
    """What a true meter would give, for inputs whose gains and zeros are known."""
    inputs = {
        n: Correction(point="", zero=zero, gain=1 / gain) for n, (gain, zero) in errors.items()
    }
    return Calibration(by_meter=True, inputs=inputs)


def wiring_of(rig: Rig, signal: str) -> str:
    point = rig.inputs.get(signal)
    return f"{point} {tuple(point.scale or ())}" if point else ""


def load_calibration(folder: Path, rig: Rig) -> Calibration:
    path = folder / _FILE_NAME
    if not path.exists():
        return Calibration()
    try:
        found = Calibration.model_validate_json(read_text(path, MAX_BYTES))
    except ValidationError:
        raise BadInput(
            "cannot be read. Remove it, and run lineclear commission", str(path)
        ) from None
    found.inputs = {n: each for n, each in found.inputs.items() if each.point == wiring_of(rig, n)}
    return found


def calibration_for_daemon(data: Path, rig: Rig) -> Calibration:
    """It is saved in the rig's own folder, even if a daemon is given another with --data."""
    own = data_folder(Path(rig.document.source))
    return load_calibration(own if (own / _FILE_NAME).exists() else data, rig)


def save_calibration(folder: Path, calibration: Calibration) -> None:
    text = calibration.model_dump_json(indent=2) + "\n"
    write(folder / _FILE_NAME, Output(text, '{\n  "format": ', _earlier))


def _earlier(there: str) -> Earlier | None:
    return Earlier(keep=False) if '\n  "resistor_ohms": ' in there else None
