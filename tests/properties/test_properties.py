import pytest
from properties.table import PROPERTIES


@pytest.mark.parametrize("name", PROPERTIES)
def test_no_seed_shows_a_fault(name):
    fault, seeds, _ = PROPERTIES[name]
    assert {seed: found for seed in range(seeds) if (found := fault(seed))} == {}
