"""The image's install steps and the Compose services' commands, run without a Docker engine."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from contextlib import ExitStack
from ipaddress import ip_address, ip_network
from pathlib import Path

import pytest

from covercut_app.jobs.settings import Settings
from tests.service.graphs import SMALL
from tests.service.servers import Server, environment, free_port, kill_tree, refusal

ROOT = Path(__file__).parents[2]
SINGLE, CLUSTER = ["docker-compose.yml"], ["docker-compose.yml", "docker-compose.cluster.yml"]


def services(files):
    if shutil.which("docker-compose") is None:
        pytest.skip("docker-compose is not on PATH")
    flags = [word for file in files for word in ("-f", file)]
    command = ["docker-compose", *flags, "config", "--format", "json"]
    return json.loads(subprocess.check_output(command, cwd=ROOT, env=environment()))["services"]


def instructions():
    text = (ROOT / "docker/Dockerfile").read_text().replace("\\\n", " ")
    return [line.split(None, 1) for line in text.splitlines() if line and line[0] != "#"]


class Image:
    """Plays the Dockerfile with `folder` for the root, but for the steps that need a real one."""

    def __init__(self, folder, arguments, filled_cache):
        if shutil.which("uv") is None:
            pytest.skip("uv is not on PATH")
        self._folder, self.variables = folder, {}
        for instruction, rest in instructions():
            rest = self.relocate(rest)
            if instruction == "FROM":
                self.variables = {}
            elif instruction in ("ARG", "ENV"):
                pairs = (word.split("=", 1) for word in shlex.split(rest))
                self.variables |= {name: os.path.expandvars(value) for name, value in pairs}
            elif instruction == "WORKDIR":
                self.workdir = Path(rest)
                self.workdir.mkdir(exist_ok=True)
            elif instruction == "COPY" and not rest.startswith("--from"):
                self._copy(*rest.split())
            elif instruction == "RUN" and rest.startswith("uv "):
                variables = os.environ | self.variables | arguments | {"UV_PYTHON": sys.executable}
                del variables["UV_COMPILE_BYTECODE"]  # it is slow, and most modules never run
                rest = rest.replace("uv sync", "uv sync --no-compile-bytecode")
                subprocess.run(rest, shell=True, check=True, cwd=self.workdir, env=variables)
            elif instruction == "RUN" and rest.startswith("covercut "):
                # Code for this very processor is at hand; portable code would take minutes.
                assert self.variables.pop("COVERCUT_PORTABLE_CODE") == "1"
                self.variables["PYTHONDONTWRITEBYTECODE"] = ""
                filled_cache(self.variables["COVERCUT_CACHE_DIR"])
                subprocess.run(rest, shell=True, check=True, env=os.environ | self.variables)

    def relocate(self, text):
        return re.sub(r"(?<![\w.])/(src|opt|data|cache)\b", rf"{self._folder}/\1", text)

    def _copy(self, *names):
        *sources, target = names
        for source in sources:
            copy = shutil.copytree if (ROOT / source).is_dir() else shutil.copy
            copy(ROOT / source, self.workdir / target)


def localise(words, replacements):
    pattern = re.compile("|".join(map(re.escape, replacements)))
    return [pattern.sub(lambda found: str(replacements[found[0]]), word) for word in words]


def variables_of(service, image, replacements):
    declared = service.get("environment", {})
    values = localise(declared.values(), replacements)
    return environment(workers=1) | image.variables | dict(zip(declared, values, strict=True))


def assert_serves(service, image, replacements):
    variables = variables_of(service, image, replacements)
    with Server(localise(service["command"], replacements), variables, image.workdir) as server:
        server.ready()
        health_check = localise(service["healthcheck"]["test"][1:], replacements)
        subprocess.run(health_check, env=variables, check=True)
        server.http.headers["Host"] = "covercut:8000"  # as a sibling container calls it

        assert server.http.finish(server.http.submit(SMALL))["cut"] == 1
        refusal(server.http.get("/v1/jobs", headers={"Host": "other.example"}), 403)
        assert server.stop() == 0
        assert not server.logged("Compiling the solver for this machine; later runs skip this.")


def test_only_the_service_is_published_on_loopback_and_not_as_root():
    published = {name: service.get("ports") for name, service in services(CLUSTER).items()}
    (port,) = published.pop("covercut")
    steps = dict(instructions())

    assert (port["host_ip"], port["published"]) == ("127.0.0.1", "8000")
    assert not any(published.values())
    assert int(steps["USER"]) > 0
    assert json.loads(steps["CMD"]) == services(SINGLE)["covercut"]["command"]


def test_no_volume_hides_the_images_compiled_code():
    volumes = [
        each for service in services(CLUSTER).values() for each in service.get("volumes", ())
    ]
    assert "/cache" not in [volume["target"] for volume in volumes]


@pytest.mark.parametrize("gateway", ["172.18.0.1", "192.168.65.1"])
def test_a_proxy_on_the_host_is_trusted_under_compose(gateway):
    listed = services(SINGLE)["covercut"]["environment"]["COVERCUT_TRUSTED_PROXIES"]
    trusted = Settings(trusted_proxies=listed).trusted_proxies
    assert any(ip_address(gateway) in ip_network(network) for network in trusted)


def test_the_cluster_has_images_of_its_own_and_limits_its_workers_memory():
    def images(files):
        built = {name: service for name, service in services(files).items() if "build" in service}
        return {service.get("image", name) for name, service in built.items()}

    assert images(SINGLE).isdisjoint(images(CLUSTER))
    assert "--memory-limit" in services(CLUSTER)["dask-worker"]["command"]


@pytest.mark.thorough
def test_the_default_service_runs_from_the_images_install(tmp_path, filled_cache):
    service = services(SINGLE)["covercut"]

    assert_serves(service, Image(tmp_path, {}, filled_cache), {"8000": free_port()})

    assert "/data" in [volume["target"] for volume in service["volumes"]]
    assert (tmp_path / "data/jobs.db").exists()


@pytest.mark.thorough
def test_the_cluster_runs_from_the_images_install(tmp_path, postgres, filled_cache):
    cluster = services(CLUSTER)
    image = Image(tmp_path, cluster["covercut"]["build"]["args"], filled_cache)
    postgres.new_database(cluster["postgres"]["environment"]["POSTGRES_USER"])
    replacements = {
        "8000": free_port(),
        "8786": free_port(),
        "5432": postgres.port,
        "@postgres": "@127.0.0.1",
        "dask-scheduler": "127.0.0.1",
        "pg_isready": postgres.programs / "pg_isready",
    }
    subprocess.run(
        localise(cluster["postgres"]["healthcheck"]["test"][1:], replacements), check=True
    )
    with ExitStack() as stack:
        for service in (cluster["dask-scheduler"], cluster["dask-worker"]):
            command = localise(service["command"], replacements)
            variables = variables_of(service, image, replacements)
            stack.callback(kill_tree, subprocess.Popen(command, env=variables, cwd=image.workdir))

        assert_serves(cluster["covercut"], image, replacements)
