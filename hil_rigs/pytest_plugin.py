"""`pytest --rig FILE`: fixtures for a rig, an end and a pair, and `.scenario` files as tests.

pytest loads this in every project where lineclear is installed, so it imports nothing until asked.
"""

from collections.abc import Generator, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from hil_rigs.lab.end import End
    from hil_rigs.lab.pair import Player
    from hil_rigs.lab.rig import RigUnderTest
    from hil_rigs.lab.session import Lab

_LAB = pytest.StashKey["Lab"]()


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.getgroup("lineclear").addoption(
        "--rig",
        action="append",
        default=[],
        type=Path,
        metavar="FILE",
        help="Run on this rig, not on the virtual bench. Give it twice for the two ends of a pair.",
    )


def _lab(config: pytest.Config) -> "Lab":
    if _LAB not in config.stash:
        from emulator.errors import BadInput
        from firmware_bridge.device import RigTrouble
        from hil_rigs.lab.session import Lab

        try:
            config.stash[_LAB] = Lab(config.getoption("rig"))
        except (BadInput, RigTrouble) as error:
            pytest.exit(f"lineclear: {error}.", returncode=2 if isinstance(error, BadInput) else 3)
        config.add_cleanup(config.stash[_LAB].close)
    return config.stash[_LAB]


@pytest.fixture
def lineclear_lab(request: pytest.FixtureRequest) -> Iterator["Lab"]:
    """The rigs, from all off to all off."""
    with _lab(request.config).one_test() as lab:
        yield lab


@pytest.fixture
def rig(lineclear_lab: "Lab") -> "RigUnderTest":
    """The first rig, by signal name: `set`, `wait` and `inputs`."""
    return lineclear_lab.rigs[0]


@pytest.fixture
def end(rig: "RigUnderTest") -> "End":
    """The rig file's instrument, live on it: `do` and `view`."""
    from hil_rigs.lab.end import End

    return End(rig)


@pytest.fixture
def pair(lineclear_lab: "Lab") -> "Player":
    """Both ends: `do` takes a scenario's steps, and its expectations must hold."""
    return lineclear_lab.player


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> pytest.Collector | None:
    is_scenario = file_path.suffix.lower() == ".scenario"
    return ScenarioFile.from_parent(parent, path=file_path) if is_scenario else None


class ScenarioFile(pytest.File):
    def collect(self) -> Iterator[pytest.Item]:
        yield ScenarioItem.from_parent(self, name=self.path.stem)


class ScenarioItem(pytest.Item):
    def runtest(self) -> None:
        from emulator.errors import BadInput
        from hil_rigs.commands.play import load_scenario
        from hil_rigs.lab.pair import Unplayable

        try:
            with _lab(self.config).one_test() as lab:
                lab.player.play(load_scenario(self.path))
        except Unplayable as why:
            pytest.skip(str(why))
        except (AssertionError, BadInput) as error:
            raise pytest.fail.Exception(str(error), pytrace=False) from None

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, 0, self.name


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item: pytest.Item) -> Generator[None, Any, Any]:
    report = yield
    uses_lab = isinstance(item, ScenarioItem) or "lineclear_lab" in getattr(
        item, "fixturenames", ()
    )
    if report.failed and uses_lab and _LAB in item.config.stash:
        report.sections.append(("lineclear trace", item.config.stash[_LAB].trace()))
    return report
