"""What the tests of all algorithms share."""

import numpy as np

import s3mor

# Every algorithm and variant, for up to `visits` visits.
MAKERS = {
    "LMGreedy": lambda k, visits, **kw: s3mor.LMGreedy(k, **kw),
    "Stochastic-Greedy": lambda k, visits, **kw: s3mor.LMGreedy(k, 0.4, seed=3, **kw),
    "Storm": lambda k, visits, **kw: s3mor.Storm(k, visits, **kw),
    "Storm-skip": lambda k, visits, **kw: s3mor.Storm(k, visits, 2 / 3, seed=3, **kw),
    "Storm++": lambda k, visits, **kw: s3mor.StormPlusPlus(k, visits, 2, **kw),
    "Storm++-skip": lambda k, visits, **kw: s3mor.StormPlusPlus(k, visits, 2, 2 / 3, seed=3, **kw),
    "Sieve++": lambda k, visits, **kw: s3mor.SievePlusPlus(k, **kw),
    "Preemption": lambda k, visits, **kw: s3mor.Preemption(k, **kw),
    "Ladder++": lambda k, visits, **kw: s3mor.LadderPlusPlus(k, 2 * int(k), **kw),
    "Shortlist": lambda k, visits, **kw: s3mor.Shortlist(k, k * visits, **kw),
    "Likeliest": lambda k, visits, **kw: s3mor.Likeliest(k, **kw),
}


class PlainCoverage(s3mor.Objective):
    """Expected coverage as a user would write it, so that it takes the slow path."""

    def __init__(self, weights=()):
        self.uncovered = dict(weights)

    def gain(self, item):
        total = 0.0
        for topic in item.topics:
            total += self.uncovered.get(topic, 1.0)
        return item.p * total

    def add(self, item):
        for topic in item.topics:
            self.uncovered[topic] = self.uncovered.get(topic, 1.0) * (1 - item.p)


def random_triples(seed, length=300, topics=25, visits=4):
    rng = np.random.default_rng(seed)
    when = set(rng.choice(length, visits, replace=False).tolist())
    return [
        ([*{*rng.integers(topics, size=rng.integers(6)).tolist()}], rng.uniform(0, 0.6), i in when)
        for i in range(length)
    ]


def feed(algorithm, triples, first=0):
    """Use an algorithm live, with positions for ids, and return its slates."""
    slates = []
    for position, (topics, p, visit) in enumerate(triples, first):
        algorithm.add(position, topics, p)
        slates += [algorithm.visit() for _ in range(visit)]
    return slates


def without_shortcuts(kind):
    """Return a subclass whose `on_item` is its own, so that every item goes through it."""
    return type(kind.__name__, (kind,), {"on_item": lambda self, item: kind.on_item(self, item)})


def timed(triples, site):
    """Return the stream and the rules that the arguments of a `literal.Site` describe."""
    times = {name: site.get(name) for name in ("times", "visit_times")}
    rules = s3mor.Rules(site.get("max_age"), site.get("repeats", True))
    return s3mor.Stream.from_triples(triples, **times), rules
