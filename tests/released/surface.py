"""Lists what callers can rely on, a fact a line.

    python -m tests.released.surface > tests/released/samples/surface-2.txt

Run it once for each release. Never replace a released sample.
"""

import dataclasses
import inspect
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import covercut
from covercut.base.limits import Limits
from covercut_app.jobs.settings import Settings
from tests.service.servers import Server

EDGES = [("a", "b"), ("b", "c"), ("c", "d")]


def python_facts():
    for name in covercut.__all__:
        yield f"python {name}"
        if inspect.isfunction(function := getattr(covercut, name)):
            for place, each in enumerate(inspect.signature(function).parameters.values()):
                position = f" at {place}" if each.kind is each.POSITIONAL_OR_KEYWORD else ""
                yield f"python {name}({each.replace(annotation=each.empty)}){position}"
    yield from (f"python InputError is {base.__name__}" for base in covercut.InputError.__mro__)
    answers = {
        "partition": covercut.partition(EDGES, 2),
        "find_communities": covercut.find_communities(EDGES, workers=1),
        "vertex_cover": covercut.vertex_cover(EDGES),
    }
    for name, answer in answers.items():
        yield from (f"python {name}().{path}" for path in _keys(answer.to_dict()))
    answers["read_graph"] = covercut.read_graph(Path(__file__).parents[2] / "examples/services.csv")
    for name, answer in answers.items():
        yield from (f"python {name}().{each}" for each in dir(answer) if each[0] != "_")


def command_facts(*words):
    command = [Path(sys.executable).with_name("covercut"), *words, "--help"]
    text = subprocess.check_output(command, text=True, env=os.environ | {"COLUMNS": "10000"})
    yield (name := " ".join(["covercut", *words]))
    for flags in re.findall(r"^  (-\S.*?)(?:  |$)", text, re.MULTILINE):
        choices = "".join(re.findall(r"\{(.*?)\}", flags)[:1]).split(",")
        for flag in re.findall(r"(?:^|, )(--?[\w-]+)", flags):
            yield from (f"{name} {flag} {choice}".strip() for choice in ("", *choices))
    for inner in re.findall(r"^    (\w+)\b", text, re.MULTILINE):
        yield from command_facts(*words, inner)


def setting_facts():
    names = [*Settings.model_fields, *(field.name for field in dataclasses.fields(Limits))]
    yield from (f"COVERCUT_{name.upper()}" for name in names)


def route_facts(server):
    document = server.http.job("/openapi.json")
    schemas = document["components"]["schemas"]
    for path, operations in document["paths"].items():
        for verb, operation in operations.items():
            yield (route := f"{verb.upper()} {path}")
            yield f"{route} is {operation['operationId']}"
            for parameter in operation.get("parameters", []):
                yield from _fields(f"{route} ?{parameter['name']}", parameter["schema"], schemas)
            bodies = {"body": operation.get("requestBody", {}), **operation["responses"]}
            for role, body in bodies.items():
                if body:
                    yield f"{route} {role}"
                for content in body.get("content", {}).values() if role[0] not in "45" else ():
                    yield from _fields(f"{route} {role}", content.get("schema", {}), schemas)
    yield from _fields("error", schemas["Problem"], schemas)


def _fields(path, schema, schemas):
    yield path
    if "$ref" in schema:
        schema = schemas[schema["$ref"].rpartition("/")[2]]
    values = [schema["const"]] if "const" in schema else schema.get("enum", [])
    yield from (f"{path}={value}" for value in values)
    items = [schema["items"]] if isinstance(schema.get("items"), dict) else []
    for each in (*schema.get("anyOf", []), *schema.get("oneOf", []), *items):
        yield from _fields(path, each, schemas)
    for name, each in schema.get("properties", {}).items():
        yield from _fields(f"{path} {name}", each, schemas)


def _keys(document):
    for name, value in document.items():
        yield name
        inner = value[0] if isinstance(value, list) and value else value
        if isinstance(inner, dict) and name != "assignment":
            yield from (f"{name}.{path}" for path in _keys(inner))


def facts():
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(database_url=f"sqlite:///{folder}/jobs.db", workers=1) as server,
    ):
        return {*python_facts(), *command_facts(), *setting_facts(), *route_facts(server)}


if __name__ == "__main__":
    print(*sorted(facts()), sep="\n")
