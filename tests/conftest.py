import os
from contextlib import closing
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("GRPC_ENABLE_FORK_SUPPORT", "0")

import pytest
from hypothesis import settings

from gnc_client import in_process
from gnc_client.launch import ServerProcess
from replicas import ForkServer

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    folder = Path(os.environ.get("GNC_TEST_DATA", Path(__file__).parents[2] / "shared/data"))
    if not folder.is_dir():
        stop = pytest.fail if os.environ.get("GNC_REQUIRE_TEST_DATA") else pytest.skip
        stop(f"there is no test data in {folder}; set GNC_TEST_DATA")
    return folder


@pytest.fixture(scope="session")
def server():
    with ServerProcess("--metrics", "127.0.0.1:0") as process:
        yield process


@pytest.fixture(scope="session")
def fork_server():
    with closing(ForkServer()) as parent:
        yield parent


@pytest.fixture
def client():
    with in_process() as embedded:
        yield embedded
