import pytest
from wire import Planet


@pytest.fixture(scope="session")
def free_planet(tmp_path_factory):
    return Planet(tmp_path_factory.mktemp("planet"))


@pytest.fixture(scope="session")
def planet(tmp_path_factory):
    return Planet(tmp_path_factory.mktemp("planet"), axis_given=True)
