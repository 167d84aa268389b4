from contextlib import closing

import pytest

from drmtp_abm.classroom.challenge import load_challenge
from drmtp_abm.classroom.game import Game
from drmtp_abm.classroom.store import Store

from .served import SMALL


@pytest.fixture(scope="session")
def challenge():
    return load_challenge(str(SMALL))


@pytest.fixture
def game(challenge, tmp_path):
    with closing(Store(tmp_path, challenge)) as store:
        yield Game(challenge, store)


@pytest.fixture
def edited(tmp_path):
    """The small challenge, with some text replaced."""

    def load(old, new, **options):
        text = SMALL.read_text(encoding="utf-8")
        assert old in text
        (path := tmp_path / "mine.toml").write_text(text.replace(old, new, 1), encoding="utf-8")
        return load_challenge(str(path), **options)

    return load
