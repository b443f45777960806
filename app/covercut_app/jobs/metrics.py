"""The Prometheus metrics of this server. None names a job or a key."""

from prometheus_client import Counter, Gauge, Histogram

REQUESTS = Counter("covercut_http_requests", "Requests answered.", ["method", "route", "status"])
REQUEST_SECONDS = Histogram(
    "covercut_http_request_seconds", "Time to the start of the reply.", ["method", "route"]
)
SUBMITTED = Counter("covercut_jobs_submitted", "Jobs accepted.", ["kind"])
FINISHED = Counter("covercut_jobs_finished", "Jobs that ended.", ["kind", "state"])
RECOVERED = Counter("covercut_jobs_recovered", "Jobs taken back from a dead server.")
CHECKPOINTS = Counter("covercut_checkpoints", "Checkpoints written.")
JOBS = Gauge("covercut_jobs", "Unfinished jobs in the database, of all servers.", ["state"])
WORKERS = Gauge("covercut_workers", "Workers that can take tasks.")
BUSY_WORKERS = Gauge("covercut_workers_busy", "Workers that have a task.")
DATABASE_UP = Gauge("covercut_database_up", "1 if the database takes writes.")
