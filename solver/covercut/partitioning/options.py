"""The options of a partitioning job."""

from typing import Annotated

from pydantic import StrictBool

from covercut.base.options import one_of, option
from covercut.genetic.options import EvolutionOptions
from covercut.model.options import EngineOptions, ProblemOptions
from covercut.partitioning.engines import METHODS


class MethodOptions(EngineOptions):
    method: Annotated[str, one_of(METHODS)] = option(
        "auto", "how to solve; all but genetic give a proof"
    )


class PartitionOptions(EvolutionOptions, MethodOptions, ProblemOptions):
    certificate: StrictBool | None = option(None, "also write a proof that anyone can check")
