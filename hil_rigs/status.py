"""Exit statuses, the same for every command."""

GOOD = 0
AGAINST = 1  # an expectation, a test or a proof
BAD_INPUT = 2
RIG_TROUBLE = 3
INTERRUPTED = 130
