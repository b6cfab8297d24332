"""The rig files that come with the package, in rigs/."""

from importlib.resources import files

from wiring.rig import Rig, parse_rig

DUMMY_LOAD = files("wiring").joinpath("rigs", "dummy-load.toml")


def dummy_load_rig() -> Rig:
    return parse_rig(DUMMY_LOAD.read_text("utf-8"), DUMMY_LOAD.name)
