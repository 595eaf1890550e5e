"""Empirical Bayes: what the other items of a list say about one of them."""

import numpy as np

from scenarios.values.durations import Floats

_MOST_ROUNDS = 300
_SETTLED = 1e-5


def pooled_chances(log_likelihoods: Floats, start: Floats, start_items: float) -> Floats:
    """Each line's posterior chance of each candidate value, by line and candidate.

    The prior is the share of the list that has each candidate, found by the EM algorithm. The
    guess `start` counts as `start_items` more items, so it rules a short list and not a long one.
    A line is left out of its own prior, or its records would count twice.
    """
    from scipy import special

    likelihoods = np.exp(log_likelihoods - log_likelihoods.max(axis=1, keepdims=True))
    guess = start_items * start / start.sum()
    shares = start / start.sum()
    for _ in range(_MOST_ROUNDS):
        members = shares * ((1 / (likelihoods @ shares)) @ likelihoods) + guess
        shares, before = members / members.sum(), shares
        if np.abs(shares - before).max() < _SETTLED:
            break
    own = likelihoods * shares / (likelihoods @ shares)[:, None]
    others = np.maximum(own.sum(axis=0) - own, 0) + guess
    return np.asarray(special.softmax(log_likelihoods + np.log(others), axis=1))
