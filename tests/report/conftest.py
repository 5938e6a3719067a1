import functools

import pytest


@pytest.fixture(scope="session")
def reported(fmrsv, tmp_path_factory):
    """Gives the read-only folder of one of the studies in reports.py, which is run once."""
    @functools.cache
    def folder_of(study):
        folder = tmp_path_factory.mktemp(study.__name__)
        study(fmrsv, folder)
        return folder

    return folder_of
