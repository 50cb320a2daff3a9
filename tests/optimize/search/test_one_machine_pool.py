import numpy as np

from pmdsl.optimize.search.one_machine_pool import Pool

UP, DOWN = np.arange(8), np.arange(8)[::-1]


def full_pool():
    pool = Pool(2, np.random.default_rng(0))
    pool.admit(10, UP, 0.5)
    pool.admit(30, DOWN, 0.5)
    return pool


def costs_after(cost, sequence):
    pool = full_pool()
    pool.admit(cost, np.array(sequence), 0.5)
    return [member.cost for member in pool.members]


def test_a_sequence_competes_with_its_like_or_else_with_the_worst():
    like_the_best, unlike_both = [1, 0, 2, 3, 4, 5, 6, 7], [0, 2, 4, 6, 1, 3, 5, 7]
    assert costs_after(20, like_the_best) == [10, 30]
    assert costs_after(5, like_the_best) == [5, 30]
    assert costs_after(20, unlike_both) == [10, 20]
    assert costs_after(40, unlike_both) == [10, 30]


def test_children_hold_each_job_once():
    pool = full_pool()
    children = {tuple(pool.child()) for _ in range(30)}
    assert len(children) > 5
    assert all(sorted(child) == list(UP) for child in children)
