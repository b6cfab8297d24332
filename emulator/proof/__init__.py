"""An exhaustive search of what two station masters and their trains can do to a pair.

It steps the same Instrument as everything else does. docs/proof.md says what is abstracted.
"""
