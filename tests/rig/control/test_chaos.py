import pytest

from tests.rig.chaos import run_chaos


@pytest.mark.parametrize("seed", range(24))
def test_random_faults_and_kills_break_no_promise(tmp_path, seed):
    assert run_chaos(seed, tmp_path).violations == []
