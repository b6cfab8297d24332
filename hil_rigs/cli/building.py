"""Commands for whoever builds a rig."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from hil_rigs.cli.options import (
    Json,
)


def check(
    rigs: Annotated[
        list[Path], Argument(metavar="RIG [FAR-RIG]", help="A rig file, or those of both ends.")
    ],
    json: Json = False,
) -> None:
    """Find what in a rig would not work or would do harm. It opens no device."""
    from hil_rigs.commands.check import check_rigs

    raise typer.Exit(check_rigs(rigs, json))


def flash(
    where: Annotated[
        Path, Argument(metavar="PORT|RIG", help="A serial port, or a rig file with a bridge.")
    ],
    old_bootloader: Annotated[
        bool, Option("--old-bootloader", help="For an older Nano, which listens at 57600 baud.")
    ] = False,
    json: Json = False,
) -> None:
    """Write the bridge's firmware to an Arduino Uno or Nano."""
    from hil_rigs.commands.flash import flash_bridges

    raise typer.Exit(flash_bridges(where, old_bootloader, json))


COMMANDS = (check, flash)
