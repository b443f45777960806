"""The service on loopback."""

from benchmarks.service.huge_jobs import beside_huge_jobs
from benchmarks.service.small_jobs import responsiveness, throughput

MEASURES = {"throughput": throughput, "responsiveness": responsiveness, "huge": beside_huge_jobs}
