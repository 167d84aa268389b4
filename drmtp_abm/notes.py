"""Notes say what was read, assumed or dropped on the user's behalf."""


class Caution(str):
    """A note on something that may change the answer. It is also given as a warning."""

    __slots__ = ()
