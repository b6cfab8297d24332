"""The tables of a rig file: every key, its limits and its default."""

from collections.abc import Collection
from typing import Annotated, Any, ClassVar

from pydantic import AfterValidator, BeforeValidator, Field

from emulator.actions import MAX_NUMBER
from emulator.families import TYPES
from emulator.live.signals import Timing
from emulator.settings import CHOICES, MAX_VOLTS
from emulator.text import keyword, unknown
from wiring.document import Table

_USUAL = Timing()
DRIVERS = ("relay", "uln2803", "direct")
RETURNS = ("earth", "metallic")
WAIVABLE = ("address", "boot", "driver", "line-current", "polling", "spi")


def one_of(what: str, choices: Collection[str]) -> BeforeValidator:
    def check(value: Any) -> str:
        word = ("on" if value else "off") if isinstance(value, bool) else keyword(str(value))
        if word not in choices:
            raise ValueError(unknown(what, value, choices))
        return word

    return BeforeValidator(check)


def _printable(text: str) -> str:
    if not text.strip() or any(ord(letter) < 32 or 127 <= ord(letter) < 160 for letter in text):
        raise ValueError("this must be one line of text, and not empty")
    if "\ufffd" in text:
        raise ValueError("these letters are in an unknown code page. Save the file as UTF-8")
    return text.strip()


Name = Annotated[str, Field(max_length=60), AfterValidator(_printable)]
Address = Annotated[str, Field(max_length=250), AfterValidator(_printable)]
Volts = Annotated[float, Field(ge=0, le=MAX_VOLTS)]
TcpPort = Annotated[int, Field(ge=1, le=65535)]


class InstrumentTable(Table):
    type: Annotated[str, one_of("type", TYPES)]
    station: Name = "A"
    far_station: Name | None = None
    area: Annotated[str, one_of("area", CHOICES["area"])] = "non-re"
    line_volts: Volts | None = None
    local_volts: Volts = 12.0
    polarity: Annotated[str, one_of("polarity", CHOICES["polarity"])] = "normal"
    tokens: int = Field(default=16, ge=0)
    first_token: int | None = Field(default=None, ge=1, le=MAX_NUMBER - 100)
    token_class: Annotated[str, one_of("class", CHOICES["class"])] = Field(
        default="a", alias="class"
    )
    lss: Annotated[str, one_of("lss", CHOICES["lss"])] = "electrical"
    allow_misleading_faults: bool = False
    auto_tol: Annotated[str, one_of("auto-tol", CHOICES["auto-tol"])] = "off"


class TimingTable(Table):
    settle_ms: int = Field(default=_USUAL.settle_ms, ge=1, le=100)
    debounce_ms: int = Field(default=_USUAL.debounce_ms, ge=0, le=50)
    operate_delay_ms: int = Field(default=_USUAL.operate_delay_ms, ge=0, le=200)
    realtime_priority: int | None = Field(default=None, ge=1, le=99)
    shared_clock: TcpPort | None = None


class BenchTable(Table):
    """[test]: what `test` and `selftest` need to know of the bench."""

    line_ohms: float = Field(default=0.0, ge=0, le=10_000)
    dummy_ohms: float | None = Field(default=None, gt=0, le=10_000)


class LineTable(Table):
    return_by: Annotated[str, one_of("return", RETURNS)] = Field(default="earth", alias="return")


class CheckTable(Table):
    """[check]: rules whose failures are meant, and become warnings."""

    waive: list[Annotated[str, one_of("rule", WAIVABLE)]] = Field(default_factory=list)


class DeviceTable(Table):
    outputs: ClassVar[tuple[str, ...]]  # the kinds of point that it has, by use
    digital: ClassVar[tuple[str, ...]]
    analogue: ClassVar[tuple[str, ...]]

    kind: Annotated[str, AfterValidator(keyword)]
    poll_ms: int = Field(default=2, ge=1, le=1000)


class GpioTable(DeviceTable):
    outputs = ("pin", "pwm")
    digital = ("pin",)
    analogue = ("adc",)

    factory: Annotated[str, one_of("factory", ("lgpio", "rpigpio", "mock"))] = "lgpio"
    chip: int | None = Field(default=None, ge=0, le=999)
    pwm_hz: int = Field(default=200, ge=10, le=10_000)
    adc_select: int = Field(default=0, ge=0, le=1)


class ModbusTable(DeviceTable):
    outputs = ("coil", "holding")
    digital = ("input", "coil")
    analogue = ("register", "holding")

    profile: Annotated[str, AfterValidator(keyword)] = "generic"
    unit: int = Field(default=1, ge=1, le=255)
    timeout_ms: int = Field(default=250, ge=10, le=10_000)
    retries: int = Field(default=1, ge=0, le=3)
    timed_pulses: bool = True  # where the profile has them
    watchdog_ms: int | None = Field(default=None, ge=100, le=60_000)  # as set in the module


class TcpTable(ModbusTable):
    host: Address
    port: TcpPort = 502


class RtuTable(ModbusTable):
    port: Address
    unit: int = Field(default=1, ge=1, le=247)
    baud: int = Field(default=9600, ge=1200, le=1_000_000)
    parity: Annotated[str, one_of("parity", ("none", "even", "odd"))] = "none"
    stop_bits: int = Field(default=1, ge=1, le=2)
    local_echo: bool = False


class BridgeTable(DeviceTable):
    outputs = ("pin", "pwm", "tone")
    digital = ("pin", "tone")
    analogue = ("adc",)

    port: Address
    poll_ms: int = Field(default=1, ge=1, le=1000)  # it pushes its changes, so this is unused
    timeout_ms: int = Field(default=400, ge=10, le=10_000)


class PointTable(Table):
    """The long form of a point, for those that need more than an address."""

    point: str
    low: float | None = None
    high: float | None = None
    full_scale: int | None = Field(default=None, ge=1, le=65535)
    duty: float = Field(default=1.0, gt=0, le=1)
    max_on_ms: int | None = Field(default=None, ge=0, le=65535)
    driver: Annotated[str, one_of("driver", DRIVERS)] | None = None
    coil_ohms: float | None = Field(default=None, ge=0.1, le=1_000_000)


DEVICE_KINDS: dict[str, type[DeviceTable]] = {
    "gpio": GpioTable,
    "modbus-tcp": TcpTable,
    "modbus-rtu": RtuTable,
    "bridge": BridgeTable,
}
