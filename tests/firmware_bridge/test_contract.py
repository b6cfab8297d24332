"""What every back end must do. Each is wired so that three outputs come back as three inputs."""

from contextlib import ExitStack

import pytest

from firmware_bridge.device import DeviceError
from tests.support import rigs
from tests.support.pi_libraries import Header, fake_lgpio, fake_rpi_gpio
from tests.support.rigs import OUTPUTS, eventually, make_rig, rig_io

LOOPS = {"bell": "sense-in", "tcf-lock": "sense-out", "tgt-lock": "plunger"}
ALL_OFF = dict.fromkeys(OUTPUTS, 0.0)
RANGE = {"low": -100, "high": 100}
PINS = dict(zip(OUTPUTS, (17, 27, 22, 23, 24, 25, 16), strict=True))


def on_modbus(device):
    volts = {"point": "io:register:0", "full-scale": 5000, **RANGE}
    inputs = {"plunger": "!io:input:2", "line-volts": volts}
    return make_rig({"io": device}, {"tgt-lock": "!io:coil:5"}, inputs)


def on_gpio(factory):
    outputs = {name: f"{'!' * (name == 'tgt-lock')}io:pin:{pin}" for name, pin in PINS.items()}
    inputs = {"sense-in": "io:pin:5", "sense-out": "io:pin:6", "plunger": "!io:pin:13"}
    volts = {"line-volts": {"point": "io:adc:3", **RANGE}}
    return make_rig({"io": {"kind": "gpio", "factory": factory}}, outputs, inputs | volts)


def on_bench(kind):
    def start(stack, folder, monkeypatch):
        served = stack.enter_context(rigs.Served(folder))
        if kind == "gpio":
            rig = served.start(on_gpio("mock"))
        else:
            server = served.server(kind)
            rig = served.start(on_modbus(rigs.device_on(server)), io=server)
        end = served.end

        def loop_back(currents, now):
            end.inputs.update({back: end.outputs[out] for out, back in LOOPS.items()})
            end.inputs["line-volts"] = 50

        end.step, end.wake = loop_back, lambda: None
        eventually(lambda: end.inputs["line-volts"] == 50)
        return rig

    return start


def on_slave(library, kind):
    def start(stack, folder, monkeypatch):
        near = far = rigs.free_port()
        if kind == "rtu":
            near, far = stack.enter_context(rigs.null_modem(folder))
        if library == "pymodbus":
            stack.enter_context(rigs.pymodbus_slave(kind, far))
        else:
            stack.enter_context(rigs.libmodbus_slave(folder, kind, far))
        return on_modbus(getattr(rigs, kind)(near))

    return start


def on_pi(factory):
    def start(stack, folder, monkeypatch):
        header = Header({5: 23, 6: 24, 13: 25})
        if factory == "lgpio":
            fake_lgpio(monkeypatch, folder, header)
        else:
            fake_rpi_gpio(monkeypatch, header)
        return on_gpio(factory)

    return start


def back_end(name, start, *needs):
    return pytest.param(start, id=name, marks=pytest.mark.needs(*needs))


@pytest.fixture(
    params=[
        back_end("bench-tcp", on_bench("tcp")),
        back_end("bench-rtu", on_bench("rtu")),
        back_end("bench-gpio", on_bench("gpio")),
        back_end("pymodbus-tcp", on_slave("pymodbus", "tcp")),
        back_end("pymodbus-rtu", on_slave("pymodbus", "rtu"), "socat"),
        back_end("libmodbus-tcp", on_slave("libmodbus", "tcp"), "gcc", "libmodbus-dev"),
        back_end("libmodbus-rtu", on_slave("libmodbus", "rtu"), "gcc", "libmodbus-dev", "socat"),
        back_end("lgpio", on_pi("lgpio")),
        back_end("rpigpio", on_pi("rpigpio")),
    ]
)
def io(request, tmp_path, monkeypatch):
    with ExitStack() as stack:
        io = stack.enter_context(rig_io(request.param(stack, tmp_path, monkeypatch)))
        io.open()
        yield io


def await_inputs(io, **wanted):
    seen = {}

    def settled():
        seen.update(io.sense(0, everything=True))
        return all(seen.get(name.replace("_", "-")) == value for name, value in wanted.items())

    eventually(settled)
    return seen


def levels(io):
    found = io.devices["io"].read_back()
    return {name: found[point] for name, point in io.rig.outputs.items()}


def test_it_opens_with_every_output_off_and_reports_every_input(io):
    assert levels(io) == {**ALL_OFF, "tgt-lock": 1.0}
    assert await_inputs(io, sense_in=0, sense_out=0, plunger=0).keys() == io.rig.inputs.keys()


def test_each_output_reaches_its_own_input_and_no_other(io):
    await_inputs(io, sense_in=0, sense_out=0, plunger=0)
    for output, back in LOOPS.items():
        for value in (1.0, 0.0):
            io.drive({**ALL_OFF, output: value})
            assert await_inputs(io, **{back: value}) == {back: value}


def test_several_outputs_change_together(io):
    io.drive(dict.fromkeys(OUTPUTS[2:], 1.0))
    await_inputs(io, sense_in=1, sense_out=1, plunger=1)
    assert [name for name, level in levels(io).items() if level] == [*OUTPUTS[2:5], "lss"]


def test_an_analogue_input_is_scaled(io):
    assert await_inputs(io, plunger=0)["line-volts"] == pytest.approx(50, abs=0.2)


def test_all_off_clears_everything(io):
    io.drive({**ALL_OFF, "line-send": 1.0, "bell": 1.0, "tgt-lock": 1.0})
    assert io.all_off() == []
    assert levels(io) == {**ALL_OFF, "tgt-lock": 1.0}


def test_an_output_that_changes_behind_our_back_is_noticed(io):
    io.devices["io"].write({io.rig.outputs["lss"]: 1.0})
    with pytest.raises(DeviceError, match="does not hold lss"):
        io.check(10_000)


def test_it_can_be_closed_twice_and_opened_again(io):
    io.drive({"bell": 1.0})
    io.close()
    io.close()
    io.open()
    assert levels(io)["bell"] == 0
    io.drive({"bell": 1.0})
    await_inputs(io, sense_in=1)
