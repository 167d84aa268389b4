"""Studies on a machine that is short of memory or of disk space."""

import errno
import tempfile

import numpy as np
import pandas as pd
import pytest

import drmtp_abm as dr
from drmtp_abm.study import runner, workers
from drmtp_abm.support import memory

from .small import city


def assert_the_usual_results(scenario):
    found = dr.replicate(scenario, 60, engine="mesa", workers=2).table
    pd.testing.assert_frame_equal(found, dr.replicate(scenario, 60, engine="mesa", workers=1).table)


@pytest.mark.parametrize("step", [(tempfile, "TemporaryDirectory"), (workers.Processes, "send")])
@pytest.mark.slow
def test_with_a_full_disk_the_study_runs_here(tmp_path, monkeypatch, caplog, step):
    def full(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(*step, full)
    assert_the_usual_results(city(tmp_path))
    assert caplog.text.count("No space left on device") == 1 and "TMPDIR" in caplog.text


@pytest.mark.slow
def test_no_more_workers_start_than_fit_in_memory(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(memory, "free_for_all", lambda: 1.5 * runner.WORKER_BYTES)
    monkeypatch.delattr(runner, "Processes")
    assert_the_usual_results(city(tmp_path))
    assert "needs 250 MB of memory, so the study uses 1, not 2" in caplog.text


@pytest.mark.parametrize("cores", [1, 2])
@pytest.mark.slow
def test_a_worker_out_of_memory_is_explained(tmp_path, cores):
    scenario = city(tmp_path, drone_loading=lambda drone, queue: np.empty(2**57))
    with pytest.raises(dr.InputError, match=r"memory ran out .*1.00 EiB.* fewer workers"):
        dr.replicate(scenario, 2, workers=cores)
