# Build from the root of the repository: docker build -f docker/Dockerfile .
FROM python:3.11-slim AS build
RUN pip install --no-cache-dir uv==0.13.15
# "--all-extras" adds PostgreSQL and Dask.
ARG EXTRAS=""
ENV UV_PROJECT_ENVIRONMENT=/opt/covercut UV_COMPILE_BYTECODE=1 UV_PYTHON_DOWNLOADS=never
WORKDIR /src
COPY pyproject.toml uv.lock ./
RUN uv sync --frozen --no-default-groups --no-install-project $EXTRAS
COPY README.md LICENSE ./
COPY solver solver
COPY app app
RUN uv sync --frozen --no-default-groups --no-editable $EXTRAS

FROM python:3.11-slim
RUN useradd --uid 10001 --no-create-home --home-dir /data covercut \
    && install -d -o covercut -g covercut /data /cache
COPY --from=build /opt/covercut /opt/covercut
ENV PATH=/opt/covercut/bin:$PATH COVERCUT_CACHE_DIR=/cache
# The kernels are compiled here, for a family of processors, so a new container answers at once.
ENV COVERCUT_PORTABLE_CODE=1
ENV COVERCUT_DATABASE_URL=sqlite:////data/jobs.db
USER 10001
WORKDIR /data
RUN covercut compile
EXPOSE 8000
CMD ["covercut", "serve", "--host", "0.0.0.0", "--port", "8000"]
