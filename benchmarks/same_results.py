"""Check that this checkout gives the same results as another, to the last digit.

    python benchmarks/same_results.py OTHER [--only WORD] [--data FOLDER] [--keep FOLDER]

It runs the cases of same_results_cases.py on both sides, and exits with 1 if any differs or crashes.
A column or key that only this checkout has is an addition, which is listed and allowed.
"""

import argparse
import hashlib
import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from itertools import zip_longest
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
CASES = ROOT / "benchmarks" / "same_results_cases.py"
SAMPLES = (ROOT / "tests" / "samples", ROOT / "tests" / "cases")
SHOWN = 5  # differences for each case


def digest(*paths: Path) -> str:
    """A short name for the contents of these files and folders, wherever they are."""
    total = hashlib.sha256()
    for path in paths:
        for file in [path] if path.is_file() else sorted(path.rglob("*")):
            if file.is_file() and "__pycache__" not in file.parts:
                total.update(file.relative_to(path).as_posix().encode() + file.read_bytes())
    return total.hexdigest()[:12]


def checkout(other: str, folder: Path) -> Path:
    """The folder `other`, or else that git revision exported to `folder`."""
    if (Path(other) / "drmtp_abm").is_dir():
        return Path(other).resolve()
    archive = folder.with_suffix(".zip")
    if subprocess.run(["git", "archive", "-o", archive, other], cwd=ROOT).returncode:
        sys.exit(f"{other} is neither a checkout's folder nor a git revision.")
    shutil.unpack_archive(archive, folder)
    return folder


def run_side(side: Path, store: Path, only: str, data: Path | None) -> dict[str, Any]:
    """Each case's result in the checkout `side`. Those that the file `store` holds are not made again."""
    with tempfile.TemporaryDirectory() as temporary:
        work = Path(temporary).resolve()
        for folder in SAMPLES:
            shutil.copytree(folder, work / folder.name)
        env = os.environ | {"PYTHONPATH": str(side), "DRMTP_CACHE": str(work / "cache"), "MPLBACKEND": "Agg"}
        command = [sys.executable, CASES, side, store, only, *([data, digest(data)] if data else [])]
        if subprocess.run(command, cwd=work, env=env).returncode:
            sys.exit(f"The cases could not be run in {side}.")
        return json.loads((work / "results.json").read_text())


def differences(other: Any, this: Any, path: str, added: set[str]) -> Iterator[str]:
    """A line for each field that differs. The fields that only `this` has go into `added`."""
    if isinstance(other, dict) and isinstance(this, dict):
        added.update(key for key in this if key not in other)
        yield from (f"{path}/{key} has gone" for key in other if key not in this)
        shared = [key for key in other if key in this]
        for key in shared:
            yield from differences(other[key], this[key], f"{path}/{key}", added)
        if shared != [key for key in this if key in other]:
            yield f"{path} has its keys or columns in another order"
    elif isinstance(other, list) and isinstance(this, list):
        rows = list(zip_longest(other, this, fillvalue="(no such row)"))
        found = [list(differences(a, b, path, added)) if a != b else [] for a, b in rows]
        if bad := [row for row, lines in enumerate(found) if lines]:
            yield f"{found[bad[0]][0]} (row {bad[0]}; {len(bad)} of {len(rows)} rows differ)"
    elif other != this:
        old, new = str(other), str(this)
        start = max(0, len(os.path.commonprefix([old, new])) - 60)  # noqa: RUF071, these are not paths
        yield f"{path}: {old[start : start + 140]!r} there, {new[start : start + 140]!r} here"


def report(other: dict[str, Any], this: dict[str, Any]) -> int:
    """Print what differs, and return the number of cases that fail."""
    failed = 0
    added: set[str] = set()
    for name in other | this:
        there, here = other.get(name, {}), this.get(name, {})
        sides = {"there": there, "here": here}
        lines = [f"crashed {side}: {result['crash']}" for side, result in sides.items() if "crash" in result]
        if not lines and there.keys() != here.keys():
            lines = [f"{side}: {result.get('refused', list(result))}" for side, result in sides.items()]
        if lines := lines or list(differences(there, here, "", added)):
            failed += 1
            more = [f"and {len(lines) - SHOWN} more"] if len(lines) > SHOWN else []
            print(f"FAILS {name}", *lines[:SHOWN], *more, sep="\n    ")
    if added:
        print("Only here:", ", ".join(sorted(added)))
    refused = sum("refused" in result for result in this.values())
    print(f"{len(this)} cases, of which {refused} are refusals: {failed} fail; {len(added)} additions.")
    return failed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("other", help="another checkout's folder, or a git revision")
    parser.add_argument("--only", default="", metavar="WORD", help="run the cases with this in their name")
    parser.add_argument("--data", type=Path, metavar="FOLDER", help="holds roads/, demand/ and worked/")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="keep OTHER's results here")
    args = parser.parse_args()
    if args.data and not (args.data / "roads").is_dir():
        parser.error(f"{args.data} has no folder roads/")
    data = args.data.resolve() if args.data else None
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary).resolve()
        other = checkout(args.other, folder / "other")
        keep = (args.keep or folder).resolve()
        keep.mkdir(parents=True, exist_ok=True)
        kept = keep / f"{digest(other / 'drmtp_abm')}-{digest(CASES, *SAMPLES)}.json"
        there = run_side(other, kept, args.only, data)
        here = run_side(ROOT, folder / "this.json", args.only, data)
    if not here:
        parser.error(f"no case has {args.only!r} in its name")
    sys.exit(1 if report(there, here) else 0)


if __name__ == "__main__":
    main()
