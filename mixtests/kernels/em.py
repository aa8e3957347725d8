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
# Columns of a problem's state. GAIN is the log-likelihood less that of one exponential, without any penalty.
RATE1, RATE2, WEIGHT, GAIN, ITERATIONS, CONVERGED, _FINISHED, _EARLIER_GAIN = range(8)
STATE_COLUMNS = 8
# Further rows of the table of lanes.
_SIZE, _TIME, _EVENTS, _SUM_R, _SUM_RX, _SUM_RD = range(STATE_COLUMNS, STATE_COLUMNS + 6)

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


@helper
def _load_sample(table: Floats, count: np.int64, lane: int, x: Floats, w: Floats, d: Floats, lanes: Floats) -> None:
    for i in range(table.shape[1]):
        x[i, lane], w[i, lane], d[i, lane] = table[0, i], table[1, i], table[2, i]
    size = time = events = 0.0
    for i in range(count):
        size += table[1, i]
        time += table[1, i] * table[0, i]
        events += table[1, i] * table[2, i]
    lanes[_SIZE, lane], lanes[_TIME, lane], lanes[_EVENTS, lane] = size, time, events


def advance(
    tables: Floats,
    counts: Integers,
    states: Floats,
    steepness: tuple[float, float],
    rule: int,
    accuracy: float,
    cap: int,
    weight_mode: int,
    penalty: float,
    path: Floats,
) -> None:
    """Iterate each unfinished problem in `states`, which is (sample, start, column), in place.

    A problem is put back unfinished as soon as |rate 1 − rate 2| times its sample's mean leaves the
    range `steepness`. If `path` has rows, it receives every iterate of the first problem.
    """
    work = np.zeros((3, tables.shape[2], LANES)), np.zeros((_SUM_RD + 1, LANES)), np.full((2, LANES), -1)
    _advance(tables, counts, states, steepness, rule, accuracy, cap, weight_mode, penalty, path, *work)


@kernel
def _advance(
    tables: Floats,
    counts: Integers,
    states: Floats,
    steepness: tuple[float, float],
    rule: int,
    accuracy: float,
    cap: int,
    weight_mode: int,
    penalty: float,
    path: Floats,
    nodes: Floats,
    lanes: Floats,
    tenants: Integers,
) -> None:
    starts_each, problems = states.shape[1], states.shape[0] * states.shape[1]
    x, w, d, problem, held = nodes[0], nodes[1], nodes[2], tenants[0], tenants[1]
    waiting, running, count, censored, vacancy = 0, 0, np.int64(0), np.bool_(False), True
    while True:
        if vacancy:
            count = np.int64(0)
            for lane in range(LANES):
                while problem[lane] < 0 and waiting < problems:
                    sample, start = waiting // starts_each, waiting % starts_each
                    if not states[sample, start, _FINISHED]:
                        if held[lane] != sample:
                            _load_sample(tables[sample], counts[sample], lane, x, w, d, lanes)
                            censored |= d[0, lane] == 0.0  # Censored nodes come first.
                        for column in range(STATE_COLUMNS):
                            lanes[column, lane] = states[sample, start, column]
                        problem[lane], held[lane] = waiting, sample
                        running += 1
                    waiting += 1
                if problem[lane] >= 0:
                    count = max(count, counts[held[lane]])
            vacancy = False
        if running == 0:
            return

        _e_step(x, w, d, count, censored, lanes)
        gain_known = rule == FUNCTION_VALUE or path.shape[0] > 0
        if gain_known:
            _measure_gain(x, w, d, count, lanes)

        for lane in range(LANES):
            if problem[lane] < 0:
                continue
            step, size, sum_r = int(lanes[ITERATIONS, lane]), lanes[_SIZE, lane], lanes[_SUM_R, lane]
            slope = abs(lanes[RATE1, lane] - lanes[RATE2, lane]) * lanes[_TIME, lane]
            if not (slope < steepness[0] * size or slope > steepness[1] * size):
                if path.shape[0] > 0 and problem[lane] == 0:
                    for column in range(GAIN + 1):
                        path[step, column] = lanes[column, lane]
                settled = False
                if rule == DERIVATIVE:
                    # D(θ₁) = Σr/p − n and D(θ₂) = (n − Σr)/(1 − p) − n, each to stay below n·accuracy.
                    bound, weight = size * (1.0 + accuracy), lanes[WEIGHT, lane]
                    settled = (sum_r < bound * weight) & (size - sum_r < bound * (1.0 - weight))
                    settled &= step >= MIN_ITERATIONS
                elif rule == FUNCTION_VALUE:
                    if step % 3 == 0:
                        lanes[_EARLIER_GAIN, lane] = lanes[GAIN, lane]
                    settled = step % 3 == 2 and lanes[GAIN, lane] - lanes[_EARLIER_GAIN, lane] < size * accuracy
                if not settled and step < cap:
                    continue
                if not gain_known:
                    _measure_gain(x, w, d, count, lanes)
                    gain_known = True
                lanes[CONVERGED, lane], lanes[_FINISHED, lane] = settled, True
            for column in range(STATE_COLUMNS):
                states[held[lane], problem[lane] % starts_each, column] = lanes[column, lane]
            problem[lane] = -1
            running -= 1
            vacancy = True

        _m_step(lanes, weight_mode, penalty)
