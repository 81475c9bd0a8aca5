import json

import pytest

from tests.golden.runs import RECORD, machine, names, outcome

RECORDED = json.loads(RECORD.read_text())


@pytest.mark.slow
@pytest.mark.skipif(RECORDED["machine"] != machine(), reason="recorded on another kind of machine")
@pytest.mark.parametrize("name", names())
def test_a_counted_run_is_as_recorded(name):
    assert outcome(name) == RECORDED[name]
