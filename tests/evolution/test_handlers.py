"""Each constraint handler against its paper's rule, written out in plain Python."""

import numpy as np
import pytest
from evolution.engine import Engine, transparent

from evominlp.metaheur._evolution.comparison import EpsilonLevel
from evominlp.metaheur._evolution.run import with_epsilon

EXACT = {"equality_tolerance": 0.0, "inequality_tolerance": 0.0}


def pairs(columns, count=403):
    """Parents and trials with many ties, and never the same point."""
    parents, trials = np.random.default_rng(0).integers(-3, 4, (2, count, columns)).astype(float)
    trials[:, 0] += (parents == trials).all(axis=1)
    return parents, trials


def violation(point):
    return max(point[1], 0) + abs(point[2])


@pytest.mark.parametrize("level", [0.0, 1.0, 2.5])
def test_epsilon_comparison(level):
    def wins(old, new):
        mine, theirs = violation(new), violation(old)
        return new[0] <= old[0] if max(mine, theirs) <= level or mine == theirs else mine < theirs

    parents, trials = pairs(3)
    engine = Engine(transparent(1, 1), "cantu-epsilon", parents, **EXACT).step()
    engine.state = engine.state._replace(epsilon=EpsilonLevel(level, 10, 5.0))
    assert engine.contest(trials).tolist() == list(map(wins, parents, trials))


@pytest.mark.parametrize("generation", [1, 4, 9, 10, 12])
def test_epsilon_level(generation):
    x = np.column_stack([np.zeros(10), [70, 10, 90, 30, 20, 50, 40, 60, 80, 100]])
    engine = Engine(transparent(), "cantu-epsilon", x, **EXACT).step()
    engine.state = with_epsilon(engine.state, 0.2, 10, 5)
    level = 20 * max(1 - generation / 10, 0) ** 5
    for factor in (0.999, 1.001):
        # A better objective beats a feasible parent only from within the level.
        guest, state = [-1.0, factor * level or 1e-9], engine.state
        state.handler.parents[:], state.counts[0] = 0.0, generation
        state.injected.member[0], state.injected.x[:] = 3, guest
        assert (engine.step().parents[3].tolist() == guest) == (factor < 1 and level > 0)


@pytest.mark.parametrize("power", [1, 2])
def test_penalty(power):
    def fitness(x):
        return x[0] + 0.5 * (max(x[1], 0) ** power + abs(x[2]) ** power)

    parents, trials = pairs(3)
    changes = {"penalty_factor": 0.5, "penalty_exponent": power, **EXACT}
    engine = Engine(transparent(1, 1), "cantu-penalty", parents, **changes).step()
    expected = [fitness(new) <= fitness(old) for old, new in zip(parents, trials, strict=True)]
    assert engine.contest(trials).tolist() == expected


@pytest.mark.parametrize("inequalities", [1, 40])  # in one stage, and in several
def test_dominance(inequalities):
    def misses(x):
        return np.maximum([*x[1:-1], x[-1] - 1.5, -x[-1] - 1.5], 0)

    def wins(old, new):
        if not misses(new).any():
            return bool(misses(old).any() or new[0] <= old[0])
        return bool((misses(new) <= misses(old)).all())

    parents, trials = pairs(2 + inequalities)
    quiet = np.random.default_rng(1).random((len(parents), inequalities)) > 2 / inequalities
    parents[:, 1:-1][quiet] = trials[:, 1:-1][quiet] = -1
    trials[:, 0] += (parents == trials).all(axis=1)
    model = transparent(inequalities, 1)
    for i, row in model.g.items():
        row.set_value(model.x[i] ** 3 + model.x[i] <= 0)
    engine = Engine(model, "lampinen", parents, equality_tolerance=1.5).step()
    assert (len(engine.state.row_violations.stages) > 2) == (inequalities > 1)
    expected = list(map(wins, parents, trials))
    assert engine.contest(trials).tolist() == expected
    assert 50 < sum(expected) < 350


def test_the_three_particles_of_toscano_and_coello():
    # The fourth holds the population's largest violations.
    x = [[0, 30, 40], [0, 0, 100], [0, 130, 0], [0, 200, 120]]
    engine = Engine(transparent(2), "toscano", x).step()
    fitness = engine.state.handler.parents[1, :3]
    np.testing.assert_allclose(fitness, [0.48333, 0.83333, 0.65], atol=5e-6)
    assert engine.step().state.swarm.leaders[:4].tolist() == [0] * 4


def test_probabilistic_rules_let_a_tenth_through():
    engine = Engine(transparent(), "innocente-pfppr", np.zeros((4000, 2))).step()
    assert not engine.contest(np.tile([1.0, 1.0], (4000, 1))).any()
    assert engine.contest(np.tile([-1.0, 1.0], (4000, 1))).mean() == pytest.approx(0.1, abs=0.02)


@pytest.mark.parametrize(("generation", "tolerance"), [(20, 7.5), (60, 2.5), (80, 1e-12)])
def test_relaxed_equalities_narrow_along_a_line(generation, tolerance):
    model = transparent(0, 1, bounds=(-10, 10))  # so the tolerance starts at 10
    engine = Engine(model, "innocente-pfpr-rec", np.zeros((4, 2)), max_generations=100).step()
    for factor in (1.01, 0.99):
        guest, state = [-1.0, factor * tolerance], engine.state
        state.counts[0], state.injected.member[0], state.injected.x[:] = generation, 0, guest
        assert (engine.step().parents[0].tolist() == guest) == (factor < 1)


def ranked_in_python(points, chance, generator):
    order = generator.permutation(len(points)).tolist()
    for _ in points:
        swapped = False
        for j, draw in enumerate(generator.random(len(points) - 1)):
            a, b = points[order[j]], points[order[j + 1]]
            key = 0 if a[1] == b[1] == 0 or draw < chance else 1
            if a[key] > b[key]:
                order[j], order[j + 1], swapped = order[j + 1], order[j], True
        if not swapped:
            break
    return np.argsort(order)


@pytest.mark.parametrize("chance", [0.0, 0.45, 1.0])
def test_stochastic_ranking(chance):
    points = np.array([[5, 0], [1, 3], [8, 0], [4, 1], [2, 2], [7, 0], [0, 5], [6, 4]], float)
    changes = {"objective_probability": chance, **EXACT}
    engine = Engine(transparent(), "cantu-stochastic-ranking", points[:4], **changes).step()
    generator, ours, theirs = np.random.default_rng(0), [], []
    for _ in range(1000):
        engine.state.handler.parents[:, :4] = engine.state.parents.x[:, :4] = points[:4].T
        won = engine.contest(points[4:])
        places = engine.state.handler.ranking.places.copy()
        assert won.tolist() == (places[4:] < places[:4]).tolist()
        ours.append(places)
        theirs.append(ranked_in_python(points.tolist(), chance, generator))
    noise = 4 * (2 * np.var(theirs, axis=0) / 1000) ** 0.5
    assert (abs(np.mean(ours, axis=0) - np.mean(theirs, axis=0)) <= noise).all()
