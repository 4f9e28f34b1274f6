import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.fuzzing import TARGETS

edits = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 3), st.binary(max_size=3)), min_size=1, max_size=4)


@pytest.mark.parametrize("name", TARGETS)
def test_a_parser_raises_only_the_error_that_its_caller_handles(name):
    target, samples = TARGETS[name]

    @settings(max_examples=60)
    @given(st.sampled_from(samples()), edits)
    def survives(data, changes):
        for share, removed, added in changes:
            place = int(share * len(data))
            data = data[:place] + added + data[place + removed :]
        assert target(data) is None

    survives()
