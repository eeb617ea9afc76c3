# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% tags=["remove-cell"]
# Where s3mor is missing, as on Colab, this cell installs it and gets the stored rows.
# Elsewhere it does nothing.
import importlib.util
import os
import shutil
import subprocess
import sys
import tempfile

REPOSITORY = ""
if not getattr(importlib.util.find_spec("s3mor_book"), "origin", None):
    if not REPOSITORY:
        raise RuntimeError(
            "The repository's address has not been set. Install s3mor[notebooks]."
        )
    with tempfile.TemporaryDirectory() as clone:
        git = ["git", "clone", REPOSITORY, clone]
        pip = [sys.executable, "-m", "pip", "install", f"{clone}[notebooks]"]
        for command in git, pip:
            done = subprocess.run(command, capture_output=True, text=True)
            if done.returncode:
                raise RuntimeError(f"s3mor was not installed.\n{done.stderr}")
        if not os.path.exists("results"):
            shutil.copytree(f"{clone}/notebooks/results", "results")
    importlib.invalidate_caches()

# %% [markdown]
# (guarantees)=
# # Guarantees and costs
#
# LMGreedy has the best guarantee. But as the stream grows, it needs more memory and makes the user wait
# longer. The two Storms give up part of the guarantee, and in return neither of those costs depends on the
# stream's length.
#
# (complexity)=
# ## The paper's Table 1
#
# | algorithm | ratio | time | space | response time |
# |---|---|---|---|---|
# | {ref}`LMGreedy <lmgreedy>` | $\frac{1}{2}$ | $O(NkT)$ | $\Theta(N + kT)$ | $O(Nk)$ |
# | {ref}`Storm <storm>` | $\frac{1}{4(T' - T + 1)}$ | $O(NkT')$ | $O(kT')$ | $O(T')$ |
# | {ref}`Storm++ <stormplusplus>` | $\frac{1}{8\delta}$ | $O(NkT'^2/\delta)$ | $O(kT'^2/\delta)$ | $O(T'^2/\delta)$ |
#
# The stream has $N$ items and $T$ visits, and a slate has room for $k$. The Storms are told a bound $T' \ge T$, and the
# guesses of Storm++ are $\delta \le T'$ apart. *Time* is the number of oracle calls over the whole stream, and *response time*
# is the most calls for one visit. *Space* is the most items held at once, those shown included.
#
# We have changed two entries. The paper's table has $T'$ in LMGreedy's time, where its theorem has $T$. And it gives Storm++ a response
# time of $O(T')$, {ref}`where we count more calls <repair-cost>`.
#
# The ratios hold for every monotone submodular objective, without {ref}`sampling <repair-variants>`. LMGreedy's is the best possible
# ({prf:ref}`thm-half-random`). Storm's is within a factor of 4 of its true worst case ({prf:ref}`thm-storm-tight`), and that of
# Storm++ is {ref}`within a factor of 8 <stormplusplus-delta>`.
#
# We have proved all three. But a proof can have a slip, and code can differ from what was proved. So this chapter
# first tries to break the ratios, and then measures the costs.

# %% tags=["hide-input"]
# Imports
import math
import sys

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import s3mor
from s3mor.plots import table, use_style
from s3mor_book.guarantees import draw_worst_shares, showings_by_item
from s3mor_book.notes import commentary, expect
from s3mor_book.small_streams import share_of_optimum

use_style()

# %% [markdown]
# (guarantees-search)=
# ## Searching for bad streams
#
# Random streams are too kind, so we make one worse by hill-climbing. Change it a little, and keep the
# change unless the algorithm's share of the exact optimum went up.


# %%
def changed(stream, rng):
    covers, p = stream.topics.toarray() > 0, stream.p.copy()
    visits = stream.visits.copy()
    i, j = rng.integers(len(stream), size=2)
    match rng.integers(8):
        case 0:  # one item absorbs another's topics
            covers[i] |= covers[j]
        case 1:  # two items trade topics
            covers[[i, j]] = covers[[j, i]]
        case 2:  # a visit moves
            visits[[i, j]] = visits[[j, i]]
        case 3:  # an item's p changes
            p[i] = rng.integers(1, 5) / 4
        case _:  # an item gains or loses a topic
            covers[i, rng.integers(covers.shape[1])] ^= True
    return s3mor.Stream(covers, p, visits)


def climb(algorithm, T, steps, seed):
    rng = np.random.default_rng(seed)
    items, topics = T + 5, 12
    density = np.linspace(0.05, 0.3, items)  # later items have more topics
    covers = rng.random((items, topics)) < density[:, None]
    visits = np.arange(items) >= items - T  # the visits come last
    worst = s3mor.Stream(covers, np.ones(items), visits)
    lowest = share_of_optimum(algorithm, worst)
    for _ in range(steps):
        stream = changed(worst, rng)
        if (share := share_of_optimum(algorithm, stream)) <= lowest:
            lowest, worst = share, stream
    return lowest, worst


# %% [markdown]
# We attack each algorithm with $k = 1$ and two visits, first under an exact bound and then under a loose one.
# Storm++ is held to the {ref}`sharper form <repair-crossover>` of its guarantee, which uses the closest guess.

# %%
in_browser = sys.platform == "emscripten"  # slower, so it searches less
steps = 100 if in_browser else 400  # try 100
seed = 0  # try 1
delta = 2  # try 3
T = 2
closest = delta * math.ceil(T / delta)

rows = []
for bound in T, T + 3:
    for name, algorithm, one_in in [
        ("LMGreedy", s3mor.LMGreedy(1), 2),
        ("Storm", s3mor.Storm(1, bound), 4 * (bound - T + 1)),
        (
            "Storm++",
            s3mor.StormPlusPlus(1, bound, delta),
            8 * (closest - T + 1),
        ),
    ]:
        found, stream = climb(algorithm, T, steps, seed)
        rows.append((name, bound, 1 / one_in, found, stream))
columns = ["algorithm", "bound", "guarantee", "found", "stream"]
results = pd.DataFrame(rows, columns=columns)

# %% mystnb={"figure": {"caption": "The worst shares of the optimum that the search found. A point on a grey bar would refute a theorem, or reveal a bug.", "name": "fig-guarantees"}, "image": {"alt": "Two panels, for an exact bound and a loose one, with a row for each of three algorithms. In each row a grey bar runs from zero to the guarantee, and the worst share found lies to its right."}} tags=["hide-input"]
# Draw the worst shares
draw_worst_shares(results)
plt.show()

# %% tags=["remove-input", "hide-output"]
# The numbers behind the figure
table(results.drop(columns="stream"), 3, index=False)

# %% tags=["remove-input"]
# How close the search came
with commentary() as write:
    margin = results.found / results.guarantee
    expect(margin.min() >= 1, "A guarantee fails. Please report the stream.")
    write(f"""
    Every share that the search found is at least {margin.min():.2f} times the guaranteed one. That is evidence that the
    code and the proofs agree. It does not rank the algorithms, for a short search misses much. Streams
    built for the purpose hold {{ref}}`LMGreedy <lmgreedy-exact>` to {T / (2 * T - 1):.2f} here, and Storm
    with the loose bound to {1 / (bound - T + 1):.2f}.
    """)

# %% [markdown]
# ### What the search found
#
# A loose bound is not Storm's only weakness. Here is its worst stream with $T' = T$.

# %%
stream = results.query("algorithm == 'Storm'").stream.iloc[0]
storm = s3mor.run(s3mor.Storm(k=1, max_visits=T), stream)
best = s3mor.optimum(stream, k=1)
table(showings_by_item(stream, {"Storm": storm, "optimum": best}), index=False)

# %% tags=["remove-input"]
# Why Storm falls short
with commentary() as write:
    expect(storm.coverage < best.coverage)
    expect(max(map(max, storm.slates)) < max(map(max, best.slates)))
    write(f"""
    Storm covers {storm.coverage:.2f} topics, and the optimum {best.coverage:.2f}. Storm holds on to
    early items, because the later and better ones do not gain twice as much. The guarantee pays for
    that caution with its factor of 4.
    """)

# %% [markdown]
# ## The costs, measured
#
# We count the calls that the pseudo-code asks for. The package gets the same slates with {ref}`far fewer <speed>`.
# The counts do not depend on the topics, so we make all the items alike, and let the visits come last.


# %%
def measure(N, k, T, bound, delta):
    stream = s3mor.Stream(np.ones((N, 1)), [0.001] * N, np.arange(N) >= N - T)
    algorithms = {
        "LMGreedy": s3mor.LMGreedy(k),
        "Storm": s3mor.Storm(k, bound),
        "Storm++": s3mor.StormPlusPlus(k, bound, delta),
    }
    costs = {}
    for name, algorithm in algorithms.items():
        result = s3mor.run(algorithm, stream)
        costs[name, "time"] = result.oracle_calls
        costs[name, "space"] = result.peak_items
        costs[name, "response"] = max(result.calls_by_visit)
    return pd.Series(costs)


# %% [markdown]
# Now double one parameter at a time. If a cost grows as that parameter to the power $a$, the cost is multiplied by $2^a$.
# The table gives each $a$. So 0 means that the parameter does not matter, 1 that the cost grows in proportion, and 2 that it grows as the square.

# %%
start = {"N": 1000, "k": 8, "T": 4, "bound": 32, "delta": 2}
before = measure(**start)

powers = pd.DataFrame()
for parameter, value in start.items():
    after = measure(**start | {parameter: 2 * value})
    powers[parameter] = np.log2(after / before)
table(powers.round(2) + 0.0)  # adding 0 turns −0 into 0

# %% tags=["remove-input"]
# The measured powers against those of the formulas
with commentary() as write:
    greedy = [[1, 1, 1, 0, 0], [1, 0, 0, 0, 0], [1, 1, 0, 0, 0]]
    storm = [[1, 1, 0, 1, 0], [0, 1, 0, 1, 0], [0, 0, 0, 1, 0]]
    plus = [[1, 1, 0, 2, -1], [0, 1, 0, 2, -1], [0, 0, 0, 2, -1]]
    error = np.abs(powers.to_numpy() - (greedy + storm + plus)).max()
    expect(error < 0.15)
    write(f"""
    Every power is within {np.ceil(100 * error) / 100} of its value in the table that opens this chapter. The differences come from smaller
    terms: a swap test, for instance, costs $k + 1$ calls and not $k$.
    """)

# %% [markdown]
# (repair-cost)=
# ### What Storm++ costs
#
# At the first visit, each of the $n = \lceil T'/\delta \rceil$ inner Storms values all its sets, and Storm++
# then values their proposals. That makes
#
# $$
# (\delta + 2\delta + \dots + n\delta) + n = \Theta(T'^2/\delta)
# $$
#
# calls. The paper's $O(T')$ would be the delay if the Storms ran in parallel, but it defines response time as a
# number of calls. Its point stands: the wait does not grow with $N$.
#
# The paper's introduction also says that Storm++ needs $\delta T'$ times Storm's time and space. The factor is about
# $T'/(2\delta)$, which agrees with the paper's own table. Here is each cost of Storm++ divided by Storm's.

# %%
bound = 40  # try 60
factors = pd.DataFrame()
for delta in 1, 4, 10:
    costs = measure(N=50, k=1, T=1, bound=bound, delta=delta)
    factors[f"δ = {delta}"] = costs["Storm++"] / costs["Storm"]
table(factors, 1)

# %% tags=["remove-input"]
# The counts are those of the text
for delta in 1, 4, 10:
    n, own = math.ceil(bound / delta), factors[f"δ = {delta}"]
    calls = delta * n * (n + 1) // 2 + n
    expect(math.isclose(own["response"], calls / bound))
    expect(own.between(n / 2, n / 2 + 2).all())

# %% [markdown]
# ## What to take away
#
# - The search found no stream that breaks a guarantee, and the measured costs grow as the table says.
# - Only LMGreedy's memory and response time grow with the stream.
# - These are worst cases. The next part of the book asks how the algorithms do {ref}`on data <data>`.
