"""The thresholding game, its adversaries and the reduction."""

import pickle
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import stackbook as sb
from stackbook.thresholds import Bisection, ByHand, Labelled, Reduction, coin_flips, play

GAME = sb.instances.matching_game()
LEARNERS = [
    sb.Greedy,
    sb.PolicyHedge,
    sb.PerturbedGreedy,
    sb.ContextBlindHedge,
    sb.ExploreThenCommit,
    sb.BlockHedge,
    sb.OFUL,
]
quick = settings(max_examples=50, deadline=None, derandomize=True)


class Script:
    def __init__(self, guesses):
        self.guesses, self.labels = guesses, []

    def guess(self, point):
        return self.guesses[len(self.labels)]

    def observe(self, label):
        self.labels.append(label)


def explains(record):
    return [1 if z > record.threshold else -1 for z in record.points] == record.labels.tolist()


def test_three_rounds_by_hand():
    record = play(Script([1, 0.25, 0.5]), Bisection(), 3)
    assert record.points == [Fraction(1, 2), Fraction(3, 4), Fraction(5, 8)]
    assert record.labels.tolist() == [-1, 1, -1]
    assert record.types.tolist() == [1, 0, 1]
    assert record.losses.tolist() == [1, 0.75, 0.5]
    assert (record.regret, record.threshold, len(record)) == (2.25, Fraction(5, 8), 3)


@quick
@given(st.lists(st.floats(0, 1), min_size=1, max_size=120))
def test_every_round_costs_a_half_and_one_threshold_explains_it(guesses):
    record = play(Script(guesses), Bisection(), len(guesses))
    assert record.losses.min() >= 0.5
    assert explains(record)


@quick
@given(st.integers(0, 2**32), st.integers(1, 150), st.none() | st.integers(1, 70), st.booleans())
def test_limited_precision_never_lies(seed, horizon, bits, exact):
    guesses = np.random.default_rng(seed).random(horizon)
    record = play(Script(guesses), Bisection(bits=bits, exact=exact), horizon)
    assert explains(record)
    assert bits is None or (Fraction(record.threshold) * 2**bits).denominator == 1


@pytest.mark.parametrize("guess", [0, 1])
def test_floats_stay_consistent_at_either_end(guess):
    record = play(Script([guess] * 1200), Bisection(exact=False), 1200)
    assert explains(record)
    assert record.regret < 1200


def test_the_threshold_spells_the_coins_in_binary():
    hard = coin_flips(3000, rng=1)
    assert hard.threshold == Fraction(int("".join(map(str, hard.types)), 2), 2**3000)
    assert len(set(hard.points)) == len(hard) == 3000
    assert abs(hard.labels.sum()) < 5 * 3000**0.5
    assert coin_flips(3000, rng=1).points == hard.points != coin_flips(3000, rng=2).points


def test_floats_and_bits_run_out():
    assert len(set(coin_flips(500, rng=0, exact=False).points)) < 80
    assert len(set(coin_flips(500, rng=0, bits=7).points)) == 8


def test_a_sequence_too_long_to_print_still_has_a_repr():
    assert "1 points" in repr(Labelled([Fraction(1, 2**20_000)], Fraction(1, 2**20_001)))


@pytest.mark.parametrize("make", LEARNERS)
def test_the_mean_over_all_coins_is_half_the_horizon(make):
    regrets = []
    for coins in product([0, 1], repeat=4):
        path = play(Script(coins), Bisection(), 4)
        regrets.append(play(Reduction(make(GAME, 4, rng=0)), Labelled(path.points, path.threshold)))
    assert np.mean([record.regret for record in regrets]) == pytest.approx(2)


@pytest.mark.parametrize("make", LEARNERS)
def test_the_two_regrets_are_equal_in_every_round(make):
    hard = coin_flips(90, rng=3)
    record = play(Reduction(make(GAME, 90, rng=4)), hard)
    run = sb.play(GAME, make(GAME, 90, rng=4), contexts=hard.points, followers=hard.types)
    np.testing.assert_allclose(record.losses.cumsum(), run.regret("realised").cumulative)


def test_a_learner_gets_only_the_feedback_that_it_names():
    seen = []

    class Mine:
        def act(self, context):
            seen.append(context)
            return [0.25, 0.75]

        def observe(self, follower_action, reward):
            seen.append((follower_action, reward))

    play(Reduction(Mine()), Labelled([Fraction(1, 3), 0.9], 0.5))
    assert seen == [Fraction(1, 3), (1, 0.75), 0.9, (0, 0.25)]


def test_a_pickled_game_goes_on_identically():
    pair = Reduction(sb.PolicyHedge(GAME, 40, rng=0)), Bisection()
    play(*pair, 20)
    twin = pickle.loads(pickle.dumps(pair))
    assert play(*pair, 20).points == play(*twin, 20).points


def test_playing_by_hand(capsys):
    duel = ByHand()
    assert duel.transcript.regret == 0
    duel.guess(True)
    with pytest.raises(ValueError, match="probability must be from 0 to 1"):
        duel.guess(70)
    duel.guess(Fraction(1, 4))
    assert capsys.readouterr().out.endswith("It is. Regret so far 1.75. Next: 5/8.\n")
    assert repr(duel).startswith("Round 3: is 5/8")
    assert explains(duel.transcript)


@pytest.mark.parametrize("guess", [-0.1, 1.5, np.nan, "yes", None, [0.5], Fraction(3, 2)])
def test_a_bad_guess_leaves_the_adversary_as_it_was(guess):
    adversary = Bisection()
    with pytest.raises((TypeError, ValueError), match="guess"):
        adversary.label(guess)
    assert (adversary.low, adversary.point, adversary.high) == (0, 0.5, 1)


def test_bad_feedback_leaves_the_learner_as_it_was():
    reduction = Reduction(sb.Greedy(GAME))
    with pytest.raises(ValueError, match="before guess"):
        reduction.observe(1)
    reduction.guess(0.5)
    for label in (0, 2, True, "1", None):
        with pytest.raises(ValueError, match="label must be"):
            reduction.observe(label)
    assert reduction.learner.rounds == 0
    reduction.observe(np.int64(-1))
    assert reduction.guess(0.5) == 0


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Reduction(sb.Greedy), "instance"),
        (lambda: Reduction(sb.Greedy(sb.instances.patrol_game())), "matching_game"),
        (lambda: play(sb.Greedy(GAME), Bisection(), 3), "Reduction"),
        (lambda: play(Script([0]), Bisection, 1), "adversary must be"),
        (lambda: play(Script([0]), Bisection()), "horizon is missing"),
        (lambda: play(Script([0]), coin_flips(2), 3), "2 points"),
        (lambda: play(Script([2]), coin_flips(1)), "guess"),
        (lambda: coin_flips(0), "horizon"),
        (lambda: coin_flips(3, rng="seed"), "rng"),
        (lambda: Bisection(bits=0.5), "bits"),
        (lambda: Labelled([], 0.5), "points"),
        (lambda: Labelled([0.1, 7], 0.5), "points row 1"),
        (lambda: Labelled([0.1], -1), "threshold"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()
