import pytest

from varipop.compendium import catalogue
from varipop.compendium.build import configuration
from varipop.compendium.settings import Settings


@pytest.fixture
def check(root):
    shipped = catalogue.read_yaml(root / "workflow" / "config.yaml")
    return lambda **changes: configuration.check(shipped | changes, root)


def test_the_shipped_configuration_is_every_paper_at_its_own_setting(check):
    settings = check()
    assert (settings.scale, settings.papers) == ("full", catalogue.keys())
    assert not any(map(settings.departures, settings.papers))
    assert Settings.from_json(settings.to_json()) == settings


def test_the_smallest_configuration_of_format_1_opens(root):
    assert configuration.check({"version": 1, "scale": "quick", "seed": 3}, root).seed == 3


@pytest.mark.parametrize(
    "changes, message",
    [
        ({"sead": 2}, "`sead`: no such name. Did you mean `seed`"),
        ({"scale": "fast"}, "`scale`: 'fast' is not one of"),
        ({"seed": -1}, "`seed`: -1"),
        ({"seed": 1.5}, "`seed`: 1.5"),
        ({"seed": None}, "'seed' is a required"),
        ({"replicates": 0}, "`replicates`"),
        ({"version": 3}, "versions 1 and 2"),
        ({"papers": ["pfister"]}, "`papers.pfister`.*`pfister2003`"),
        ({"papers": "pfister2003"}, "`papers`"),
        ({"parameters": {"pfister2003": {"founder": 5}}}, "pfister2003.founder`.*`founders`"),
        ({"parameters": {"pfister2003": {"founders": "many"}}}, "'many' is not a number"),
        ({"parameters": {"pfister2003": {"founders": 2.5}}}, "not a whole number"),
        ({"inputs": {"pfister2003": {"weather": "x.csv"}}}, "inputs.pfister2003.weather"),
    ],
)
def test_a_slip_is_named(check, changes, message):
    with pytest.raises(configuration.ConfigurationError, match=message):
        check(**changes)


def test_parameters_from_the_command_line_arrive_as_text(check):
    settings = check(parameters={"pfister2003": {"founders": "2000", "delta": "-5e-4"}})
    assert settings.departures("pfister2003") == {"founders": 2000}
