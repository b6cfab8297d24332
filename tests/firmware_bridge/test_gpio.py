import sys
from pathlib import Path

import pytest

from firmware_bridge.device import DeviceError
from tests.support.pi_libraries import Header, fake_lgpio, fake_rpi_gpio, install
from tests.support.rigs import OUTPUTS, make_rig, rig_io

RELAYS = {name: f"!pi:pin:{pin}" for name, pin in zip(OUTPUTS, range(17, 24), strict=True)}
SENSORS = {"sense-in": "!pi:pin:5", "sense-out": "pi:pin:6"}


def pi(factory="lgpio", outputs=None, inputs=None, **device):
    devices = {"pi": {"kind": "gpio", "factory": factory, **device}}
    return make_rig(devices, RELAYS | (outputs or {}), SENSORS | (inputs or {}))


@pytest.fixture
def header():
    return Header({})


@pytest.mark.parametrize("factory", ["lgpio", "rpigpio"])
def test_an_active_low_relay_never_blips_and_send_is_claimed_first(
    monkeypatch, tmp_path, header, factory
):
    fake_lgpio(monkeypatch, tmp_path, header)
    fake_rpi_gpio(monkeypatch, header)
    with rig_io(pi(factory)) as io:
        io.open()
        assert io.sense(0) == {"sense-in": 0, "sense-out": 0}  # broken wires read as off
    assert list(header.driven) == list(range(17, 24))
    assert {level for levels in header.driven.values() for level in levels} == {1}


@pytest.mark.parametrize(("device", "chip"), [({}, 2), ({"chip": 1}, 1)])
def test_the_headers_chip_is_found_by_its_label(monkeypatch, tmp_path, header, device, chip):
    lgpio = fake_lgpio(monkeypatch, tmp_path, header, ("gpio-brcmstb", "other", "pinctrl-rp1"))
    with rig_io(pi(**device)) as io:
        io.open()
    assert lgpio.opened[-1] == chip


def test_lgpio_is_imported_in_a_folder_that_it_can_write_to(monkeypatch, tmp_path, header):
    fake_lgpio(monkeypatch, tmp_path, header)
    monkeypatch.setitem(sys.modules, "fake_lgpio", sys.modules.pop("lgpio"))
    (tmp_path / "lgpio.py").write_text("from fake_lgpio import *\nopen('.lgd-nfy0', 'w').close()")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.chdir(tmp_path)
    with rig_io(pi()) as io:
        io.open()
    assert (Path.cwd(), list(tmp_path.glob(".lgd*"))) == (tmp_path, [])


@pytest.mark.parametrize(
    ("factory", "module", "advice"),
    [("lgpio", "lgpio", "python3-lgpio"), ("rpigpio", "RPi", "Pi 5")],
)
def test_a_factory_that_fails_is_named_and_no_other_is_tried(monkeypatch, factory, module, advice):
    install(monkeypatch, module, None)
    monkeypatch.setenv("GPIOZERO_PIN_FACTORY", "mock")
    with rig_io(pi(factory)) as io, pytest.raises(DeviceError, match=f"{factory} pin.*{advice}"):
        io.open()


def test_a_needle_on_pwm_gets_its_share_of_the_full_duty(monkeypatch, tmp_path, header):
    fake_lgpio(monkeypatch, tmp_path, header)
    with rig_io(pi(outputs={"needle-left": {"point": "pi:pwm:12", "duty": 0.5}})) as io:
        io.open()
        io.drive({"needle-left": 0.8})
        assert header.driven[12][-1] == 40


def test_an_mcp3008_that_is_not_there_is_not_read_as_a_full_negative_current():
    current = {"line-ma": {"point": "pi:adc:0", "low": -100, "high": 100}}
    with rig_io(pi("mock", inputs=current)) as io:
        io.open()
        with pytest.raises(DeviceError, match="nothing connected"):
            io.sense(0)


def test_a_pulse_of_one_sample_is_not_lost(monkeypatch, tmp_path, header):
    fake_lgpio(monkeypatch, tmp_path, header)
    with rig_io(pi()) as io:
        io.open()
        seen = []
        for now, level in enumerate([0, 1, 0]):
            header.pulls[6] = level
            seen.append(io.sense(now, everything=True)["sense-out"])
    assert seen == [0, 1, 0]
