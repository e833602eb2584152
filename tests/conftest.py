import pytest

pytest.register_assert_rewrite("support")

from support.daemon import Daemon  # noqa: E402


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """A daemon with default settings, shared by the tests of one file."""
    with Daemon(tmp_path_factory.mktemp("server")) as daemon:
        yield daemon
