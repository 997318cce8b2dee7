"""The one rule that gives tactics their turns, against the arithmetic of fair shares."""

import math

import numpy as np
import pytest

from evominlp.metaheur._search.effort import Bid, Effort


def work_done(effort, bids, turns, gaining=None):
    done = dict.fromkeys(bids, 0.0)
    for _ in range(turns):
        name = effort.choose(bids)
        done[name] += bids[name].cost
        gain = bids[name].cost if name == gaining else None
        effort.account(name, bids[name].cost, gain or 0.0, gain)
    return done


def random_bids(seed):
    rng = np.random.default_rng(seed)
    return {name: Bid(10 ** rng.uniform(-2, 0), rng.uniform(1, 5)) for name in "abcde"}


@pytest.mark.parametrize("turns", [3, 40, 2000])
@pytest.mark.parametrize("seed", range(10))
def test_no_tactic_is_ever_more_than_half_a_turn_from_its_share(seed, turns):
    bids = random_bids(seed)
    done = work_done(Effort(adaptive=False), bids, turns)
    begun = max((done[name] - cost / 2) / prior for name, (cost, prior) in bids.items())
    waiting = min((done[name] + cost / 2) / prior for name, (cost, prior) in bids.items())
    assert begun <= waiting + 1e-9


@pytest.mark.parametrize("seed", range(10))
def test_one_that_gains_gets_most_of_the_work_and_none_starves(seed):
    bids = random_bids(seed)
    done = work_done(Effort(), bids, 3000, gaining="c")
    assert done["c"] > 0.4 * sum(done.values()) and min(done.values()) > 0


def test_one_that_could_not_run_has_saved_up_no_turns():
    effort = Effort(adaptive=False)
    work_done(effort, {"a": Bid(1.0, 1.0), "b": Bid(math.inf, 1.0)}, 100)
    assert work_done(effort, {"a": Bid(1.0, 1.0), "b": Bid(1.0, 1.0)}, 20)["a"] >= 9
    assert effort.choose({"a": Bid(math.inf, 1.0)}) is None
