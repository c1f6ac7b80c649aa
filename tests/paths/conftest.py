import pytest

from tests.towns import Town


@pytest.fixture
def town(tmp_path):
    town = Town(tmp_path)
    town.fleet["speed_kmh"] = 30
    return town
