"""What every back end does. One contract suite holds them all to it."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence

from wiring.points import Point


class RigTrouble(Exception):
    """The rig, not the instrument or the user's file, is at fault."""


class DeviceError(RigTrouble):
    def __init__(self, device: str, problem: str) -> None:
        self.device = device
        super().__init__(f"device '{device}' {problem}")


class Device(ABC):
    """Levels are electrical: 0 or 1, a duty for PWM, a raw count for an analogue input.

    Every failure is a DeviceError, and none takes longer than the device's time-outs.
    """

    def __init__(self, name: str, outputs: Sequence[Point], inputs: Sequence[Point]) -> None:
        self.name, self.outputs, self.inputs = name, outputs, inputs

    @abstractmethod
    def open(self) -> None:
        """Connect, and leave the outputs as they are: the caller knows the order to clear them."""

    @abstractmethod
    def close(self) -> None:
        """Let go of the device. This never fails, and may be called at any time."""

    @abstractmethod
    def read(self) -> dict[Point, float]:
        """Every input."""

    @abstractmethod
    def write(self, levels: Mapping[Point, float]) -> None:
        """These outputs, and no others."""

    @abstractmethod
    def read_back(self) -> dict[Point, float]:
        """Every output that has been written, as the device itself reports it."""

    @abstractmethod
    def claims(self) -> list[str]:
        """A name for each thing that only one process on this machine may drive."""
