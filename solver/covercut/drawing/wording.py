"""What a picture says about its groups, nodes, links and junctions."""

from collections.abc import Sequence

import numpy as np

from covercut.drawing.lettering import amount, figure, shortened
from covercut.drawing.sketch import BUNDLE, MOST_GROUPS, Sketch
from covercut.drawing.tally import Tally
from covercut.drawing.zoning import Zoning
from covercut.graphs.needs import UNNAMED

_LONGEST_NAME = 120  # characters of a label in the tooltip of a node or a link
_LONGEST_TITLE = 40  # characters of a part's or a resource's name; titles widen the layout
_MOST_RESOURCES_SHOWN = 3  # in a group's title, which would otherwise outgrow its disc
_MOST_FULL_TITLES = 12  # groups; with more, titles leave out the count of vertices to save room
_MOST_PINS_NAMED = 6  # in the tooltip of a junction
_COSTS = {
    "connectivity": "Connectivity: {}, which counts a net for each part after its first.",
    "volume": "Communication volume: {}, which counts a vertex for each other part next to it.",
}


class Wording:
    def __init__(
        self,
        sketch: Sketch,
        labels: Sequence[str],
        part_names: Sequence[str],
        zoning: Zoning | None,
        tally: Tally,
        *,
        communities: bool,
    ) -> None:
        self._sketch, self._part_names = sketch, shortened(part_names, _LONGEST_TITLE)
        self._zoning, self._tally = zoning, tally
        self._zone_names = shortened(zoning.names if zoning else (), _LONGEST_TITLE)
        self._noun = ("community", "communities") if communities else ("part", "parts")
        self._crossing_one = "{} between communities" if communities else "cut {}"
        self._crossing = "between communities" if communities else "cut"
        self.labels = self._node_labels(labels)
        self._names = shortened(self.labels, _LONGEST_NAME)

    def titles(self, counts: list[int], loads: dict[str, list[float]]) -> list[str]:
        """Return each group's name, with its loads if they are not just its count of vertices."""
        names = [self._group_name(group) for group in range(len(counts))]
        names = [name if self._is_named(g) else name.capitalize() for g, name in enumerate(names)]
        if loads and loads != {UNNAMED: counts}:
            nouns = shortened(["load" if n == UNNAMED else n for n in loads], _LONGEST_TITLE)
            for noun, values in list(zip(nouns, loads.values(), strict=True))[
                :_MOST_RESOURCES_SHOWN
            ]:
                noun = f"load {noun}:" if noun.isdecimal() else noun
                names = [f"{n} · {noun} {figure(v)}" for n, v in zip(names, values, strict=True)]
            return names
        if len(names) > _MOST_FULL_TITLES:
            return names
        return [f"{name} · {_vertices(n)}" for name, n in zip(names, counts, strict=True)]

    def zone(self, zone: int) -> str:
        return f"Zone {self._zone_names[zone]}"

    def node(self, node: int) -> str:
        sketch = self._sketch
        if sketch.vertices[node] == BUNDLE:
            return self._names[node]
        nets = int(sketch.net_degrees[node])
        facts = [self._group_name(sketch.groups[node])]
        facts += self._amounts(int(sketch.degrees[node]) - nets, nets)
        if (zone := self._zone_of(node)) >= 0:
            facts.insert(1, f"zone {self._zone_names[zone]}")
        facts += ["in the vertex cover"] * bool(sketch.in_cover[node])
        return f"{self._names[node]}\n{', '.join(facts)}"

    def link(self, link: int, is_cut: bool) -> str:
        sketch = self._sketch
        counts = int(sketch.edge_counts[link]), int(sketch.net_counts[link])
        facts = self._amounts(*counts) * sketch.reduced
        facts += [f"weight {figure(sketch.weights[link])}"]
        low, high = sorted(self._zone_of(end[link]) for end in (sketch.sources, sketch.targets))
        facts += ["cut between zones" if 0 <= low < high else self._crossing] * is_cut
        ends = f"{self._names[sketch.sources[link]]} – {self._names[sketch.targets[link]]}"
        return f"{ends}\n{', '.join(facts)}"

    def junction(self, junction: int, pins: list[int]) -> str:
        sketch = self._sketch
        names = [self._names[pin] for pin in pins[:_MOST_PINS_NAMED]]
        names += [f"{len(pins) - len(names):,} more"] * (len(pins) > len(names))
        count = int(sketch.junction_counts[junction])
        facts = [amount(count, "net") if sketch.reduced else f"net of {len(pins):,} pins"]
        facts += [f"weight {figure(sketch.junctions.weights[junction])}"]
        if len(groups := set(sketch.groups[pins].tolist())) > 1:
            least = "at least " * any(sketch.parts[group] is None for group in groups)
            facts += [self._crossing, f"in {least}{amount(len(groups), *self._noun)}"]
        return f"{' – '.join(names)}\n{', '.join(facts)}"

    def cost(self) -> str | None:
        if (zoning := self._zoning) is not None:
            between = f"weight {figure(zoning.zone_cut)} between zones"
            return (
                f"Cost: {figure(zoning.cost)}, with {between} at {figure(zoning.zone_cost)} a unit."
            )
        sentence = _COSTS.get(self._tally.objective)
        return sentence and sentence.format(figure(self._tally.value))

    def captions(self) -> list[str]:
        sketch, tally = self._sketch, self._tally
        graph = f"{_vertices(int(sketch.counts.sum()))} in {amount(sketch.part_count, *self._noun)}"
        counts = {"edge": tally.edges} if tally.edges[1] or tally.nets is None else {}
        if tally.nets is not None:
            counts["distinct net" if tally.are_nets_merged else "net"] = tally.nets
        is_plain = tally.cut == sum(cut for cut, _ in counts.values())
        weight = "" if is_plain else f", of weight {figure(tally.cut)}"
        crossing = " and ".join(
            f"{cut:,} of {amount(n, noun)}" for noun, (cut, n) in counts.items()
        )
        captions = [f"{graph}. {self._crossing.capitalize()}: {crossing}{weight}."]
        if cost := self.cost():
            captions.append(cost)
        if sketch.reduced:
            hubs = int(np.count_nonzero(sketch.in_cover))
            shown = f" and {amount(hubs, 'hub')}" if hubs else ""
            captions.append(f"Reduced to its {self._noun[1]}{shown}; a wider line weighs more.")
        if sketch.omitted_links:
            captions.append(f"Left out: the {amount(sketch.omitted_links, 'lightest link')}.")
        return captions

    def legend(self) -> dict[str, str]:
        sketch = self._sketch
        is_bundle, is_split = sketch.vertices == BUNDLE, sketch.junction_spans > 1
        is_cut = np.append(sketch.is_cut, is_split)
        line = "edge or net" if self._tally.edges[1] else "net"
        line = "edge" if self._tally.nets is None else line
        entries = [
            ("cover", sketch.in_cover, "cover vertex"),
            ("vertex", ~sketch.in_cover & ~is_bundle, "other vertex"),
            ("bundle", is_bundle, "bundle of vertices"),
            ("junction", ~is_split, "junction of a net"),
            ("cut-junction", is_split, f"junction of a {self._crossing_one.format('net')}"),
            ("kept", ~is_cut, f"{line} within a {self._noun[0]}"),
            ("cut", is_cut, self._crossing_one.format(line)),
        ]
        return {mark: meaning for mark, uses, meaning in entries if uses.any()}

    def _amounts(self, edges: int, nets: int) -> list[str]:
        has_nets = self._tally.nets is not None
        texts = [amount(edges, "edge")] * bool(edges or not has_nets)
        return texts + [amount(nets, "net")] * bool(nets or not texts)

    def _zone_of(self, node: int) -> int:
        return (
            -1 if self._zoning is None else int(self._zoning.of_groups[self._sketch.groups[node]])
        )

    def _is_named(self, group: int) -> bool:
        return (part := self._sketch.parts[group]) is not None and part < len(self._part_names)

    def _group_name(self, group: int) -> str:
        if (part := self._sketch.parts[group]) is not None:
            return self._part_names[part] if self._is_named(group) else f"{self._noun[0]} {part}"
        return amount(self._sketch.part_count - MOST_GROUPS, *(f"more {n}" for n in self._noun))

    def _node_labels(self, labels: Sequence[str]) -> list[str]:
        """Return a distinct label for each node; the bundles come last."""
        sketch = self._sketch
        taken = [labels[vertex] for vertex in sketch.vertices if vertex != BUNDLE]
        for node in range(len(taken), len(sketch.vertices)):
            group = self._group_name(sketch.groups[node])
            label = f"{_vertices(int(sketch.counts[node]))} of {group}"
            while label in taken:
                label += " "
            taken.append(label)
        return taken


def _vertices(count: int) -> str:
    return amount(count, "vertex", "vertices")
