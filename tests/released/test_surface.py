"""Every released name, flag, setting, route and field is still there."""

from pathlib import Path

from tests.released.surface import facts

SAMPLES = Path(__file__).with_name("samples")


def test_nothing_that_was_released_is_gone():
    samples = list(SAMPLES.glob("surface-*.txt"))
    released = {line for sample in samples for line in sample.read_text().splitlines()}
    assert len(released) > 1000
    assert sorted(released - facts()) == []
