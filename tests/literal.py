"""The pseudo-code, line by line: slow, with nothing cached, and in exact arithmetic.

Each function takes (topics, p, visit) triples, and returns the slates, the oracle calls and the
peak number of entries held. An item is its position, and a multiset is a list. One call is counted
for each value or gain that a line asks for. Python's `max` and `min` return the first of equals,
which gives every tie to the lowest set, the oldest copy, the earliest item or the smallest guess.
A `Site` gives the times and the rules, which are the paper's by default.
"""

import math
from fractions import Fraction


class Oracle:
    def __init__(self, triples):
        self.triples = triples
        self.calls = 0

    def f(self, items):
        uncovered = {}
        for e in items:
            topics, p, _ = self.triples[e]
            for c in set(topics):
                uncovered[c] = uncovered.get(c, 1) * (1 - Fraction(p))
        return sum((1 - u for u in uncovered.values()), Fraction(0))

    def gain(self, items, given):
        self.calls += 1
        return self.f(given + items) - self.f(given)


class Site:
    """The clock, and what has been shown."""

    def __init__(self, times=None, visit_times=None, max_age=None, repeats=True):
        self.times, self.visit_times, self.repeats = times, visit_times, repeats
        self.max_age = math.inf if max_age is None else max_age
        self.shown, self.slates, self.peak = [], [], 0

    def time(self, e):
        return e if self.times is None else self.times[e]

    def events(self, triples):
        """Yield each arriving item, and None for each visit, with the clock set."""
        for e, (_, _, visits) in enumerate(triples):
            self.now = self.time(e)
            yield e
            for _ in range(visits):
                self.now = self.visit_times[len(self.slates)] if self.visit_times else self.now
                yield None

    def fresh(self, e):
        return self.now - self.time(e) <= self.max_age

    def allowed(self, e):
        return self.fresh(e) and (self.repeats or e not in self.shown)

    def show(self, slate):
        assert all(map(self.allowed, slate))
        self.slates.append(slate)
        self.shown += slate

    def holding(self, count):
        self.peak = max(self.peak, len(self.shown) + count)


def coverage(triples, slates):
    return float(Oracle(triples).f([e for slate in slates for e in slate]))


def greedy(oracle, pool, shown, k):
    slate, left = [], list(pool)
    while left and len(slate) < k:
        best = max(left, key=lambda e: oracle.gain([e], shown + slate))
        slate.append(best)
        left.remove(best)
    return slate


def lmgreedy(triples, k, site=None):
    oracle, site, pool = Oracle(triples), site or Site(), []
    for e in site.events(triples):
        pool = list(filter(site.allowed, pool))
        if e is None:
            site.show(greedy(oracle, pool, site.shown, k))
        else:
            pool.append(e)
        site.holding(sum(map(site.allowed, pool)))
    return site.slates, oracle.calls, site.peak


def by_rank(key):
    def algorithm(triples, k, site=None):
        site, pool = site or Site(), []
        for e in site.events(triples):
            pool = list(filter(site.fresh, pool))
            if e is None:
                site.show(sorted(pool, key=lambda u: key(triples, u))[:k])
            pool = [u for u in [*pool, e] if u is not None and u not in site.shown]
            site.holding(len(pool))
        return site.slates, 0, site.peak

    return algorithm


likeliest = by_rank(lambda triples, e: -triples[e][1])
newest = by_rank(lambda triples, e: -e)


class Storm:
    def __init__(self, oracle, k, max_visits, factor=2):
        self.oracle, self.k, self.factor = oracle, k, Fraction(factor)
        self.active = list(range(max_visits))
        self.copies = []  # (item, set), in order of insertion
        self.shown = []

    def members(self, j):
        return [e for e, group in self.copies if group == j]

    def nu(self, copy):
        earlier = self.copies[: self.copies.index(copy)]
        return self.oracle.gain([copy[0]], [e for e, _ in earlier])

    def forget(self, site):
        self.copies = [(e, j) for e, j in self.copies if site.fresh(e) or j not in self.active]

    def item(self, e, repeats=True):
        for j in self.active:
            if len(self.members(j)) < self.k:
                self.copies.append((e, j))
            else:
                nu = {(u, j): self.nu((u, j)) for u in self.members(j)}
                weakest = min(nu, key=nu.get)
                if self.oracle.gain([e], [u for u, _ in self.copies]) >= self.factor * nu[weakest]:
                    self.copies.remove(weakest)
                    self.copies.append((e, j))
            if not repeats and (e, j) in self.copies:
                break

    def visit(self):
        best = max(self.active, key=lambda j: self.oracle.gain(self.members(j), self.shown))
        self.active.remove(best)
        self.shown += self.members(best)
        return self.members(best)


def storm(triples, k, max_visits, site=None, factor=2):
    oracle, site = Oracle(triples), site or Site()
    state = Storm(oracle, k, max_visits, factor)
    for e in site.events(triples):
        state.forget(site)
        site.show(state.visit()) if e is None else state.item(e, site.repeats)
        site.holding(len(state.copies) - len(site.shown))
    return site.slates, oracle.calls, site.peak


def stormplusplus(triples, k, max_visits, delta, site=None, factor=2, guesses=None):
    oracle, site = Oracle(triples), site or Site()
    guesses = guesses or [i * delta for i in range(1, math.ceil(max_visits / delta) + 1)]
    storms = [Storm(oracle, k, guess, factor) for guess in guesses]
    for e in site.events(triples):
        for inner in storms:
            inner.forget(site)
            if e is not None:
                inner.item(e, site.repeats)
        if e is None:
            proposals = [list(filter(site.allowed, inner.visit())) for inner in storms]
            site.show(max(proposals, key=lambda slate: oracle.gain(slate, site.shown)))
            storms = [inner for inner in storms if inner.active]
        site.holding(sum(len(inner.copies) for inner in storms))
    return site.slates, oracle.calls, site.peak


def sieveplusplus(triples, k, epsilon, site=None):
    oracle, site = Oracle(triples), site or Site()
    shown, sieves, best_single, lower_bound = site.shown, {}, 0, 0
    for e in site.events(triples):
        if stale := [sieve for sieve in sieves.values() if not all(map(site.fresh, sieve))]:
            sieves = {tau: list(filter(site.fresh, sieve)) for tau, sieve in sieves.items()}
            left = set().union(*sieves.values())
            best_single = max((oracle.gain([u], shown) for u in left), default=0)
            lower_bound = max(oracle.f(shown + s) - oracle.f(shown) for s in sieves.values())
            oracle.calls += len(stale)
        if e is None:
            site.show(max(sieves.values(), key=lambda s: oracle.gain(s, shown), default=[]))
            sieves, best_single, lower_bound = {}, 0, 0
        else:
            best_single = max(best_single, oracle.gain([e], shown))
            tau_min = float(max(lower_bound, best_single)) / (2 * k)
            powers = ((1 + epsilon) ** i for i in range(-400, 60))
            low, high = tau_min / (1 + epsilon), float(best_single)
            sieves = {tau: sieves.get(tau, []) for tau in powers if low <= tau <= high}
            for tau, sieve in sieves.items():
                if len(sieve) < k and oracle.gain([e], shown + sieve) >= tau:
                    sieve.append(e)
                    lower_bound = max(lower_bound, oracle.f(shown + sieve) - oracle.f(shown))
        site.holding(sum(map(len, sieves.values())))
    return site.slates, oracle.calls, site.peak


def preemption(triples, k, site=None):
    oracle, site, kept = Oracle(triples), site or Site(), []
    for e in site.events(triples):
        kept = list(filter(site.fresh, kept))
        if e is None:
            site.show(kept)
            kept = []
        elif len(kept) < k:
            kept.append(e)
        else:
            swapped = [[v for v in kept if v != u] + [e] for u in kept]
            values = [oracle.gain(candidate, site.shown) for candidate in swapped]
            current = oracle.gain(kept, site.shown)
            if max(values) - current >= current / k:
                kept = swapped[values.index(max(values))]
        site.holding(len(kept))
    return site.slates, oracle.calls, site.peak


def ladderplusplus(triples, k, memory, site=None):
    oracle, site = Oracle(triples), site or Site()
    shown, pools, opened = site.shown, [], None  # a pool is its (item, score), in order of entry

    def offer(e, pool):
        low = min(score for _, score in pool) if len(pool) == memory else 0
        score, theta = oracle.gain([e], shown), math.inf
        while low < score < theta:
            theta = Fraction(2**20)
            while theta > score:
                theta /= 2
            score = oracle.gain([e], shown + [u for u, s in pool if s >= theta])
        if score > low:
            pool.append((e, score))
        if len(pool) > memory:
            pool.remove(min(reversed(pool), key=lambda entry: entry[1]))

    for e in site.events(triples):
        pools = [[entry for entry in pool if site.fresh(entry[0])] for pool in pools]
        if e is None:
            home = {u: pool for pool in pools for u, _ in pool}
            site.show(slate := greedy(oracle, sorted(home), shown, k))
            for pool in pools:
                pool[:] = [entry for entry in pool if entry[0] not in slate]
            for u in slate if site.repeats else []:
                offer(u, home[u])
        else:
            if not pools or site.now - opened >= site.max_age / 2:
                pools, opened = [*pools, []], site.now
            offer(e, pools[-1])
        assert sum(map(bool, pools)) <= 3
        site.holding(sum(map(len, pools)))
    return site.slates, oracle.calls, site.peak


def shortlist(triples, k, memory, site=None):
    oracle, site, scores = Oracle(triples), site or Site(), {}
    for e in site.events(triples):
        scores = {u: score for u, score in scores.items() if site.fresh(u)}
        if e is None:
            site.show(greedy(oracle, scores, site.shown, k))
            scores = {u: oracle.gain([u], site.shown) for u in scores if site.allowed(u)}
        else:
            scores[e] = oracle.gain([e], site.shown)
            if len(scores) > memory:
                del scores[min(reversed(scores), key=scores.get)]
        site.holding(len(scores))
    return site.slates, oracle.calls, site.peak
