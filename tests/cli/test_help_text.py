"""What `--help` and `--version` say is true, and can be copied."""

import re
import shlex
import tomllib

import pytest

from drmtp_abm.classroom.challenge import SHIPPED
from drmtp_abm.cli import build_parser, main
from drmtp_abm.cli.common import parse_settings
from drmtp_abm.scenario import KEYS, PRESETS
from drmtp_abm.study.compare import SYSTEM_REPLICATIONS
from drmtp_abm.study.experiment import REPLICATIONS

from ..conftest import ROOT

COMMANDS = build_parser()._subparsers._group_actions[0].choices


def printed(capsys, *words, code=0):
    with pytest.raises(SystemExit, match=str(code)):
        main(words)
    return "".join(capsys.readouterr())


@pytest.mark.parametrize("command", COMMANDS)
def test_the_examples_are_accepted_and_a_narrow_window_breaks_no_name(command, capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "50")
    text = printed(capsys, command, "--help")
    assert [name for name in (SHIPPED if command == "class" else PRESETS) if name not in text] == []
    examples = re.findall(r"^  drmtp ([^>\n]*)", text, re.MULTILINE)
    assert examples
    for example in examples:
        args = build_parser().parse_args(shlex.split(example))
        assert getattr(args, "scenario", None) in (None, *PRESETS)
        assert set(parse_settings(getattr(args, "set", []) + getattr(args, "vary", []))) <= set(KEYS)


def test_compare_gives_both_its_defaults(capsys):
    text = " ".join(printed(capsys, "compare", "--help").split())
    assert f"(default: {SYSTEM_REPLICATIONS}, or {REPLICATIONS} with --against)" in text


def test_no_command_lists_the_commands(capsys):
    assert printed(capsys, code=2) == printed(capsys, "--help")


def test_the_version_is_the_checkouts(capsys):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert printed(capsys, "--version") == f"drmtp-abm {project['version']}\n"


def test_the_version_is_not_that_of_a_project_around_the_package(capsys, monkeypatch, tmp_path):
    (tmp_path / "pyproject.toml").write_text('[project]\nname = "thesis"\nversion = "9"')
    monkeypatch.setattr("drmtp_abm.cli.__file__", str(tmp_path / "drmtp_abm" / "cli" / "__init__.py"))
    monkeypatch.setattr("importlib.metadata.version", {"drmtp-abm": "1.2"}.get)
    assert printed(capsys, "--version") == "drmtp-abm 1.2\n"
