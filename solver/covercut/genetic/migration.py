"""When an island takes in the best partition known."""

from dataclasses import dataclass, field

from covercut.genetic.island import Island


@dataclass
class Migration:
    """An island hears of each best cut at most once, so a restart leaves it independent.

    Another method's partition arrives at once; another island's waits, to keep islands diverse.
    """

    pause: int  # generations between arrivals from other islands
    rough_cut: int  # that of a first answer; only a better partition is worth an island's time
    island_cut: int | None = None  # the best that an island has found
    known_cuts: list[int] = field(default_factory=list)  # by island
    arrivals: list[int] = field(default_factory=list)  # by island: the generation of the last

    def add_island(self) -> None:
        self.known_cuts.append(self.rough_cut)
        self.arrivals.append(0)

    def is_due(self, island: Island, cut: int) -> bool:
        if cut >= self.known_cuts[island.number]:
            return False
        waited = island.generation >= self.arrivals[island.number] + self.pause
        return waited or cut != self.island_cut

    def note_arrival(self, island: Island, cut: int) -> None:
        self.known_cuts[island.number], self.arrivals[island.number] = cut, island.generation

    def note_find(self, island: Island, cut: int) -> None:
        self.island_cut = self.known_cuts[island.number] = cut
