"""Parts in zones: proofs beside CP-SAT, and meshes beside Mt-KaHyPar."""

import tempfile
import warnings
from pathlib import Path

import covercut
from benchmarks.data import data_path, listed
from benchmarks.mip_peers import cp_sat_on_booleans, in_own_process
from benchmarks.report import heading, row
from benchmarks.seeds import over_seeds, proof_cells
from benchmarks.zone_meshes import meshes
from covercut.model.formulation import Formulation
from covercut.partitioning.option_files import FILE_OPTIONS, problem_options

_MINUTE, _PEER_CAP = 60, 15


def proofs() -> None:
    warnings.simplefilter("ignore", covercut.CovercutWarning)
    columns = "Best known", "Cost", "Median s", "Worst s", "Certified", "CP-SAT cost", "Its s"
    heading("Zones", "Problem", *columns)
    for problem in listed("zones"):
        given, graph = problem.options, covercut.read_graph(problem.path)
        options = given | {n: data_path(f"zones/{given[n]}") for n in FILE_OPTIONS if n in given}
        cells = proof_cells(over_seeds(graph, options, _MINUTE))
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "certificate.json")
            covercut.partition(graph, **options, time_limit=_MINUTE / 2, certificate=path)
            certified = covercut.verify_certificate(path).lower_bound
        model = Formulation(*problem_options(graph, options)).problem
        peer = in_own_process(cp_sat_on_booleans, model, _PEER_CAP)
        row(problem.name, problem.cut, *cells, certified, peer.cut, peer.cell)


MEASURES = {"proofs": proofs, "meshes": meshes}
