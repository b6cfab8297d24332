"""The Train Signal Register (§1.10): a view of the journal's events, which are kept for good."""

from hil_rigs.register.book import Entry, Register, read_register
from hil_rigs.register.forms import as_csv, as_html, as_json

__all__ = ["Entry", "Register", "as_csv", "as_html", "as_json", "read_register"]
