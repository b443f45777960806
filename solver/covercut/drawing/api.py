"""The public function for pictures."""

from typing import Any

from covercut.base.options import split_options
from covercut.base.warning import warn_caller
from covercut.drawing.composing import compose_picture
from covercut.drawing.subject import read_subject
from covercut.drawing.svg import picture_as_svg
from covercut.formats.objects import as_graph
from covercut.formats.options import ReadOptions
from covercut.partitioning.option_files import side_options
from covercut.partitioning.options import PartitionOptions


class Svg(str):
    """The text of an SVG file, which a notebook shows as a picture."""

    def _repr_svg_(self) -> str:
        return str(self)


def draw(graph: Any, result: Any, **options: Any) -> Svg:
    """Return a picture of the parts, with the cut edges and nets dashed.

    Parameters
    ----------
    graph
        What `read_graph` takes.
    result
        That of `partition` or `find_communities`, or any partition that `check` takes.
    **options
        Those of `read_graph`, and constraints such as ``part_names`` and ``vertex_weights``.
        ``objective`` picks the value in the caption; by default it is the result's.

    Raises
    ------
    InputError
        If the input cannot be used, or the partition leaves a vertex out.
    """
    reading, own = split_options(options, ReadOptions, PartitionOptions)
    graph = as_graph(graph, ["partition", *side_options(own)], **reading)
    graph, given = read_subject(graph, result, own)
    warn_caller(graph.warnings)
    communities = "modularity" in given.claims
    picture = compose_picture(graph, given.values, communities=communities, claims=given.claims)
    return Svg(picture_as_svg(picture).decode())
