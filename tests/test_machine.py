"""Too little memory, and a full disk."""

import errno
import os
import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import drmtp_abm as dr
from drmtp_abm.city.region import build_region
from drmtp_abm.city.travel import Travel
from drmtp_abm.cli import main
from drmtp_abm.siting.pairs import write_lp
from drmtp_abm.siting.problem import Problem
from drmtp_abm.siting.rules import Rules
from drmtp_abm.support import memory
from drmtp_abm.view.video.write import write_mp4

from .towns import town

linux = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's limits and devices")


@pytest.mark.parametrize(
    ("line", "folder", "names", "unlimited"),
    [
        ("0::/job/step", "", ("memory.max", "memory.current", "inactive_file"), "max"),
        (
            "4:memory:/job/step",
            "memory",
            ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
            str(2**63 - 4096),
        ),
    ],
)
def test_the_limit_of_a_group_above_ours_counts(tmp_path, monkeypatch, line, folder, names, unlimited):
    (tmp_path / "own").write_text(f"5:cpu,cpuacct:/other\n{line}\n")
    for group, limit in {"job": "9000", "job/step": unlimited}.items():
        (place := tmp_path / folder / group).mkdir(parents=True)
        (place / names[0]).write_text(f"{limit}\n")
        (place / names[1]).write_text("5000\n")
        (place / "memory.stat").write_text(f"anon 3000\n{names[2]} 2000\n")
    monkeypatch.setattr(memory, "OWN_GROUPS", tmp_path / "own")
    monkeypatch.setattr(memory, "GROUPS", tmp_path)
    assert memory.free() == 6000


@linux
def test_ulimit_counts():
    code = "import resource as r; r.setrlimit(r.RLIMIT_AS, (10**9,) * 2)\n"
    code += "from drmtp_abm.support.memory import free"
    assert 0 < float(subprocess.check_output([sys.executable, "-c", f"{code}; print(free())"])) < 1e9


def test_what_cannot_fit_is_refused_with_its_size(tmp_path, monkeypatch):
    travel = Travel(build_region(town(tmp_path)).roads, 30.0, 1)
    monkeypatch.setattr(memory, "free", lambda: 1e8)
    many = np.zeros(14_000, int)
    with pytest.raises(dr.InputError, match=r"14,000 customers would need 3\.1 GB .* only 100 MB is free"):
        travel.among(many, many[:5])
    with pytest.raises(dr.InputError, match="would need 224 MB"):
        travel.minutes(many[:2_000], many)
    with pytest.raises(dr.InputError, match="1,000 sites for 2,000 customers would need 128 MB"):
        dr.locate(np.zeros((1_000, 2_000)), 1)


@pytest.mark.parametrize(
    ("error", "message"),
    [
        (MemoryError(), "The memory ran out. Use fewer"),
        (ImportError("libgdal.so: failed to map segment from shared object"), "The memory ran out"),
        (OSError(errno.ENOSPC, "No space left on device", "a.osm"), "a.osm: No space left on device. Free"),
        (FileNotFoundError(errno.ENOENT, "No usable temporary directory found in []"), "TMPDIR"),
        (RuntimeError("a fault in the code"), None),
    ],
)
def test_the_command_explains_a_shortage_wherever_it_arises(monkeypatch, capsys, error, message):
    def fail(_):
        raise error

    monkeypatch.setattr("drmtp_abm.city.layout.build_layout", fail)
    if message is None:
        with pytest.raises(RuntimeError):
            main(["site"])
        return
    assert main(["site"]) == 2
    [line] = capsys.readouterr().err.splitlines()
    assert message in line


@linux
def test_ffmpeg_and_pulp_tell_a_full_disk_from_other_failures():
    pictures, full = [Image.new("RGB", (64, 64))] * 5, Path("/dev/full")
    problem = Problem(np.ones((2, 2)), np.zeros(2), 1, None, np.inf)
    for write in (partial(write_mp4, pictures, (64, 64), 25), partial(write_lp, problem, Rules.of(None, 2))):
        with pytest.raises(OSError) as failure:
            write(full)
        assert failure.value.errno == errno.ENOSPC


@linux
@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_output_to_a_full_disk_gives_one_line(unbuffered):
    command, env = [sys.executable, "-m", "drmtp_abm", "keys"], os.environ | {"PYTHONUNBUFFERED": unbuffered}
    with Path("/dev/full").open("w") as full:
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True, env=env)
    [line] = done.stderr.splitlines()
    assert done.returncode == 2 and "No space left on device" in line
