import pytest

from tests.server.talk import talk


@pytest.fixture
def peer(server):
    with talk(server.socket_url) as peer:
        yield peer
