"""Print every speed and memory ratio, from one run. All catalogues here are generated stand-ins.

Run it as `python benchmarks/speed.py`, or name some of the parts listed at the end.
Times are CPU time, the best of a few repeats after a warm-up.
"""

import copy
import heapq
import importlib.util
import itertools
import pickle
import platform
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial

import numpy as np
from scipy import sparse

import s3mor
from s3mor.data import load

AMAZON = 1_117_006, 3_750
USERS = 5
K = VISITS = DELTA = 10
BOUND = 20
ALGORITHMS: dict[str, Callable[..., s3mor.Algorithm]] = {
    "LMGreedy": partial(s3mor.LMGreedy, K),
    "LMGreedy, ε=0.1": partial(s3mor.LMGreedy, K, epsilon=0.1),
    "Storm(T)": partial(s3mor.Storm, K, VISITS),
    "Storm(T), skip": partial(s3mor.Storm, K, VISITS, skip=2 / 3),
    "Storm(T′)": partial(s3mor.Storm, K, BOUND),
    "Storm(T′), skip": partial(s3mor.Storm, K, BOUND, skip=2 / 3),
    "Storm++": partial(s3mor.StormPlusPlus, K, BOUND, DELTA),
    "Storm++, skip": partial(s3mor.StormPlusPlus, K, BOUND, DELTA, skip=2 / 3),
    "Sieve++": partial(s3mor.SievePlusPlus, K),
    "Preemption": partial(s3mor.Preemption, K),
    "Ladder++ M=20": partial(s3mor.LadderPlusPlus, K, 2 * K),
    "Ladder++ M=200": partial(s3mor.LadderPlusPlus, K, K * BOUND),
    "Shortlist M=20": partial(s3mor.Shortlist, K, 2 * K),
    "Shortlist M=200": partial(s3mor.Shortlist, K, K * BOUND),
    "Likeliest": partial(s3mor.Likeliest, K),
}
PAPERS = [name for name in ALGORITHMS if not name.startswith(("Ladder", "Shortlist", "Likeliest"))]
# In passes: under the paper's rules, and under a site's
LIMITS = dict.fromkeys(PAPERS, 4) | {"Ladder++ M=20": 3, "Ladder++ M=200": 10}
SITE_LIMITS = {name: 25 for name in PAPERS if name.startswith("Storm")}
SITE_LIMITS |= dict.fromkeys(["LMGreedy", "LMGreedy, ε=0.1", "Ladder++ M=20"], 15)


def catalogue(items: int, topics: int, each: float = 5.3) -> sparse.csr_array:
    """Draw about `each` topics for each item, by Zipf's law. Repeats merge, which leaves fewer."""
    rng = np.random.default_rng(0)
    offsets = np.r_[0, np.cumsum(1 + rng.poisson(each - 1, items))].astype(np.int32)
    popularity = 1 / np.arange(1, topics + 1)
    columns = rng.choice(topics, offsets[-1], p=popularity / popularity.sum()).astype(np.int32)
    matrix = sparse.csr_array((np.ones(len(columns)), columns, offsets), shape=(items, topics))
    matrix.sum_duplicates()
    matrix.data[:] = 1
    return matrix


def user(matrix: sparse.csr_array, seed: int, visits: int = VISITS) -> s3mor.Stream:
    rng, items = np.random.default_rng(seed + 1), matrix.shape[0]
    mask = np.zeros(items, bool)
    mask[rng.choice(items, visits, replace=False)] = True
    return s3mor.Stream(matrix[rng.permutation(items)], rng.uniform(0, 0.2, items), mask)


def seconds(work: Callable[[], object], repeats: int = 3) -> float:
    times = []
    for _ in range(1 + repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times[1:])


def one_pass(matrix: sparse.csr_array) -> float:
    vector = np.ones(matrix.shape[1])
    return seconds(lambda: matrix @ vector, repeats=9)


def mean_seconds(matrix: sparse.csr_array, **rules: s3mor.Rules) -> dict[str, float]:
    means = dict.fromkeys(ALGORITHMS, 0.0)
    for seed in range(USERS):
        stream = user(matrix, seed)
        for name, make in ALGORITHMS.items():
            means[name] += seconds(partial(s3mor.run, make(**rules), stream)) / USERS
    return means


def passes() -> None:
    matrix = catalogue(*AMAZON)
    unit, full, tenth = (
        one_pass(matrix),
        mean_seconds(matrix),
        mean_seconds(matrix[: AMAZON[0] // 10]),
    )
    print(f"{AMAZON[0]:,} items, {matrix.nnz / AMAZON[0]:.1f} topics each, mean of {USERS} users")
    print(f"One pass, matrix @ vector, takes {1e3 * unit:.1f} ms")
    print(f"{'':16}{'ms':>6}{'passes':>9}{'limit':>7}{'time ÷ that of N/10':>22}")
    for name, took in full.items():
        ratios = f"{took / unit:9.1f}{LIMITS.get(name, ''):7}{took / tenth[name]:22.1f}"
        print(f"{name:16}{1e3 * took:6.0f}{ratios}")


def rules() -> None:
    site, matrix = s3mor.Rules(max_age=100_000, repeats=False), catalogue(*AMAZON)
    unit, means = one_pass(matrix), mean_seconds(matrix, rules=site)
    print(f"The same items under {site}")
    print(f"{'':16}{'ms':>6}{'passes':>9}{'limit':>7}")
    for name, took in means.items():
        print(f"{name:16}{1e3 * took:6.0f}{took / unit:9.1f}{SITE_LIMITS.get(name, ''):7}")


def live() -> None:
    live_use("Live use")
    print()
    live_use("max_age=10_000", rules=s3mor.Rules(max_age=10_000, repeats=False))


def live_use(title: str, **rules: s3mor.Rules) -> None:
    triples = [(item.topics, item.p) for item in user(catalogue(100_000, AMAZON[1]), 0)]
    factors = 1 - np.arange(10) / 1000  # ten rounds of the same topics, with other p

    def feed(algorithm: s3mor.Algorithm, factor: float, ids: Iterator[int]) -> None:
        for position, (topics, p) in enumerate(triples):
            algorithm.add(next(ids), topics, p * factor)
            if position == len(triples) // 2:
                algorithm.visit()

    print(f"{title:16}{'µs an add':>11}{'kB at 10⁵ items':>17}{'size at 10⁶ ÷ size at 10⁵':>27}")
    for name, make in ALGORITHMS.items():
        if "," not in name:
            algorithm, start, sizes = make(**rules), time.process_time(), []
            ids = itertools.count()
            for factor in factors.tolist():
                feed(algorithm, factor, ids)
                sizes.append(len(pickle.dumps(algorithm)) if factor in factors[[0, -1]] else 0)
            took = (time.process_time() - start) / (10 * len(triples))
            print(f"{name:16}{1e6 * took:11.1f}{sizes[0] / 1e3:17,.0f}{sizes[-1] / sizes[0]:27.2f}")


def swaps() -> None:
    matrix = catalogue(9_000, 70, each=3)
    streams = [user(matrix, seed, visits=5) for seed in range(USERS)]
    print(f"Storm on 9,000 items and 70 topics, k=30, T=5, T′=50, mean of {USERS} users")
    for skip in 0, 2 / 3:
        storm = s3mor.Storm(30, 50, skip)
        took = np.mean([seconds(partial(s3mor.run, storm, stream)) for stream in streams])
        calls = np.mean([s3mor.run(storm, stream).oracle_calls for stream in streams])
        print(
            f"skip={skip:.2f}: {1e3 * took:.0f} ms, {took / one_pass(matrix):.0f} passes, "
            f"for {calls:,.0f} oracle calls"
        )


class FrozenPrices(s3mor.Storm):
    def prices(self) -> Sequence[float]:
        return self.A.entry_gains

    def calls_per_test(self) -> int:
        return 1


class Geometric(s3mor.StormPlusPlus):
    def guesses(self) -> list[int]:
        return [2**i for i in range((self.max_visits - 1).bit_length() + 1)]


def variations() -> None:
    matrix = catalogue(*AMAZON)
    stream = user(matrix, 0)
    print("A subclass's time ÷ that of the class, on the million items (limit 2)")
    for what, mine, ours in [
        ("another swap rule", FrozenPrices(K, BOUND), s3mor.Storm(K, BOUND)),
        ("geometric guesses", Geometric(K, 16, 1), s3mor.StormPlusPlus(K, BOUND, DELTA)),
    ]:
        took, unit = (seconds(partial(s3mor.run, a, stream)) for a in (mine, ours))
        print(f"{what}: {took / unit:.2f}\n  {mine!r}\n  ÷ {ours!r}")


class FacilityLocation(s3mor.Objective):
    def __init__(self, similarity: np.ndarray) -> None:
        self.similarity, self.nearest = similarity, np.zeros(len(similarity))

    def gain(self, item: s3mor.Item) -> float:
        return np.maximum(self.similarity[item.position] - self.nearest, 0).sum()

    def add(self, item: s3mor.Item) -> None:
        self.nearest = np.maximum(self.nearest, self.similarity[item.position])

    def copy(self) -> "FacilityLocation":
        return copy.copy(self)


def gains() -> None:
    matrix = catalogue(1_500, 70, each=3)
    stream, rows = user(matrix, 0, visits=5), matrix.toarray()
    rows /= np.linalg.norm(rows, axis=1, keepdims=True)
    options = {"skip": 2 / 3, "objective": FacilityLocation(rows @ rows.T)}
    print("Facility location on 1,500 items, T=5, T′=50, δ=25: gains ÷ oracle calls (limit 1)")
    print(f"{'':8}{'Storm(T)':>11}{'Storm(T′)':>11}{'Storm++':>11}")
    for k in 1, 5, 10, 20:
        storms = [s3mor.Storm(k, 5, **options), s3mor.Storm(k, 50, **options)]
        results = [
            s3mor.run(a, stream) for a in (*storms, s3mor.StormPlusPlus(k, 50, 25, **options))
        ]
        print(f"{f'k={k}':8}" + "".join(f"{r.evaluations / r.oracle_calls:11.2f}" for r in results))


class Own(s3mor.Algorithm):
    """A shortlist of 100, written with the public interface alone."""

    def __init__(self) -> None:
        super().__init__(K)
        self.heap: list[tuple[float, int, s3mor.Item]] = []

    def on_item(self, item: s3mor.Item) -> None:
        heapq.heappush(self.heap, (self.shown.gain(item), -item.position, item))
        if len(self.heap) > 100:
            heapq.heappop(self.heap)

    def on_visit(self) -> list[s3mor.Item]:
        return heapq.nlargest(K, (item for _, _, item in self.heap), key=self.shown.gain)


class Counting(Own):
    def items_held(self) -> int:
        return len(self.heap)


class Skipping(Counting):
    def skip_below(self) -> float:
        return self.heap[0][0] if len(self.heap) == 100 else 0.0


def own() -> None:
    def compare(name: str, slow: Own, fast: Own, what: str) -> None:
        stream = load(name).stream(0, VISITS)
        same = s3mor.run(slow, stream).slates == s3mor.run(fast, stream).slates
        without, took = (seconds(partial(s3mor.run, a, stream), repeats=1) for a in (slow, fast))
        print(
            f"{what} on {name}: {1e3 * without:,.0f} ms without, {1e3 * took:.1f} ms with, "
            f"{without / took:.0f} times as fast, {'same' if same else 'OTHER'} slates"
        )

    print("A user's own shortlist of 100")
    compare("rcv1-stand-in", Counting(), Skipping(), "skip_below")
    compare("beer-stand-in", Own(), Counting(), "items_held")


def peers() -> None:
    if not all(map(importlib.util.find_spec, ["apricot", "submodlib"])):
        print("The peers were not run. Install them with: pip install -e '.[peers]'")
        return
    from apricot import MaxCoverageSelection
    from apricot.functions import maxCoverage
    from submodlib import ProbabilisticSetCoverFunction

    items = 20_000
    matrix = catalogue(items, AMAZON[1])
    p, last = np.random.default_rng(1).uniform(0, 0.2, items), np.arange(items) == items - 1

    def report(
        name: str, peer: Callable[[], list[int]], ours: s3mor.Algorithm, p: np.ndarray
    ) -> None:
        stream, picks = s3mor.Stream(matrix, p, last), []
        theirs = seconds(lambda: picks.append(peer()), repeats=2)
        took = seconds(partial(s3mor.run, ours, stream))
        value = s3mor.ExpectedCoverage().value(stream[i] for i in picks[-1])
        print(f"{name:42}{1e3 * theirs:9.1f} ms   value {value:.4f}")
        print(
            f"{ours!r:42}{1e3 * took:9.1f} ms   value {s3mor.run(ours, stream).coverage:.4f}"
            f"   {theirs / took:.0f} times as fast"
        )

    print(f"{items:,} items, one visit at the end")
    chances = (sparse.diags_array(p) @ matrix).toarray().tolist()
    cover = ProbabilisticSetCoverFunction(items, chances, AMAZON[1])
    del chances

    def lazy_greedy() -> list[int]:
        return [i for i, _ in cover.maximize(K, optimizer="LazyGreedy", show_progress=False)]

    def sieve() -> list[int]:
        selector = MaxCoverageSelection(K, optimizer="sieve", optimizer_kwds={"epsilon": 0.01})
        return list(selector.partial_fit(sparse.csr_matrix(matrix)).ranking)

    report("submodlib's lazy greedy, set-up apart", lazy_greedy, s3mor.LMGreedy(K), p)
    ours = s3mor.SievePlusPlus(K, epsilon=0.01)
    report("apricot's sieve, p=1, as it is called", sieve, ours, np.ones(items))
    # apricot compiles its kernels again in every call. Caching them shows its sieve alone.
    for name in "calculate_gains_sparse", "calculate_gains_sieve_sparse":
        setattr(maxCoverage, name, cache(getattr(maxCoverage, name)))
    report("apricot's sieve, compilation apart", sieve, ours, np.ones(items))


if __name__ == "__main__":
    parts = {
        part.__name__: part for part in (passes, rules, live, swaps, variations, gains, own, peers)
    }
    if unknown := set(sys.argv[1:]) - set(parts):
        sys.exit(f"There is no part {min(unknown)!r}. The parts are {', '.join(parts)}.")
    print(f"s3mor {s3mor.__version__}, Python {platform.python_version()}, {platform.machine()}")
    for name in sys.argv[1:] or parts:
        print()
        parts[name]()
