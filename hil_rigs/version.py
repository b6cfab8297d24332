"""The installed release."""

from importlib import metadata


def version() -> str:
    try:
        return metadata.version("lineclear")
    except metadata.PackageNotFoundError:
        return "unknown"
