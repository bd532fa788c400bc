"""Fixtures that every folder of tests can use."""
import contextlib

import pytest
from daemons import Daemon


@pytest.fixture
def make_daemon():
    """Makes Daemons that are not started yet. All are stopped when the test ends."""
    with contextlib.ExitStack() as daemons:
        yield lambda **flags: daemons.enter_context(Daemon(**flags))


@pytest.fixture
def start_daemon(make_daemon):
    return lambda **flags: make_daemon(**flags).start()


@pytest.fixture
def daemon(start_daemon):
    return start_daemon()
