"""The EM algorithm for two exponential components, on eight independent problems at once.

A problem is a sample and a start. Each has one lane of a vector, and a lane takes the next problem as
soon as its own stops. Lanes never mix, so a result does not depend on what ran beside it.
Samples are scaled so that one exponential fits them with rate 1.
"""

import numpy as np

from mixtests.arrays import Floats, Integers
from mixtests.kernels.compiler import helper, kernel
from mixtests.kernels.simd import LANES, exp, fill, larger, load, log, smaller, store

# Stopping rules.
DERIVATIVE, FUNCTION_VALUE, NEVER = 0, 1, 2
# How the M-step treats the weight p.
PENALISED_WEIGHT, EM_TEST_WEIGHT = 0, 1
# Columns of a result. GAIN is the log-likelihood less that of one exponential, without any penalty.
RATE1, RATE2, WEIGHT, GAIN, ITERATIONS, CONVERGED = range(6)
# Further rows of the table of lanes.
_EARLIER_GAIN, _SIZE, _TIME, _EVENTS, _SUM_R, _SUM_RX, _SUM_RD = range(6, 13)

MIN_ITERATIONS = 3
_TINY = 1e-100


@helper
def _e_step(x: Floats, w: Floats, d: Floats, count: np.int64, censored: np.bool_, lanes: Floats) -> None:
    """Σr, Σrx and Σrδ for the first component's responsibility r = 1/(1 + odds·e^(slope·x))."""
    one = fill(1.0)
    rate1, rate2, weight = load(lanes, RATE1), load(lanes, RATE2), load(lanes, WEIGHT)
    slope, prior_odds = rate1 - rate2, (one - weight) / weight
    event_odds = prior_odds * rate2 / rate1
    sum_r = sum_rx = sum_rd = fill(0.0)
    if censored:
        for i in range(count):
            node, event = load(x, i), load(d, i)
            odds = event * event_odds + (one - event) * prior_odds
            share = load(w, i) / (one + odds * exp(slope * node))
            sum_r, sum_rx, sum_rd = sum_r + share, sum_rx + share * node, sum_rd + share * event
    else:
        for i in range(count):
            node = load(x, i)
            share = load(w, i) / (one + event_odds * exp(slope * node))
            sum_r, sum_rx = sum_r + share, sum_rx + share * node
        sum_rd = sum_r
    store(lanes, _SUM_R, sum_r)
    store(lanes, _SUM_RX, sum_rx)
    store(lanes, _SUM_RD, sum_rd)


@helper
def _measure_gain(x: Floats, w: Floats, d: Floats, count: np.int64, lanes: Floats) -> None:
    one = fill(1.0)
    rate1, rate2, weight = load(lanes, RATE1), load(lanes, RATE2), load(lanes, WEIGHT)
    log_rate1, log_rate2, log_weight1, log_weight2 = log(rate1), log(rate2), log(weight), log(one - weight)
    gain = fill(0.0)
    for i in range(count):
        node, event = load(x, i), load(d, i)
        first = log_weight1 + event * log_rate1 + (one - rate1) * node
        second = log_weight2 + event * log_rate2 + (one - rate2) * node
        high, low = larger(first, second), smaller(first, second)
        gain = gain + load(w, i) * (high + log(one + exp(low - high)))
    store(lanes, GAIN, gain)


@helper
def _m_step(lanes: Floats, weight_mode: int, penalty: float) -> None:
    tiny, half, pull = fill(_TINY), fill(0.5), fill(penalty)
    size, sum_r = load(lanes, _SIZE), load(lanes, _SUM_R)
    sum_rx, sum_rd = load(lanes, _SUM_RX), load(lanes, _SUM_RD)
    other_events, other_time = load(lanes, _EVENTS) - sum_rd, load(lanes, _TIME) - sum_rx
    store(lanes, RATE1, larger(sum_rd / larger(sum_rx, tiny), tiny))
    store(lanes, RATE2, larger(other_events / larger(other_time, tiny), tiny))
    if weight_mode == PENALISED_WEIGHT:
        weight = (sum_r + pull) / (size + pull + pull)
    else:
        # Li, Chen & Marriott's two cases in one: ½, held between the two quotients.
        weight = larger(smaller((sum_r + pull) / (size + pull), half), sum_r / (size + pull))
    store(lanes, WEIGHT, smaller(larger(weight, tiny), fill(1.0 - 1e-15)))
    store(lanes, ITERATIONS, load(lanes, ITERATIONS) + fill(1.0))


@kernel
def run_em(
    tables: Floats,
    counts: Integers,
    starts: Floats,
    rule: int,
    accuracy: float,
    cap: int,
    weight_mode: int,
    penalty: float,
    path: Floats,
) -> Floats:
    """Fit every sample from each of its starts, given as (sample, start, [rate 1, rate 2, weight]).

    If `path` has rows, it receives every iterate of the first problem.
    """
    samples, starts_each = starts.shape[0], starts.shape[1]
    results = np.empty((samples, starts_each, CONVERGED + 1))
    capacity = tables.shape[2]
    x, w, d = np.zeros((capacity, LANES)), np.zeros((capacity, LANES)), np.zeros((capacity, LANES))
    lanes = np.zeros((_SUM_RD + 1, LANES))
    problem, held = np.full(LANES, -1), np.full(LANES, -1)
    waiting, running, count, censored, vacancy = 0, 0, np.int64(0), np.bool_(False), True
    while True:
        if vacancy:
            count = np.int64(0)
            for lane in range(LANES):
                if problem[lane] < 0 and waiting < samples * starts_each:
                    sample = waiting // starts_each
                    if held[lane] != sample:
                        size = time = events = 0.0
                        for i in range(capacity):
                            x[i, lane], w[i, lane] = tables[sample, 0, i], tables[sample, 1, i]
                            d[i, lane] = tables[sample, 2, i]
                        for i in range(counts[sample]):
                            size += w[i, lane]
                            time += w[i, lane] * x[i, lane]
                            events += w[i, lane] * d[i, lane]
                        lanes[_SIZE, lane], lanes[_TIME, lane], lanes[_EVENTS, lane] = size, time, events
                        censored |= d[0, lane] == 0.0  # Censored nodes come first.
                        held[lane] = sample
                    for column in range(WEIGHT + 1):
                        lanes[column, lane] = starts[sample, waiting % starts_each, column]
                    lanes[ITERATIONS, lane] = 0.0
                    problem[lane] = waiting
                    waiting += 1
                    running += 1
                if problem[lane] >= 0:
                    count = max(count, counts[held[lane]])
            vacancy = False
        if running == 0:
            return results

        _e_step(x, w, d, count, censored, lanes)
        gain_known = rule == FUNCTION_VALUE or path.shape[0] > 0
        if gain_known:
            _measure_gain(x, w, d, count, lanes)

        for lane in range(LANES):
            if problem[lane] < 0:
                continue
            step, size, sum_r = int(lanes[ITERATIONS, lane]), lanes[_SIZE, lane], lanes[_SUM_R, lane]
            weight = lanes[WEIGHT, lane]
            if path.shape[0] > 0 and problem[lane] == 0:
                for column in range(GAIN + 1):
                    path[step, column] = lanes[column, lane]

            settled = False
            if rule == DERIVATIVE:
                # D(θ₁) = Σr/p − n and D(θ₂) = (n − Σr)/(1 − p) − n, each to stay below n·accuracy.
                bound = size * (1.0 + accuracy)
                settled = step >= MIN_ITERATIONS and sum_r < bound * weight
                settled = settled and size - sum_r < bound * (1.0 - weight)
            elif rule == FUNCTION_VALUE:
                if step % 3 == 0:
                    lanes[_EARLIER_GAIN, lane] = lanes[GAIN, lane]
                settled = step % 3 == 2 and lanes[GAIN, lane] - lanes[_EARLIER_GAIN, lane] < size * accuracy

            if settled or step >= cap:
                if not gain_known:
                    _measure_gain(x, w, d, count, lanes)
                    gain_known = True
                lanes[CONVERGED, lane] = settled
                for column in range(CONVERGED + 1):
                    results[held[lane], problem[lane] % starts_each, column] = lanes[column, lane]
                problem[lane] = -1
                running -= 1
                vacancy = True

        _m_step(lanes, weight_mode, penalty)
