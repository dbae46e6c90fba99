from functools import partial

import pytest

from commands import run_treeway


@pytest.fixture
def treeway(tmp_path):
    return partial(run_treeway, tmp_path, status=0)
