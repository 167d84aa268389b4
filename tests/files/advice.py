"""Do what a message says, as a user would."""

import re
import tomllib

import pytest

from drmtp_abm import InputError

LINE = re.compile(
    r'\b(?:(?:columns|depot|area) = \{[^{}]*\}|placed_tps = \[.*?\]|date_order = "\w+"'
    r"|drop_far = true)"
)


def lines_in(message):
    """The keys of each line that the message offers, in its order."""
    return [tomllib.loads(line) for line in LINE.findall(str(message))]


def following(attempt, *choices, **keys):
    """The result after one refusal for each choice, which is the number of the line to paste."""
    for choice in choices:
        with pytest.raises(InputError) as refusal:
            attempt(**keys)
        keys |= lines_in(refusal.value)[choice]
    return attempt(**keys)
