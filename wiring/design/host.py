"""The rig's devices as parts: what each terminal is called, and how a signal reaches it."""

from wiring.design.netlist import GROUND, LOCAL, REGULATED, Design
from wiring.design.values import nearest
from wiring.loads import profile_of
from wiring.points import Point
from wiring.rig import Rig
from wiring.tables import BridgeTable, GpioTable, RtuTable

PULL_OHMS = 10_000
# The header position of GPIO 0, 1, 2 and so on.
_HEADER = (27, 28, 3, 5, 7, 29, 31, 26, 24, 21, 19, 23, 32, 33)
_HEADER_ON = (8, 10, 36, 11, 12, 35, 38, 40, 15, 16, 18, 22, 37, 13)
_LED_AMPS, _LED_VOLTS = 0.005, 1.2


def gpio_name(number: int) -> str:
    return f"GPIO{number} (pin {(*_HEADER, *_HEADER_ON)[number]})"


class Host:
    def __init__(self, design: Design, rig: Rig) -> None:
        self.design, self.rig = design, rig
        self.relays: dict[str, str] = {}  # the relay that each output works
        self.coil_supply = self.line_coil_supply = LOCAL
        used = dict.fromkeys(p.device for p in (*rig.outputs.values(), *rig.inputs.values()))
        self.refs = {name: design.part("A", *self._title(name), apart=True) for name in used}
        self._converters: dict[str, str] = {}

    def is_module(self, point: Point) -> bool:
        return profile_of(self.rig, point.device) is not None

    def logic(self, device: str) -> tuple[str, float]:
        """The rail that its inputs must not exceed, and its volts."""
        table = self.rig.devices[device]
        if isinstance(table, GpioTable | BridgeTable):
            name, volts = ("3V3", 3.3) if isinstance(table, GpioTable) else ("5V", 5.0)
            return f"{name}.{self.refs[device]}", volts
        return REGULATED, 5.0

    def terminal(self, point: Point, net: str, suffix: str = "") -> None:
        ref, table = self.refs[point.device], self.rig.devices[point.device]
        name = f"{point.kind} {point.address}"
        if isinstance(table, GpioTable) and point.kind == "adc":
            ref, name = self._converter(point.device), f"{point.address + 1} CH{point.address}"
        elif isinstance(table, GpioTable):
            name = gpio_name(point.address)
        elif isinstance(table, BridgeTable):
            pin = point.address + 14 * (point.kind == "adc")
            name = f"D{pin}" if pin < 14 else f"A{pin - 14}"
        self.design.draw(ref, "terminal", (name + suffix, net))

    def sinks(self, point: Point, net: str) -> None:
        """A module's output joins a net to 0V."""
        profile = profile_of(self.rig, point.device)
        if profile and profile.contacts:
            self.terminal(point, net, " NC" if point.active_low else " NO")
            self.terminal(point, GROUND, " COM")
        else:
            self.terminal(point, net)

    def lights(self, signal: str, name: str) -> str:
        """An optocoupler that is lit while an output is on, and dark if its pin floats."""
        design, point = self.design, self.rig.outputs[signal]
        rail, volts = self.logic(point.device)
        sinking = self.is_module(point) or point.active_low
        anode, cathode = (rail, signal) if sinking else (signal, GROUND)
        design.resistor(anode, f"{name}.led", nearest((volts - _LED_VOLTS) / _LED_AMPS))
        ref = design.part("U", "PC817C optocoupler", "PC817C")
        design.draw(ref, "led", ("1 A", f"{name}.led"), ("2 K", cathode))
        return ref

    def senses(self, signal: str) -> str:
        """Wire an input, and return the net that makes it true by being joined to 0V."""
        design, point = self.design, self.rig.inputs[signal]
        rail, _ = self.logic(point.device)
        if not self.is_module(point):
            design.resistor(rail, signal, PULL_OHMS)
        self.terminal(point, signal)
        if point.active_low != self.is_module(point):  # a module reads a closed contact as 1
            return signal
        base = f"{signal}.not"
        design.resistor(rail, base, PULL_OHMS)
        pins = ("B", base), ("C", signal), ("E", GROUND)
        design.chip("2N3904", "NPN transistor", *pins, letter="Q")
        return base

    def power(self) -> None:
        design = self.design
        design.sheet("Supplies")
        if REGULATED in design.nets():
            pins = ("1 IN", LOCAL), ("3 OUT", REGULATED), ("2 GND", GROUND)
            design.chip("7805", "regulator, on a small heat sink", *pins)
            design.capacitor(LOCAL, GROUND, 0.33)
            design.capacitor(REGULATED, GROUND, 0.1)
        for device in self.refs:
            self._power(device)

    def _power(self, device: str) -> None:
        design, table, (rail, _) = self.design, self.rig.devices[device], self.logic(device)
        design.rails.add(rail)
        if isinstance(table, GpioTable):
            pins = [("3V3 (pin 1)", rail), ("GND (pin 6)", GROUND)]
        elif isinstance(table, BridgeTable):
            pins = [("5V", rail), ("GND", GROUND)]
        else:
            pins = [("V+", LOCAL), ("GND", GROUND)]
            profile = profile_of(self.rig, device)
            pins += [] if profile and profile.contacts else [("I/O ground", GROUND)]
        if isinstance(table, RtuTable):
            pins += self._bus(table)
        if device in self._converters and isinstance(table, GpioTable):
            spi = {"13 CLK": 11, "12 DOUT": 9, "11 DIN": 10, "10 CS": 8 - table.adc_select}
            nets = {name: f"{self.refs[device]}.{name.split()[1]}" for name in spi}
            pins += [(gpio_name(number), nets[name]) for name, number in spi.items()]
            supply = ("16 VDD", rail), ("9 DGND", GROUND), ("15 VREF", rail), ("14 AGND", GROUND)
            design.draw(self._converters[device], "box", *supply, *nets.items())
        design.draw(self.refs[device], "box", *pins)

    def _bus(self, table: RtuTable) -> list[tuple[str, str]]:
        ports = [t.port for t in self.rig.devices.values() if isinstance(t, RtuTable)]
        pins = [(name, f"rs485-{ports.index(table.port) + 1}.{name}") for name in "AB"]
        if pins[0][1] not in self.design.nets():
            what = "USB to RS-485 adapter, isolated, with a twisted pair"
            self.design.draw(self.design.part("A", what, "RS-485", apart=True), "box", *pins)
        return pins

    def _converter(self, device: str) -> str:
        if device not in self._converters:
            self._converters[device] = self.design.part("U", "MCP3008 converter", "MCP3008")
        return self._converters[device]

    def _title(self, device: str) -> tuple[str, str]:
        if profile := profile_of(self.rig, device):
            return f"{profile.title} [{device}]", "module"
        if isinstance(self.rig.devices[device], BridgeTable):
            return f"Arduino Nano, on USB, with the bridge's firmware [{device}]", "Nano"
        return f"Raspberry Pi 3, 4 or 5, with its own supply [{device}]", "Pi"
