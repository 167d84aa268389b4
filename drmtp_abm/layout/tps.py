"""`write_model` saves a scenario's siting problem as an LP file."""

from ..city.tps import write_model

__all__ = ["write_model"]
