"""Expected values are the sources' own figures."""

import pytest
from pytest import approx

from sfem import catalogue
from sfem.units import MPa, mm


@pytest.mark.parametrize(
    ("name", "nominal", "family", "mean", "sd"),
    [
        ("steel.web_thickness", 10, "Normal", 10.54, 0.037 * 10.54),
        ("strength.flexure", None, "Lognormal", 1.08, 0.14 * 1.08),
        ("service.wind_load", 2, "Gumbel", 1.8, 0.34 * 1.8),
        ("service.size", 300 * mm, "Normal", 300 * mm, 5.8 * mm),
        ("fc.margin", 30 * MPa, "Lognormal", 37.5 * MPa, 6 * MPa),
        ("ft.power", 27 * MPa, "Normal", 2.7 * MPa, 0.54 * MPa),
        ("fy.jcss", 500 * MPa, "Normal", 560 * MPa, 30 * MPa),
    ],
)
def test_published_laws(name, nominal, family, mean, sd):
    law = catalogue.variable(name, nominal)
    assert (type(law).__name__, law.mean, law.sd) == (family, approx(mean), approx(sd))


def test_a_range_of_scatter_is_the_users_choice():
    assert catalogue.variable("fc.linear", 20 * MPa, cov=0.15).mean == approx(21.2 * MPa)
    with pytest.raises(ValueError, match=r"0\.12 to 0\.2"):
        catalogue.variable("fc.linear", 20 * MPa)


@pytest.mark.parametrize(
    ("name", "nominal", "cause"),
    [
        ("fy.jcss", 500, "in Pa"),
        ("service.size", None, "in m"),
        ("fy.beta", 500 * MPa, "no bounds"),
        ("steel.dept", 1, "did you mean 'steel.depth'"),
    ],
)
def test_what_would_be_silently_wrong_is_refused(name, nominal, cause):
    with pytest.raises(ValueError, match=cause):
        catalogue.variable(name, nominal)


def test_every_entry_has_a_dated_source():
    assert catalogue.variables().source.str.contains(r"20\d\d").all()
    assert catalogue.targets().source.str.contains(r"20\d\d").all()
    assert (catalogue.target("new.high"), catalogue.target("existing.high")) == (3.75, 2.75)
