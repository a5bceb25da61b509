import pytest

from ecs_core.case.problems import ImpossibleError
from tests.model.kit import ENGINE, GOOD_EXPORT, day, near, total
from tests.support.studies import design, sizes


def power_station(greatest=None, **settings):
    """Each MW earns 24,000 for 1,000, whether or not its heat is used."""
    engine = {**ENGINE, "Rating": None, "Capital cost": 1, "Greatest size": greatest}
    return design(day([1]), [engine], prices=GOOD_EXPORT, settings={"Allow heat dumping": "Yes", **settings})


@pytest.mark.parametrize("limit_mw", [2, 50, 1000])
@pytest.mark.parametrize("limit", ["greatest", "CHP capacity cap"])
def test_a_unit_that_pays_grows_to_the_users_limit(limit, limit_mw):
    result = power_station(**{limit: 1000 * limit_mw})
    assert (sizes(result)["Engine"], total(result)) == near((limit_mw, -23_000 * limit_mw))


@pytest.mark.parametrize(("greatest", "advice"), [(None, 'a "Greatest size"'), (1e9, 'a smaller "Greatest size"')])
def test_growth_with_no_sensible_limit_is_refused(greatest, advice):
    with pytest.raises(ImpossibleError, match=advice):
        power_station(greatest)
