from contextlib import ExitStack

import pytest

from tests.service.postgres import Postgres, find_programs
from tests.service.servers import Server

BACKENDS = ("sqlite", "postgresql")


@pytest.fixture(scope="session")
def postgres():
    programs = find_programs()
    if programs is None:
        pytest.skip("PostgreSQL is not installed")
    instance = Postgres(programs)
    instance.start()
    yield instance
    instance.remove()


@pytest.fixture(scope="session")
def new_database(request, tmp_path_factory):
    """Returns the URL of an empty database of a backend."""

    def create(backend="sqlite"):
        if backend == "postgresql":
            return request.getfixturevalue("postgres").new_database()
        return f"sqlite:///{tmp_path_factory.mktemp('database') / 'jobs.db'}"

    return create


@pytest.fixture(params=BACKENDS)
def database_url(request, new_database):
    return new_database(request.param)


@pytest.fixture
def serve(new_database):
    """Starts a server for one test, with these settings."""
    with ExitStack() as stack:

        def start(**settings):
            server = Server(**{"database_url": new_database(), "workers": 1, **settings})
            stack.callback(server.close)
            return server.start()

        yield start


@pytest.fixture(scope="session")
def shared_server(new_database):
    """Returns the server of a backend that all tests share. They leave no job running."""
    servers = {}

    def get(backend="sqlite"):
        if backend not in servers:
            server = Server(database_url=new_database(backend), checkpoint_seconds=0.3)
            servers[backend] = server.start().ready()
        return servers[backend]

    yield get
    for server in servers.values():
        server.close()


@pytest.fixture
def server(shared_server):
    return shared_server()


@pytest.fixture(params=BACKENDS)
def api(request, shared_server):
    """A client of the shared server, once for each backend."""
    return shared_server(request.param).http
