"""One run, as users meet it: the Mesa model of a scenario, its result, and an environment for learning."""

from ..support.changes import remember
from . import model, run  # noqa: F401

remember(__name__)
