"""A picture that is ready to paint. Lengths are pixels; x and y are centres, from the top left."""

from dataclasses import dataclass
from typing import Literal

# A bundle stands for all the vertices of a group that have no node of their own.
NodeKind = Literal["cover", "vertex", "bundle"]


@dataclass(frozen=True)
class Text:
    """Centred on its x and y."""

    content: str
    x: float
    y: float
    size: float
    colour: str | None  # None where it stands on the background


@dataclass(frozen=True)
class Group:
    """The disc that holds a part's nodes."""

    part: int | None  # None for the parts that were too many to draw
    vertices: int
    colour: str
    x: float
    y: float
    radius: float
    title: Text


@dataclass(frozen=True)
class Zone:
    """The frame around the discs of a zone's parts."""

    x: float
    y: float
    width: float
    height: float
    title: Text
    groups: list[int]  # indices into `Picture.groups`


@dataclass(frozen=True)
class Node:
    label: str
    kind: NodeKind
    group: int  # an index into `Picture.groups`
    vertices: int
    x: float
    y: float
    width: float
    height: float
    text: Text | None
    description: str
    close_up: str  # a short label, for a viewer that zooms in on a node without text


@dataclass(frozen=True)
class Link:
    """All the edges between two nodes, and the nets that join just those."""

    source: int  # an index into `Picture.nodes`
    target: int
    weight: float
    cut: bool
    width: float
    opacity: float
    description: str


@dataclass(frozen=True)
class Junction:
    """All the nets that join the same three nodes or more, as a mark with a line to each."""

    pins: list[int]  # indices into `Picture.nodes`
    x: float
    y: float
    size: float
    weight: float
    cut: bool
    width: float  # of its lines
    opacity: float
    description: str


@dataclass(frozen=True)
class Picture:
    width: float
    height: float
    groups: list[Group]
    nodes: list[Node]
    links: list[Link]
    reduced: bool  # whether bundles stand in for vertices
    captions: list[str]  # what it shows, then what it leaves out
    # The meaning of each mark in use: a node's kind, "junction", "cut-junction", "kept" or "cut".
    legend: dict[str, str]
    zones: list[Zone]
    junctions: list[Junction]
    cost: str | None  # the caption with the objective's value, unless that is the plain cut
