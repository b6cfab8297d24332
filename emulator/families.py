"""The one place that knows every type of instrument."""

from typing import Any

from emulator.instrument import Instrument
from emulator.neale.instrument import Neale
from emulator.settings import Settings

TYPES: dict[str, type[Neale]] = {
    "neale-ball": Neale,
    "neale-tablet": Neale,
}


def build(settings: Settings) -> Instrument[Any]:
    return TYPES[settings.type](settings)
