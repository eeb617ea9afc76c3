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
# (baselines)=
# # Baselines and speed-ups
#
# The paper's two baselines were made to choose a single slate. Over $T$ visits they guarantee only
# about $1/T$ of the optimum. Its experiments also speed up LMGreedy and the Storms by sampling, and
# then a single run has no guarantee at all.

# %% tags=["hide-input"]
# Imports
import math

import numpy as np
import pandas as pd

import s3mor
from s3mor.plots import table
from s3mor.theory import memory_bound_stream
from s3mor_book.notes import expect

# %% [markdown]
# The paper restarts both baselines after each visit, with the objective $h(X) = f(X \mid S_{\le t-1})$.
# So they never show an item again, while the Storms may. {ref}`real-readers` measures how much of the
# Storms' lead comes from that difference.
#
# ## Sieve++
#
# If we knew the value $v$ of the best slate, we could take each item that gains at least $v/(2k)$. That gets at least $v/2$.
# If our slate fills up, each of its $k$ items has added at least $v/(2k)$. If it does not fill up, we refused items only for gaining less than that.
# Then the $k$ items of the best slate together would add less than $v/2$ to ours, so ours is already worth more than $v/2$.
#
# We do not know $v$, so we try many thresholds, each with its own *sieve*
# {cite:p}`badanidiyuru2014streaming`. Sieve++ {cite:p}`kazemi2019submodular` drops
# the thresholds that prove too low, and gets at least $(1/2 - \varepsilon)\,v$.
#
# ```{prf:algorithm} Sieve++
# :label: alg-sieveplusplus
#
# **When item $e$ arrives:**
#
# 1. Let $b$ be the largest $h$ of one item so far, and $\ell$ the largest of a sieve so far.
# 2. Keep a sieve $B_\tau$ for each power $\tau$ of $1 + \varepsilon$ from
#    $\frac{\max(b, \ell)}{2k(1 + \varepsilon)}$ to $b$. New ones start empty.
# 3. Add $e$ to each sieve with $|B_\tau| < k$ and $h(e \mid B_\tau) \ge \tau$.
#
# **At a visit,** show the sieve with the largest $h$, and start afresh.
# ```


# %%
def powers(base, low, high):
    first, last = round(math.log(low, base)), round(math.log(high, base))
    return [base**i for i in range(first, last + 1) if low <= base**i <= high]


class SievePlusPlus(s3mor.Algorithm):
    def __init__(self, k, epsilon=0.1):
        super().__init__(k)
        self.base = 1 + epsilon
        self.sieves, self.b, self.ell = {}, 0, 0

    def on_item(self, item):
        h = self.shown.value
        self.b = max(self.b, h([item]))
        low = max(self.b, self.ell) / (2 * self.k) / self.base
        thresholds = powers(self.base, low, self.b) if self.b else []
        self.sieves = {tau: self.sieves.get(tau, []) for tau in thresholds}
        for tau, B in self.sieves.items():
            if len(B) < self.k and h([*B, item]) - h(B) >= tau:
                B.append(item)
                self.ell = max(self.ell, h(B))

    def on_visit(self):
        best = max(self.sieves.values(), key=self.shown.value, default=[])
        self.sieves, self.b, self.ell = {}, 0, 0
        return best


# %% [markdown]
# (repair-sieve-memory)=
# ### Its memory depends on ε
#
# The paper's $O(k)$ memory treats $\varepsilon$ as a constant. In full, it is $O(k/\varepsilon)$:

# %%
k = 10  # try 5
equal = s3mor.Stream.from_triples([({c}, 0.5, c == 29) for c in range(30)])
held = {
    e: s3mor.run(SievePlusPlus(k, e), equal).peak_items
    for e in [0.4, 0.2, 0.1, 0.05]
}
expect(all(0.5 < items / (k / e) < 1.5 for e, items in held.items()))
table(pd.DataFrame([held], index=["items held"]).rename_axis(columns="ε"))

# %% [markdown]
# ## Preemption
#
# Preemption {cite:p}`buchbinder2019online` keeps a single set $B$, and swaps only for a clear gain.
#
# ```{prf:algorithm} Preemption
# :label: alg-preemption
#
# **When item $e$ arrives:**
#
# 1. If $|B| < k$, add $e$.
# 2. Otherwise, find the $u$ in $B$ with the largest $h(B - u + e)$. Swap if that is at least $(1 + 1/k)\,h(B)$.
#
# **At a visit,** show $B$, and start afresh.
# ```

# %%
margin = 1  # try 0.5


class Preemption(s3mor.Algorithm):
    def __init__(self, k):
        super().__init__(k)
        self.B = []

    def on_item(self, item):
        h, B = self.shown.value, self.B
        if len(B) < self.k:
            B.append(item)
            return
        best = max([[*B[:u], *B[u + 1 :], item] for u in range(self.k)], key=h)
        if h(best) - h(B) >= margin * h(B) / self.k:
            self.B = best

    def on_visit(self):
        slate, self.B = self.B, []
        return slate


# %% [markdown]
# Both classes show the same slates as the package's:

# %%
rng = np.random.default_rng(0)
topics, p = rng.random((60, 30)) < 0.1, rng.random(60)
trial = s3mor.Stream(topics, p, visits=np.arange(60) % 15 == 14)

twins = {SievePlusPlus: s3mor.SievePlusPlus, Preemption: s3mor.Preemption}
same = [
    s3mor.run(ours(3), trial).slates == s3mor.run(fast(3), trial).slates
    for ours, fast in twins.items()
]
expect(all(same), "Your class now differs from the package's.")
same

# %% [markdown]
# (repair-preemption)=
# ### Preemption's guarantee is a quarter
#
# The paper credits Preemption with $1/2 - \varepsilon$, but {cite:t}`buchbinder2019online` prove only $1/4$.
#
# Fill its set with $k$ items worth 1 each. It then refuses new items worth 1.99, and also the union of
# all that it holds. So its ratio falls well below a half:

# %%
singles = [({c}, 1, False) for c in range(k)]
better = [({f"a{i}", f"b{i}"}, 0.995, False) for i in range(k - 1)]
stream = s3mor.Stream.from_triples([*singles, *better, (range(k), 1, True)])

got = s3mor.run(Preemption(k), stream).coverage
best = list(stream)[k:]  # the better items and the union
ratio = got / s3mor.ExpectedCoverage().value(best)
expect(1 / 4 <= ratio < 0.4)
round(ratio, 2)

# %% [markdown]
# (baselines-restarts)=
# ## What restarting costs
#
# If all the items arrive before the first visit, as in {prf:ref}`thm-memory`, the baselines show one
# slate and forget the rest. They get $1/T$ of the optimum:

# %%
shares = {}
for T in [1, 2, 5, 10]:
    stream = memory_bound_stream(2, visits=T)  # its optimum is 2T
    rivals = SievePlusPlus(2), Preemption(2), s3mor.Storm(2, T)
    shares[f"T = {T}"] = [
        s3mor.run(a, stream).coverage / (2 * T) for a in rivals
    ]
    expect(shares[f"T = {T}"] == [1 / T, 1 / T, 1])
table(pd.DataFrame(shares, index=["Sieve++", "Preemption", "Storm(T)"]))

# %% [markdown]
# Up to a constant factor, that is the worst case. This theorem is ours.
#
# ```{prf:theorem} Restarting
# :label: thm-restart
#
# Suppose that each slate adds at least $\alpha > 0$ times what the best $k$ items since the last
# visit would add. Then over $T$ visits, $f(S) \ge \frac{\alpha}{\alpha + T}\,\mathrm{OPT}$.
# ```
#
# The idea is to cut each optimal slate into pieces, by when its items arrived. Each of our slates is then
# charged for at most $T$ pieces.
#
# ````{prf:proof}
# Let $O_{t,s}$ be the items of $O_t$ that arrived between visits $s - 1$ and $s$. There are at most
# $k$. By submodularity and the assumption,
#
# ```{math}
# :label: eq-restart-piece
# f(O_{t,s} \mid S) \le f(O_{t,s} \mid S_{\le s-1}) \le \frac{1}{\alpha} f(S_s \mid S_{\le s-1}).
# ```
#
# For each $t$, the right-hand sides sum over $s$ to at most $f(S)/\alpha$. So, by monotonicity and
# submodularity,
#
# ```{math}
# :label: eq-restart-total
# \mathrm{OPT} \le f(S) + \sum_{t=1}^{T} \sum_{s=1}^{t} f(O_{t,s} \mid S) \le \Bigl(1 + \frac{T}{\alpha}\Bigr) f(S).
# ```
# ````
#
# At the setting of the paper's Figure 2, the baselines thus have better guarantees than Storm($T'$) and Storm++, even
# with its {ref}`sharper bound <repair-crossover>`. But theirs fall as $T$ grows, and the $1/(8\delta)$ of Storm++ does not.

# %%
T = 5  # try 25
bound, delta = 50, 25
one_in = {
    "Sieve++": 1 + T / (1 / 2 - 0.1),  # ε = 0.1
    "Preemption": 1 + 4 * T,
    "Storm++": 8 * (-T % delta + 1),
    "Storm(T′)": 4 * (bound - T + 1),
}
expect(pd.Series(one_in).is_monotonic_increasing)
table(pd.DataFrame(one_in, index=["1/ratio"], dtype=float), 1)

# %% [markdown]
# (repair-variants)=
# ## The two speed-ups
#
# The paper's experiments sample in two ways (Appendix D.1). Both are off by default here.
#
# Stochastic-Greedy, `LMGreedy(k, epsilon)`
# : Each pick is the best of $\frac{n}{k} \ln\frac{1}{\varepsilon}$ random items among the $n$ stored
#   {cite:p}`mirzasoleiman2015lazier`. A visit costs about $n \ln\frac{1}{\varepsilon}$ oracle
#   calls, in place of $nk$.
#
# The skip, `Storm(k, max_visits, skip=2/3)`
# : Each offer of an item to a set is ignored with probability $2/3$ {cite:p}`feldman2018less`, which
#   saves that share of the swap tests. `StormPlusPlus` takes the same option.
#
# A sample can miss the only item that matters. Here one item in 100 has a topic.

# %%
needle = s3mor.Stream.from_triples([((), 1, 0)] * 99 + [("scoop", 1, 1)])
variants = {
    "Stochastic-Greedy": lambda seed: s3mor.LMGreedy(10, 0.1, seed=seed),
    "the skip": lambda seed: s3mor.Storm(10, 1, skip=2 / 3, seed=seed),
}
misses = {
    name: np.mean(
        [s3mor.run(make(s), needle).coverage == 0 for s in range(500)]
    )
    for name, make in variants.items()
}
expect(min(misses.values()) > 0)
table(pd.DataFrame(misses, index=["share of runs that get 0"]).T)

# %% [markdown]
# So a guarantee could hold only on average, and needs a new proof. {prf:ref}`thm-lmgreedy` assumes that
# each pick is the best, and {prf:ref}`thm-swap` that each copy was taken or failed the test.
#
# {cite:t}`feldman2018less` prove $1/4$ on average with the skip, for a stream that is fixed in advance.
# That covers Storm with one visit. With more, the random skips decide which set is frozen, and so which copies
# arrive later. That case is unproved, though we know of no stream on which the average fails.
#
# ## What to take away
#
# - The baselines drop all their candidates at a visit, which hurts most when the good items arrive early.
# - The paper's experiments sample, and its theorems do not cover that.
#
# ## Exercises
# **1. An empty slate** (pencil and paper). One item arrives, with one topic and $p = 1/2$. Then the user visits twice.
# What does each algorithm cover?
#
# :::{dropdown} Solution
# All of them show the item at the first visit. The baselines then restart, so their second slate is empty, and they
# cover $1/2$. LMGreedy and Storm($T$) show the item again, and cover $1 - (1/2)^2 = 3/4$.
# :::
#
# **2. Missing the one good item** (pencil and paper). Show that Stochastic-Greedy misses the one item that has a
# topic, in the example above, with probability at most $\varepsilon$.
#
# :::{dropdown} Solution
# Each pick samples $s \ge \frac{n}{k} \ln\frac{1}{\varepsilon}$ of the items that are left, and at most $n$ are left. So it misses the good item with
# probability at most $1 - s/n \le \mathrm{e}^{-s/n}$. All $k$ picks miss it with probability at most
# $\mathrm{e}^{-ks/n} \le \varepsilon$.
# :::
#
# **3. When restarting helps** (pencil and paper). Find a stream on which both baselines beat Storm($T$).
#
# :::{dropdown} Solution
# Let $k = 1$, and give each item one topic of its own. Send two items with $p = 0.5$ and a visit, and then an item with $p = 0.9$ and a visit.
#
# Storm's two sets hold the first two items, and the first visit shows one of them. The other set refuses the third item, since
# $0.9 < 2 \times 0.5$. So Storm covers 1. The baselines hold nothing when the third item arrives, so they take it, and cover 1.4.
# :::


# %% tags=["remove-cell"]
# The numbers in the solutions
def coverages(*triples):
    stream = s3mor.Stream.from_triples(triples)
    rivals = s3mor.Storm(1, 2), SievePlusPlus(1), Preemption(1)
    return [round(s3mor.run(a, stream).coverage, 9) for a in rivals]


expect(coverages(({1}, 0.5, 2)) == [0.75, 0.5, 0.5])
expect(misses["Stochastic-Greedy"] <= 0.1)
expect(coverages(({1}, 0.5, 0), ({2}, 0.5, 1), ({3}, 0.9, 1)) == [1, 1.4, 1.4])
