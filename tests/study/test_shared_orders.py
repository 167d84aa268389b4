"""The scenarios of a study share the arrays of their orders, so no run may write to them."""

import numpy as np
import pytest

import drmtp_abm as dr
from drmtp_abm.city.layout import build_layout
from drmtp_abm.study import compiled

from .small import city


def on_mesa(scenario, layout):
    return dr.simulate(scenario)._record


def on_the_compiled_engine(scenario, layout):
    return next(compiled.runs(scenario, layout, [0], whole=True))


@pytest.mark.parametrize("engine", [on_mesa, on_the_compiled_engine])
@pytest.mark.parametrize("packages_per_order", [1, 2])
def test_a_run_and_changes_to_its_record_leave_the_orders_alone(tmp_path, engine, packages_per_order):
    scenario = city(tmp_path, packages_per_order=packages_per_order)
    layout = build_layout(scenario)
    before = {name: column.copy() for name, column in vars(layout.region.demand.orders(scenario, 0)).items()}
    for column in engine(scenario, layout).packages.values():
        column[:] = -1
    np.testing.assert_equal(vars(layout.region.demand.orders(scenario, 0)), before)
