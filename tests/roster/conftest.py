import pytest

from hazmat_gis._search.roster import ladder


@pytest.fixture(scope="module")
def short_search():
    """Enough for a town of a few stations."""
    short = ladder.LADDER._replace(
        anchors=(1.0,), rungs=(0.05, 0.2, 0.5, 2, 10), most_tries=0, most_steps=800
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(ladder, "LADDER", short)
        yield
