from tests.core.conftest import no_first_try, no_heuristic, no_stopgap

__all__ = ["no_first_try", "no_heuristic", "no_stopgap"]
