"""The engines of one problem, each started when it is first needed."""

from collections.abc import Iterator

from covercut.base.archive import State
from covercut.base.errors import InputError
from covercut.cover.elimination import Elimination
from covercut.cover.skeleton import Skeleton
from covercut.model.engine import Engine
from covercut.model.incumbent import Incumbent
from covercut.model.options import EngineOptions
from covercut.partitioning.engines import ENGINES, METHODS, Role, resolve


class Portfolio:
    """Refuses, with an InputError, a problem if no method can honour its constraints."""

    def __init__(self, incumbent: Incumbent, options: EngineOptions) -> None:
        self._incumbent, self._options = incumbent, options
        self._skeleton: Skeleton | None = None
        self._elimination: Elimination | None = None
        self._refusals: dict[str, str | None] = {}
        self.started: dict[str, Engine] = {}
        self.saved: dict[str, State] = {}  # of the engines that have not been started again
        self._check_features()

    def __getitem__(self, name: str) -> Engine:
        if name not in self.started:
            engine = self.started[name] = self.build(name)
            if name in self.saved:
                engine.restore(self.saved.pop(name))
            if self._skeleton is not None:
                engine.use_skeleton(self._skeleton)
        return self.started[name]

    def build(self, name: str) -> Engine:
        return resolve(ENGINES[name].home)(self._incumbent, self._options, *self._needs(name))

    def use_structure(self, skeleton: Skeleton, elimination: Elimination | None) -> None:
        self._skeleton, self._elimination = skeleton, elimination
        for engine in self.started.values():
            engine.use_skeleton(skeleton)

    def usable(self, role: Role) -> Iterator[str]:
        return (n for n, spec in ENGINES.items() if spec.role == role and not self.refusal(n))

    def suited(self) -> Iterator[str]:
        """Yield the usable engines that do well with one of the problem's features."""
        features = self._incumbent.problem.features
        return (n for n, spec in ENGINES.items() if spec.suits & features and not self.refusal(n))

    def refusal(self, name: str) -> str | None:
        """Return why the engine cannot take the problem, or None."""
        spec = ENGINES[name]
        if features := spec.unsupported(self._incumbent.problem):
            return f"it cannot honour {features}"
        if spec.refusal and name not in self._refusals:
            self._refusals[name] = resolve(spec.refusal)(
                self._incumbent.problem, *self._needs(name)
            )
        return self._refusals.get(name)

    def states(self) -> dict[str, State]:
        return self.saved | {name: engine.state() for name, engine in self.started.items()}

    def _needs(self, name: str) -> list[Skeleton | Elimination | None]:
        spec = ENGINES[name]
        return [self._skeleton] * spec.needs_cover + [self._elimination] * spec.needs_order

    def _check_features(self) -> None:
        unsupported = [ENGINES[name].unsupported(self._incumbent.problem) for name in METHODS[1:]]
        if all(unsupported):
            raise InputError(f"no method can honour {unsupported[0]}")
