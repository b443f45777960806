"""The ASGI application and its OpenAPI document."""

import asyncio
from collections.abc import AsyncIterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager
from functools import cache
from importlib.metadata import version
from typing import Any

from fastapi import FastAPI
from fastapi_offline import FastAPIOffline

from covercut_app.api import (
    certificates,
    events,
    managing,
    operations,
    questions,
    request_schemas,
    results,
    submitting,
)
from covercut_app.api.gate import Gate
from covercut_app.api.page import routes as page
from covercut_app.api.problems import Problem, install_handlers, problem_responses
from covercut_app.api.service import Service

_DATABASE_THREADS = 16  # blocking calls at once; with too few, polls queue behind commits


def create_app(service: Service) -> FastAPI:
    app = FastAPIOffline(
        title="covercut",
        version=version("covercut"),
        summary="Exact balanced graph partitioning and community detection, as durable jobs.",
        root_path=service.settings.root_path,
        redoc_url=None,
        swagger_ui_parameters={"validatorUrl": None},
        generate_unique_id_function=lambda route: route.name,
        responses=problem_responses(403),
        lifespan=_lifespan,
    )
    app.state.service = service
    app.add_middleware(Gate, access=service.access, max_bytes=service.intake.limits.max_bytes)
    install_handlers(app)
    for routes in (submitting, managing, results, certificates, questions, events):
        app.include_router(routes.router, tags=["jobs"], responses=problem_responses(401, 422, 503))
    app.include_router(operations.router, tags=["operations"])
    app.include_router(page.router)
    _complete_openapi(app, service.access.has_keys)
    return app


@asynccontextmanager
async def _lifespan(_app: FastAPI) -> AsyncIterator[None]:
    # The default has too few threads on a small machine: polls would queue behind commits.
    asyncio.get_running_loop().set_default_executor(ThreadPoolExecutor(_DATABASE_THREADS, "api"))
    yield


def _complete_openapi(app: FastAPI, has_keys: bool) -> None:
    generate = app.openapi

    @cache
    def openapi() -> dict[str, Any]:
        document = generate()
        schemas = document["components"]["schemas"]
        schemas |= request_schemas.schemas() | {"Problem": Problem.model_json_schema()}
        for path in document["paths"].values():
            for operation in path.values():
                if "security" in operation and not has_keys:
                    operation["security"].append({})  # a key is optional
        return document

    app.openapi = openapi  # type: ignore[method-assign]
