import pytest


@pytest.fixture
def rebated(june):
    """Version 1 in batch 2, and version 2, with a rebate, in batch 4."""
    june.run("close 2021-06 --date 2021-07-08")
    june.steps("worked-june", 2).run("resettle 2021-06 --date 2021-11-05")
    return june
