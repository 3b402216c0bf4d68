import pytest
from helpers import SAMPLE, train_quietly


@pytest.fixture(scope="session")
def small_model(tmp_path_factory):
    return train_quietly(SAMPLE, tmp_path_factory.mktemp("model") / "small.plm")
