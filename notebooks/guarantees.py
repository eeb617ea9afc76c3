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
# | | {ref}`LMGreedy <lmgreedy>` | {ref}`Storm <storm>` | {ref}`Storm++ <stormplusplus>` |
# |---|---|---|---|
# | ratio | $\frac{1}{2}$ | $\frac{1}{4(T' - T + 1)}$ | $\frac{1}{8\delta}$ |
# | time | $O(NkT)$ | $O(NkT')$ | $O(\frac{NkT'^2}{\delta})$ |
# | space | $\Theta(N{+}kT)$ | $O(kT')$ | $O(\frac{kT'^2}{\delta})$ |
# | response time | $O(Nk)$ | $O(T')$ | $O(\frac{T'^2}{\delta})$ |
#
# The stream has $N$ items and $T$ visits, and a slate has room for $k$. The Storms are given a bound $T' \ge T$, and the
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
from s3mor_book.guarantees import draw_worst_shares, labelled
from s3mor_book.notes import commentary, expect, require

use_style()

# %% [markdown]
# (guarantees-search)=
# ## Searching for bad streams
#
# A random stream seldom comes near a guarantee. `worst_case` looks for a bad
# stream by simulated annealing. It changes a topic, a click probability or the moment of a visit, and
# prefers changes that lower the algorithm's share of the exact optimum.
#
# Here it attacks Storm in the simplest case: one item to show, one visit, and the exact bound $T' = 1$.

# %%
in_browser = sys.platform == "emscripten"  # slower, so it searches less
steps = 900 if in_browser else 4500  # try 300
seed = 0  # try 1

storm = s3mor.Storm(k=1, max_visits=1)
share, stream = s3mor.worst_case(storm, visits=1, steps=steps, seed=seed)
print(f"share of the optimum: {share:.3f}\n{stream}")

# %% tags=["remove-input"]
# Why Storm falls short
with commentary() as write:
    [[kept]], best = s3mor.run(storm, stream).slates, s3mor.optimum(stream, k=1)
    kept, better = stream[kept], stream[best.slates[0][0]]
    f = s3mor.ExpectedCoverage().value
    gain = f([kept, better]) - f([kept])
    require(kept.position < better.position and gain < 2 * f([kept]))
    write(f"""
    You can paste that stream into a cell. Storm holds an item worth {f([kept]):.3f} when one worth {f([better]):.3f} arrives.
    The two overlap, so the new item adds only {gain:.3f}. That is less than twice {f([kept]):.3f}, so Storm refuses it.
    A loose bound is therefore not Storm's only weakness.
    """)

# %% [markdown]
# Now we attack all three algorithms with two visits, and give the Storms an exact bound and a loose one.
# We hold Storm++ to the {ref}`sharper form <repair-crossover>` of its guarantee, which uses the closest guess.

# %%
T, loose = 2, 5
delta = 2  # try 3
closest = delta * math.ceil(T / delta)

cases = [("LMGreedy", None, s3mor.LMGreedy(1), 1 / 2)]
for bound in T, loose:
    plus = s3mor.StormPlusPlus(1, bound, delta)
    cases += [
        ("Storm", bound, s3mor.Storm(1, bound), 1 / (4 * (bound - T + 1))),
        ("Storm++", bound, plus, 1 / (8 * (closest - T + 1))),
    ]
rows = []
for name, bound, algorithm, guarantee in cases:
    found = s3mor.worst_case(algorithm, T, steps=steps, seed=seed).share
    rows.append((name, bound, guarantee, found))
results = pd.DataFrame(rows, columns=["algorithm", "T′", "guarantee", "found"])

# %% mystnb={"figure": {"caption": "A loose bound $T'$ lets the search hurt Storm, but not Storm++. Each point is the worst share of the optimum that it found, with $k = 1$ and two visits. A point on a grey bar would refute a theorem, or reveal a bug.", "name": "fig-guarantees"}, "image": {"alt": "Five rows: LMGreedy, and Storm and Storm++ under an exact and a loose bound. In each a grey bar runs from zero to the guarantee, and the worst share found lies to its right. Storm's point moves left under the loose bound, and that of Storm++ stays."}} tags=["hide-input"]
# Draw the worst shares
draw_worst_shares(results)
plt.show()

# %% tags=["remove-input", "hide-output"]
# The numbers behind the figure
table(labelled(results).drop(columns=["algorithm", "T′"]), 3)

# %% tags=["remove-input"]
# How close the search came
with commentary() as write:
    found = results.groupby("algorithm").found.agg(list)
    (exact, slack), plus = found["Storm"], found["Storm++"]
    kept = (results.found >= results.guarantee).all()
    expect(kept, "A guarantee fails. Please report the stream.")
    require(kept and slack < exact)
    write(f"""
    No stream that the search found breaks a guarantee. LMGreedy gets {found["LMGreedy"][0]:.3f}, and its
    {{ref}}`exact worst case <lmgreedy-exact>` here is {T / (2 * T - 1):.3f}. The loose bound takes Storm
    from {exact:.3f} to {slack:.3f}, where the stream of {{prf:ref}}`thm-storm-tight` gives {1 / (loose - T + 1):.3f}.
    Storm++ gets {plus[0]:.3f} under the exact bound, and {plus[1]:.3f} under the loose one.

    A search can refute a guarantee, but cannot confirm one. This one tries only short streams, so each true
    worst case lies somewhere between the end of the bar and the point.
    """)

# %% [markdown]
# ## The costs, measured
#
# We count the calls that the pseudo-code asks for. The package gets the same slates with {ref}`far fewer <speed>`.
# The counts do not depend on the topics, so we make all the items alike, and put the visits at the end.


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
# Now we double one parameter at a time. If a cost grows as that parameter to the power $a$, the cost is multiplied by $2^a$.
# The table gives each $a$. So 0 means that the parameter does not matter, 1 that the cost grows in proportion, and 2 that it grows as the square.

# %%
start = {"N": 1000, "k": 8, "T": 4, "bound": 32, "delta": 2}
before = measure(**start)

powers = pd.DataFrame()
for parameter, value in start.items():
    after = measure(**start | {parameter: 2 * value})
    powers[parameter] = np.log2(after / before)
powers = powers.rename(columns={"bound": "T′", "delta": "δ"})
table(powers.round(1) + 0.0, 1)  # adding 0 turns −0 into 0

# %% tags=["remove-input"]
# The measured powers against those of the formulas
with commentary() as write:
    greedy = [[1, 1, 1, 0, 0], [1, 0, 0, 0, 0], [1, 1, 0, 0, 0]]
    storm = [[1, 1, 0, 1, 0], [0, 1, 0, 1, 0], [0, 0, 0, 1, 0]]
    plus = [[1, 1, 0, 2, -1], [0, 1, 0, 2, -1], [0, 0, 0, 2, -1]]
    error = np.abs(powers.to_numpy() - (greedy + storm + plus)).max()
    expect(error < 0.15)
    write(f"""
    Every power is within about {error:.1f} of its value in the table that opens this chapter. The differences come from smaller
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

# %% [markdown]
# ## Exercises
#
# **1. Storm's exact worst case** (pencil and paper). Let $k = T = T' = 1$. The search came close to 1/3. Prove that
# Storm always gets at least 1/3 of the optimum here, and that no larger constant holds.
#
# :::{dropdown} Solution
# Storm has one set, with one item $a$ in it, so $\nu(a) = f(a)$. It swaps $a$ for a new item $e$ only if
# $f(e \mid a) \ge 2 f(a)$. By submodularity $f(e) \ge f(e \mid a)$, so the value of the item held never falls.
#
# Let $o$ be the optimum's item. If Storm ever held $o$, it shows an item that is worth at least $f(o)$.
# Otherwise it refused $o$ while it held some item $a$. Then, by monotonicity,
#
# $$f(o) \le f(a) + f(o \mid a) \le 3 f(a),$$
#
# and the item that Storm shows is worth at least $f(a)$.
#
# For the other direction, let $a$ have topic 1 and $p = 1$. Let $o$ follow it, with topics 1, 2 and 3, and
# $p = 1 - \varepsilon$. It adds $2(1 - \varepsilon) < 2$, so Storm refuses it, and gets 1 against $3(1 - \varepsilon)$.
# :::
#
# **2. When does Storm++ save memory?** (pencil and paper). Let $k = 10$, $T' = 50$ and
# $\delta = 25$, as in the paper's Figure 2. How many items can Storm++ hold in its sets? How many would it hold with $\delta = 1$, which has
# the best guarantee?
#
# :::{dropdown} Solution
# The guesses are $\delta, 2\delta, \dots, n\delta$, and the Storm for a guess $g$ has $g$ sets of $k$ items.
# Together they hold $k\delta \, n(n + 1)/2$ items. With $\delta = 25$ there are $n = 2$ guesses, which makes 750 items.
# With $\delta = 1$ there are 50, which makes 12,750. LMGreedy holds the whole stream, so Storm++ is sure to need less
# memory only on streams that are longer than that.
# :::
