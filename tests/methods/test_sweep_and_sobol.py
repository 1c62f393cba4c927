from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx

import sfem
from sfem import Normal, Uniform


def problem(resistance):
    variables = {"R": Normal(mean=resistance, sd=20), "S": Normal(mean=150, sd=30)}
    return sfem.Problem(variables, lambda x: x.R - x.S, vectorized=True)


def test_a_sweep_follows_the_closed_form():
    table = sfem.sweep(lambda mean: sfem.form(problem(mean)), [100, 200, 300])
    assert list(table.beta) == approx((table.value.to_numpy() - 150) / np.hypot(20, 30), abs=1e-5)


def test_solving_for_a_target():
    exact = 150 + 2 * np.hypot(20, 30)
    by_form = sfem.solve_for(lambda mean: sfem.form(problem(mean)), target=2, between=(100, 900))
    assert (by_form.value, by_form.result.beta) == approx((exact, 2), rel=1e-4)
    sampled = sfem.solve_for(
        lambda mean: sfem.monte_carlo(problem(mean), n=50_000, seed=1), target=2, between=(0, 900)
    )
    assert sampled.value == approx(exact, abs=1.5)


def test_a_target_that_is_not_met_is_refused():
    with pytest.raises(ValueError, match="one side of the target"):
        sfem.solve_for(lambda mean: sfem.form(problem(mean)), target=9, between=(100, 200))

    def step(value):
        return SimpleNamespace(beta=1 if value < 0.3 else 4, warnings=())

    with pytest.raises(RuntimeError, match="jumps past the target") as error:
        sfem.solve_for(step, target=3, between=(0, 1))
    assert error.value.partial.value == approx(0.3, abs=1e-5)


def test_sobol_indices_of_the_ishigami_function():
    """Its partial variances are known in closed form (Ishigami and Homma 1990)."""
    variables = {name: Uniform(low=-np.pi, high=np.pi) for name in "abc"} | {"k": 0.1}

    def ishigami(x):
        return {"y": np.sin(x.a) * (1 + x.k * x.c**4) + 7 * np.sin(x.b) ** 2, "far": 1e6 + x.b}

    result = sfem.sobol_indices(variables, ishigami, n=2**15, seed=1, vectorized=True)
    a, b, ac = (1 + 0.1 * np.pi**4 / 5) ** 2 / 2, 49 / 8, 0.01 * np.pi**8 * 8 / 225
    y = result.table.loc["y"]
    assert list(y["first"]) == approx(np.array([a, b, 0]) / (a + b + ac), abs=0.01)
    assert list(y["total"]) == approx(np.array([a + ac, b, ac]) / (a + b + ac), abs=0.01)
    assert list(result.table.loc["far", "first"]) == approx([0, 1, 0], abs=0.01)
    assert not result.warnings


def test_sobol_indices_of_one_variable_and_of_a_failing_function():
    variables = {"a": Normal(mean=0, sd=1)}
    assert sfem.sobol_indices(variables, lambda x: x.a, seed=1).table["total"].item() == approx(
        1, abs=0.02
    )
    with pytest.raises(RuntimeError, match="need every sample, and at a = "):
        sfem.sobol_indices(variables, lambda x: x.a if x.a < 2 else np.nan, seed=1)
    with pytest.raises(ValueError, match="power of two"):
        sfem.sobol_indices(variables, lambda x: x.a, n=1000)
