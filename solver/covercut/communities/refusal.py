"""The graphs on which modularity means nothing."""

from covercut.base.errors import InputError
from covercut.graphs.edges import counted
from covercut.graphs.graph import Graph


def refuse_nets(graph: Graph) -> None:
    if graph.nets is not None:
        raise InputError(
            "communities need a graph without nets, and this one has "
            f"{counted(len(graph.nets.weights), 'net')}; partition it, or give edges instead"
        )
