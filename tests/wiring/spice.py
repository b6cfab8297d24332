"""One wire of a design, turned part for part into an ngspice deck."""

import re
import subprocess

from wiring.design import design_of
from wiring.design.line import line_net
from wiring.design.netlist import GROUND

# Typical figures, and not the makers' own models.
MODELS = """
.model led D(IS=2.2e-14 N=1.8 RS=3)
.model rectifier D(IS=1e-8 N=1.7 RS=0.03)
.model npn NPN(IS=1e-14 BF=150)
"""


class Deck:
    """Relays that are not in `on` are at rest. The far end is a battery behind a resistance."""

    def __init__(self, rig, wire, on=(), far=(0, 0), duty=None, reversed_battery=False):
        self.design = design = design_of(rig)
        self._on, self._nodes = {*on, "supply"}, {}
        self.back = "earth" if rig.return_by == "earth" else f"{wire.name}.return"
        self._nodes[self.back] = self._nodes[GROUND] = "0"  # that they are apart is tested apart
        self._duty, self._sign, self.lines = duty, -1 if reversed_battery else 1, []
        sheets = [s for s in design.sheets if re.match(rf"The {wire.name}[ -]", s.title)]
        self.symbols = [symbol for sheet in sheets for symbol in sheet.symbols]
        for index, symbol in enumerate(self.symbols):
            self._add(index, symbol)
        for rail in design.rails - {GROUND}:
            self.lines += [f"V{self.node(rail)} {self.node(rail)} 0 {3.3 if '3V3' in rail else 5}"]
        self.lines += [
            f"Vfar far 0 {far[0]}",
            f"Rfar far {self.node(line_net(wire))} {far[1] or 1e-3}",
        ]
        self._solve()

    def node(self, net):
        return self._nodes.setdefault(net, f"n{len(self._nodes)}")

    def volts(self, net):
        return self._found.get(self.node(net), 0.0)

    @property
    def inward_ma(self):
        return -1000 * self._found["vfar#branch"]

    def across(self, symbol):
        return self.volts(symbol.pins[0][1]) - self.volts(symbol.pins[1][1])

    def amps(self, symbol):
        if symbol.shape == "led":
            return self._found[f"v{self.symbols.index(symbol)}#branch"]
        return self.across(symbol) / self.design.parts[symbol.ref].value

    def shaped(self, *shapes):
        return [symbol for symbol in self.symbols if symbol.shape in shapes]

    def led_ma(self, signal):
        (ref,) = (s.ref for s in self.shaped("box") if ("4 OUT", signal) in s.pins)
        return 1000 * self.amps(next(s for s in self.shaped("led") if s.ref == ref))

    def _add(self, i, symbol):
        part, nodes = self.design.parts[symbol.ref], [self.node(net) for _, net in symbol.pins]
        a, b, *third = nodes * (1 + (len(nodes) == 1))
        on = part.label in self._on
        self.lines += {
            **dict.fromkeys(("resistor", "trimmer", "fuse"), (f"R{i} {a} {b} {part.value}",)),
            "diode": [f"D{i} {a} {b} rectifier"],
            "led": [f"V{i} {a} m{i} 0", f"D{i} m{i} {b} led"],
            "battery": [f"V{i} {b} {a} {self._sign * part.value}"],
            "make": [f"R{i} {a} {b} 0.05"] * on,
            "break": [f"R{i} {a} {b} 0.05"] * (not on),
            "changeover": [f"R{i} {a} {third[0] if on and third else b} 0.05"],
            "capacitor": [],
            "terminal": [],
        }.get(symbol.shape) or self._chip(i, symbol, part.label)

    def _chip(self, i, symbol, label):
        pin = {name.split()[-1]: self.node(net) for name, net in symbol.pins}
        if label in ("2N3904", "TIP122"):
            lower = f"Q{i}b {pin['C']} m{i} {pin['E']} npn"
            if label == "TIP122":
                return [f"Q{i} {pin['C']} {pin['B']} m{i} npn", lower]
            return [f"Q{i} {pin['C']} {pin['B']} {pin['E']} npn"]
        if label in ("MCP6001", "LM358"):
            swing = f"V({pin['V+']},{pin['V-']})*(0.5+atan(2e3*V({pin['IN+']},{pin['IN-']}))/pi)"
            return [f"B{i} {pin['OUT']} {pin['V-']} V={swing}"]
        if label == "7805":
            return [
                f"B{i} {pin['OUT']} {pin['GND']} V=5*tanh(max(V({pin['IN']},{pin['GND']}),0)/5)"
            ]
        if label == "PC817C" and "C" in pin:  # the mean of a saturated switch
            level = f"{self._duty or 0}*max(V({pin['C']},m{i})-0.15,0)"
            minus = next(s.pins[2][1] for s in self.symbols if s.pins[0][0] == "1 IN")
            return [f"E{i} m{i} 0 {self.node(minus)} 0 1", f"B{i} {pin['E']} m{i} V={level}"]
        if label == "AMC1200" and "VINP" in pin:
            ends = f"{pin['VINP']} {pin['VINN']}"
            return [f"R{i} {ends} 28k", f"E{i} {symbol.ref} 0 {ends} 8"]
        if label == "AMC1200":
            halves = {"OUTP": "+", "OUTN": "-"}.items()
            return [
                f"B{i}{n} {pin[n]} 0 V=V({pin['VDD2']})/2{s}V({symbol.ref})/2" for n, s in halves
            ]
        return []

    def _solve(self):
        control = ".options rshunt=1e9\n.control\nop\nprint all\n.endc\n.end\n"
        deck = "\n".join(["rig", *self.lines, MODELS, control])
        done = subprocess.run(["ngspice", "-b", "-n"], input=deck, capture_output=True, text=True)
        self._found = {n: float(v) for n, v in re.findall(r"(?m)^(\S+) = (\S+)$", done.stdout)}
        assert "vfar#branch" in self._found, done.stdout + done.stderr
