"""The reference rigs, as `lineclear init` writes them."""

from emulator.settings import Settings
from wiring.reference import Choices, far_end, reference_text
from wiring.rig import parse_rig

FAMILIES = ("neale-ball", "sge-hwh")


def reference(name, kind="neale-ball", return_by="earth", far=False):
    settings = far_end(Settings(kind)) if far else Settings(kind)
    return parse_rig(reference_text(name, Choices(settings, return_by)), f"{name}-{far}.toml")
