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
# (upper-bound)=
# # How far from optimal?
#
# **Knowing the future would be worth little.** On our real catalogues, shuffled as in the paper, LMGreedy and Ladder++ average within a few
# per cent of the best that anyone could do. Storm and Storm++ stay well short of it.
#
# The paper compares algorithms only with each other, since $\mathrm{OPT}$ cannot be computed for thousands
# of items. This chapter computes a number that is provably at least $\mathrm{OPT}$. An algorithm that
# covers 97% of that number has at least 97% of the optimum. The method is ours, made from standard
# tools, and has not been peer reviewed.

# %% tags=["hide-cell", "setup"]
# Imports, and the stored rows
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import s3mor
from s3mor.data import load, title
from s3mor.experiments import load_rows
from s3mor.plots import say, table, use_style
from s3mor.plots.style import SPELT_OUT
from s3mor_book.notes import commentary, expect
from s3mor_book.prose import span
from s3mor_book.upper_bound import draw_shares, draw_tangent

use_style()
RECOMPUTE = False  # True recomputes every user, which takes some minutes
rows = load_rows("upper-bound", recompute=RECOMPUTE)
rows["algorithm"] = rows.algorithm.replace(SPELT_OUT)

# %% [markdown]
# We take the real data, with the settings of the paper's Figures 2 and 3 and ten users each. As in the paper, items may be
# shown again and never expire, and LMGreedy and the Storms {ref}`sample <repair-variants>`.
# {ref}`Ladder++ and the shortlist <ladder>` each keep a pool of $kT'$ items, and "Ladder++, 2 slates" keeps one of only $2k$.

# %%
rows["share"] = 100 * rows.coverage / rows.upper_bound
settings = ["dataset", "k", "visits", "slack"]
shares = rows.pivot_table("share", settings, "algorithm")  # averages over users
pools = ["Ladder++", "Ladder++, 2 slates", "Shortlist"]
storms = ["Storm(T)", "Storm(T′)", "Storm++"]
names = ["LMGreedy", *pools, *storms, "Sieve++", "Preemption"]

# %% mystnb={"figure": {"caption": "Each algorithm's share of the optimum is at least its share of the bound. The mark and the number are its average. The line runs from its worst data set and setting to its best. The shortlist can beat LMGreedy, because LMGreedy samples its candidates here.", "name": "fig-bound-shares"}, "image": {"alt": "Nine algorithms on a scale that ends at the upper bound. LMGreedy, Ladder++ and the shortlist sit close to it, and the Storms and the two baselines are further away."}} tags=["hide-input"]
# Draw the shares
draw_shares(shares[names])
plt.show()

# %% tags=["remove-input", "hide-output"]
# The lowest, average and highest share on each data set
expect((rows.coverage <= rows.upper_bound + 1e-4).all())  # 4 decimals are kept
spans = shares[names].groupby("dataset").agg(["min", "mean", "max"])
table(spans.rename(title).T, 1)

# %% tags=["remove-input"]
# What the figure says
with commentary() as write:
    mean = shares.mean()
    expect(mean[["LMGreedy", *pools]].min() > 96)
    expect(mean[storms].max() < 90)
    write(f"""
    LMGreedy averages {mean["LMGreedy"]:.0f}% of the bound. So although it is {{ref}}`no upper bound <repair-not-upper-bound>`,
    it is a sound reference here. The Storms average {span(mean[storms])}%.
    """)

# %% [markdown]
# Here is one stream on which LMGreedy does not sample, and so is guaranteed half of the optimum. The rest of the chapter shows where
# the bound comes from.

# %%
k = 3  # try 1
T = 5  # try 10
stream = load("movielens").stream(user=0, visits=T)

greedy = s3mor.run(s3mor.LMGreedy(k), stream)
bound = s3mor.upper_bound(stream, k)
print(f"{greedy.coverage:.2f} ≤ OPT ≤ {bound:.2f}")

# %% [markdown]
# ## A concave relaxation
#
# Each showing of an item is a *copy* of it. A topic stays uncovered if no copy that has it is clicked. The probability of that is a product of factors
# $1 - p_e$. Logarithms turn the product into a sum. Call $w_e = -\ln(1 - p_e)$ the *exposure* that one
# copy of $e$ gives to each of its topics. A topic with total exposure $w$ is covered with probability
# $1 - \exp(-w)$.
#
# Let $r_t$ items have arrived by visit $t$. Let $x_{e,t}$ be 1 if that visit shows item $e$, and otherwise 0. Then $\mathrm{OPT}$ is the value of
# this problem:
#
# $$
# \begin{aligned}
# \text{maximize}\quad & \sum_c \bigl(1 - \exp(-w(c))\bigr) \\
# \text{where}\quad & w(c) = \sum_{t} \sum_{e \,:\, c \in e} x_{e,t}\, w_e, \\
# & \sum_e x_{e,t} \le k \text{ for each } t, \\
# & x_{e_i,t} = 0 \text{ for } i > r_t, \\
# & x_{e,t} \in \{0, 1\}.
# \end{aligned}
# $$ (bound-eq-program)
#
# Only the last line makes it hard. The *relaxation* allows any $x_{e,t}$ from 0 to 1. That can only
# raise the maximum, and leaves a concave function to maximize under linear constraints.
#
# ## A linear upper bound
#
# Suppose that the objective were linear too: each item has a price $q(e) \ge 0$, and a slate is worth the
# sum of its prices. Then fractions would not help, and the best slates would be obvious. At each visit,
# show the $k$ items with the highest prices so far. Call their total
#
# $$
# \mathrm{top}(q) = \sum_{t=1}^{T} \; \max_{|X| \le k} \; \sum_{e \in X} q(e),
# $$
#
# where $X$ ranges over the slates for visit $t$.
#
# So we replace each topic's curve by a straight line above it. The curve $1 - \exp(-w)$ is concave, so
# any tangent will do. The tangent at a point $z$ has slope $\exp(-z)$, and starts at the height
# $a(z) = 1 - (1 + z) \exp(-z)$. So it values a topic at the constant $a(z)$, plus a fixed price $w_e \exp(-z)$ for each copy.
#
# One case needs care. An item with $p_e = 1$ has infinite exposure, and the tangent would give it an
# infinite price. So a copy whose own exposure is $z$ or more gets its price from the curve:
#
# $$
# \varphi_z(w) = \begin{cases} w \exp(-z) & \text{if } w < z, \\ 1 - \exp(-w) - a(z) & \text{otherwise.} \end{cases}
# $$

# %% mystnb={"figure": {"caption": "One topic. The broad line follows the tangent up to $z$ and the curve after it, so it is concave and never below the curve. Its rise above $a(z)$ is the price of a copy.", "name": "fig-bound-tangent"}, "image": {"alt": "A concave curve that rises from 0 towards 1, a dashed tangent that touches it at z, and a broad line that follows first the tangent and then the curve."}} tags=["hide-input"]
# Draw one tangent
lines = draw_tangent(z=1.0)
plt.show()

# %% tags=["remove-input", "hide-output"]
# The numbers behind the figure
table(lines, 3)

# %% [markdown]
# ```{prf:theorem} An upper bound from tangents
# :label: bound-thm-tangents
#
# Choose any $z_c \ge 0$ for each topic, and let $q(e) = \sum_{c \in e} \varphi_{z_c}(w_e)$. Then
#
# $$
# \mathrm{OPT} \le \sum_c a(z_c) + \mathrm{top}(q).
# $$
# ```
#
# ```{prf:proof}
# Let $O$ be the copies that an optimal solution shows. Fix a topic, and let the copies in $O$ that cover it have exposures $w_1, \dots, w_n$. The function
# $\varphi_z$ is concave and increasing, with $\varphi_z(0) = 0$. Such a function is subadditive: its value at a sum is
# at most the sum of its values. Also, $a(z) + \varphi_z$ is never below the curve. Hence
#
# $$
# 1 - \exp\Bigl(-\sum_i w_i\Bigr) \le a(z) + \varphi_z\Bigl(\sum_i w_i\Bigr) \le a(z) + \sum_i \varphi_z(w_i).
# $$
#
# Add this up over the topics. The left side becomes $f(O)$, and the right side $\sum_c a(z_c)$ plus
# the prices of the copies in $O$. Those sum to at most $\mathrm{top}(q)$.
# ```
#
# If topics have weights, multiply each topic's $a$ and $\varphi$ by its weight.
#
# ## Choosing the tangents
#
# A tangent is a good substitute for the curve near the point where it touches. So $z_c$ should be
# close to the exposure that the optimum gives to topic $c$. We do not know that exposure, so we approach it
# iteratively. Each pass prices the items, and picks those with the highest prices, which gives a bound. Then it moves each $z_c$ towards the
# exposure that those picks give. Items of a topic with much exposure become cheaper, and those of a neglected topic become more expensive.

# %%
covers, p = stream.topics.toarray(), stream.p[:, None]
w = -np.log1p(-p)
z = (covers * p).max(axis=0)
bounds = []
for step in range(100):
    a = 1 - (1 + z) * np.exp(-z)
    price = (covers * np.where(w < z, w * np.exp(-z), p - a)).sum(axis=1)
    so_far = [price[: r + 1] for r in np.flatnonzero(stream.visits)]
    picks = np.concatenate([np.argsort(-q, kind="stable")[:k] for q in so_far])
    bounds.append(a.sum() + price[picks].sum())
    exposure = (covers[picks] * np.minimum(w[picks], z)).sum(axis=0)
    z += 2 / (step + 3) * (exposure - z)

expect(np.isclose(min(bounds), bound, rtol=0.005))
print(f"The bound falls from {bounds[0]:.2f} to {min(bounds):.2f}.")

# %% [markdown]
# Apart from the special price for large exposures, this is the Frank–Wolfe method, run on the
# relaxation of {eq}`bound-eq-program`. The bound is then the method's current value plus
# its duality gap {cite:p}`jaggi2013revisiting`. We need no theorem on convergence, since *every*
# choice of $z$ gives a valid bound. `upper_bound` keeps the lowest, and stops when it no longer
# improves, or after 300 passes.

# %% [markdown]
# ## Is it right, and is it tight?
#
# On small streams we can compare it with the exact optimum. These have 10 items, 20 topics and two
# visits, with $k = 2$.


# %%
def excess(highest_p):
    topics, p = rng.random((10, 20)) < 0.25, rng.uniform(0, highest_p, 10)
    small = s3mor.Stream(topics, p.clip(max=1), visits=np.arange(10) % 5 == 4)
    return s3mor.upper_bound(small, 2) / s3mor.optimum(small, 2).coverage - 1


rng = np.random.default_rng(0)
trials = range(15)  # try range(50)
kinds = {"p up to 0.2": 0.2, "p up to 1": 1, "most p are 1": 4}
above = pd.DataFrame(
    {kind: [100 * excess(p) for _ in trials] for kind, p in kinds.items()}
)
table(above.agg(["min", "median", "max"]).rename_axis(columns="% above OPT"), 1)

# %% tags=["remove-input"]
# What the table says
expect((above >= 0).all(axis=None))
say(f"""
The bound is never below the optimum on these {above.size} streams, and at most
{above.max(axis=None):.1f}% above it. Some excess is unavoidable, because fractions of several
items can cover more than any whole ones. The second exercise has an example.
""")

# %% [markdown]
# `upper_bound` also takes {ref}`a site's rules <fresh>`. The prices then stay as they are, and $\mathrm{top}(q)$ ranges only over the slates that the rules allow.
# For {ref}`an objective of your own <own-objective>`, it prices each item by its value alone, or by what it adds to LMGreedy's slates. That gives a much looser bound.
#
# ## Exercises
#
# **1. A tight tangent** (pencil and paper). One item has one topic and $p = 1/2$. Two visits follow it, with $k = 1$. Find the optimum. Then compute the bound of
# {prf:ref}`bound-thm-tangents` for $z = 0$, and find a $z$ for which the bound equals the optimum.
#
# :::{dropdown} Solution
# The optimum shows the item twice, and covers the topic with probability $3/4$. Each copy has the exposure $w = \ln 2$.
#
# For $z = 0$ we have $a(0) = 0$, and the price of a copy is $1 - \exp(-w) = 1/2$. So the bound is 1. It values each copy as if it were alone.
#
# Now take the optimum's own exposure, $z = 2 \ln 2$. Then $\exp(-z) = 1/4$ and $w < z$, so a copy has the price $(\ln 2)/4$. The bound is
#
# $$
# 1 - \frac{1 + 2 \ln 2}{4} + 2 \cdot \frac{\ln 2}{4} = \frac34.
# $$
# :::
#
# **2. A gap that no tangent closes** (pencil and paper). Take the six edges of a tetrahedron as topics. Each of its four corners is an item with
# $p = 1$, which covers the three edges that meet there. What is the optimum for $k = 2$ and one visit
# at the end? Why can no choice of tangents prove it?
#
# :::{dropdown} Solution
# Any two corners share an edge, so the optimum is 5.
#
# Every copy has infinite exposure, so edge $c$ adds $1 - a(z_c)$ to the price of each of its two corners. The four prices therefore sum to $2 \sum_c (1 - a(z_c))$,
# and the two highest are at least half of that. So for any tangents, the bound is at least
#
# $$
# \sum_c a(z_c) + \sum_c \bigl(1 - a(z_c)\bigr) = 6.
# $$
#
# This is the integrality gap of the relaxation. Half a copy of each corner fills the slate too, and covers all six edges.
# :::

# %% tags=["remove-cell"]
# The numbers in the solutions
twice = s3mor.Stream.from_triples([("news", 0.5, 2)])
corners = [{1, 2, 3}, {1, 4, 5}, {2, 4, 6}, {3, 5, 6}]
tetrahedron = s3mor.Stream.from_triples(
    (edges, 1, i == 3) for i, edges in enumerate(corners)
)
for example, size, both in (twice, 1, [0.75, 0.75]), (tetrahedron, 2, [5, 6]):
    best = s3mor.optimum(example, size).coverage
    expect(
        np.allclose([best, s3mor.upper_bound(example, size)], both, atol=0.01)
    )
