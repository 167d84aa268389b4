"""How many packages are in each stage, minute by minute, on journeys worked out on paper."""

import numpy as np
import pytest

from drmtp_abm import DeliveryModel
from drmtp_abm.results.stages import stays
from tests.towns import town


@pytest.mark.parametrize(
    ("keys", "spans"),
    [
        pytest.param(
            {"sites": [4], "orders": [(6, 2, 1)]},
            {"at_dc": [(2, 3)], "on_drones": [(3, 8)], "at_tps": [(8, 19)], "on_trucks": [(19, 26)]},
            id="through a TP",
        ),
        pytest.param(  # Both are loaded at 2. The drone leaves with the one for km 6 at 3.
            {"system": "truck_launched", "drone_share": 1, "orders": [(2, 0, 1), (6, 0, 1)]},
            {"at_dc": [(0, 2)] * 2, "on_drones": [(3, 12)], "at_tps": [], "on_trucks": [(2, 10), (2, 3)]},
            id="from a truck by drone",
        ),
    ],
)
def test_a_package_counts_from_the_minute_it_enters_until_the_minute_it_leaves(tmp_path, keys, spans):
    model = DeliveryModel(town(tmp_path, **keys))
    for stop in (9, 30):  # the first finds a package on its way
        model.run_until(stop)
        table = model.datacollector.get_model_vars_dataframe()
        assert table.minute.tolist() == list(range(stop + 1))
        for stage, held in spans.items():
            assert table[stage].tolist() == [sum(a <= minute < b for a, b in held) for minute in table.minute]


def test_a_queues_mean_in_a_period_is_the_share_of_it_that_its_packages_stay(tmp_path):
    model = DeliveryModel(town(tmp_path, sites=[4], orders=[(6, 2, 1)]))  # at the TP from 8 to 19
    model.run_model()
    by_stage, by_tp = stays(model.record())
    for queue in (by_stage["tp"], by_tp[0]):
        assert queue.means(np.array([6.0, 10, 30])) == pytest.approx([2 / 4, 9 / 20])
