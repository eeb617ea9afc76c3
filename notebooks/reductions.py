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
# (reductions)=
# # From visits to matroids
#
# Streaming algorithms for a {ref}`partition matroid <problem-matroids>` give one answer, when the stream
# ends. We need an answer at each visit.
#
# This chapter gives the paper's two reductions from our problem to theirs. If the number of visits $T$ is known, the
# ratio stays the same. With only a bound $T'$, we lose a factor $T' - T + 1$, and arrive at Storm.

# %% tags=["hide-input"]
# Imports
from itertools import combinations, product
from typing import NamedTuple

import matplotlib.pyplot as plt
import numpy as np

import s3mor
from s3mor.plots import table, use_style
from s3mor_book.notes import expect
from s3mor_book.reductions import draw_reduction, reduction_table

use_style()

# %% [markdown]
# ## The problem to reduce to
#
# :::{prf:definition} Streaming under a partition matroid, the paper's Problem C.1
# :label: reductions-def-s2mm
#
# Elements arrive one at a time, each marked with its part. A *matroid algorithm* holds an
# independent set $A$ of them, with a set $A_j$ of at most $k$ from each part $j$. It has ratio $\alpha$
# if, whenever the stream ends, $f(A) \ge \alpha f(X)$ for every independent set $X$.
# :::
#
# The paper calls this problem S2MM. For us an element is a copy of an item, and a part holds the candidates for one slate.
# A visit will show some $A_j$, so the algorithm must not change that set afterwards.
#
# :::{prf:definition} Irrevocable output
# :label: reductions-def-irrevocable
#
# A matroid algorithm has *irrevocable output* if $A_j$ never changes after the last element of
# part $j$ has arrived.
# :::
#
# The *swap algorithm* of {cite:t}`chekuri2015streaming` qualifies, since it changes $A_j$ only when an
# element of part $j$ arrives. It has ratio 1/4, as {prf:ref}`thm-swap` will show. The paper also names the
# algorithms of {cite:t}`chakrabarti2015submodular` and {cite:t}`feldman2018less`.
#
# :::{prf:algorithm} The swap algorithm
# :label: reductions-alg-swap
#
# **When an element $e$ of part $j$ arrives:**
#
# 1. For each $a$ in $A$, let $\nu(a)$ be its gain given the older elements of $A$.
# 2. If $|A_j| < k$, add $e$.
# 3. Otherwise, let $a$ be the element of $A_j$ with the least $\nu$. If
#    $f(e \mid A) \ge 2\nu(a)$, replace $a$ by $e$.
# :::


# %%
class Element(NamedTuple):
    item: s3mor.Item
    part: int


def swap(held, new, k):
    state, nu = s3mor.ExpectedCoverage(), {}
    for a in held:  # oldest first
        nu[a] = state.gain(a.item)
        state.add(a.item)
    rivals = [a for a in held if a.part == new.part]
    if len(rivals) < k:
        return [*held, new]
    weakest = min(rivals, key=nu.get)
    if state.gain(new.item) >= 2 * nu[weakest]:
        return [a for a in held if a != weakest] + [new]
    return held


# %% [markdown]
# ## The reduction
#
# Make one part for each visit that may come, and call a part *active* until it is shown. Each item sends
# a copy to every active part. At a visit, we choose an active part and show its $A_j$. The two reductions
# differ only in that choice.


# %%
def reduce(stream, k, parts, choose, step=swap):
    """Return the reduced stream, the final A, and all that was shown."""
    sent, held, shown = [], [], []
    active = list(range(parts))
    for i in range(stream.moments[-1] + 1):  # up to the last visit
        for j in active:
            sent.append(Element(stream[i], j))
            held = step(held, sent[-1], k)
        for _ in range(stream.visit_counts[i]):
            A = {j: [a for a in held if a.part == j] for j in active}
            j = choose(A, shown)
            shown += A[j]
            active.remove(j)
    return sent, held, shown


def f(elements):
    return s3mor.ExpectedCoverage().value(a.item for a in elements)


# %% [markdown]
# ## When $T$ is known
#
# Make $T$ parts, and show $A_t$ at visit $t$. We try it on seven invented items.


# %%
def in_order(A, shown):
    return min(A)


stream = s3mor.Stream.from_triples(
    [
        ({"science", "travel"}, 0.25, False),
        ({"food"}, 0.75, False),
        ({"art", "food"}, 0.5, True),
        ({"music", "sport", "travel"}, 0.5, False),
        ({"money", "sport"}, 0.5, True),
        ({"art", "film"}, 0.25, False),
        ({"film", "money", "science"}, 0.75, True),
    ]
)
k = 1  # try 2
T = len(stream.moments)
sent, held, shown = reduce(stream, k, T, in_order)

# %% mystnb={"figure": {"caption": "The reduction for a known $T = 3$, after the paper's Figure 5. Each circle is a copy of the item above it, numbered in order of arrival. Each row is a part, and ends at its visit.", "name": "fig-reduction-known"}, "image": {"alt": "A staircase of numbered circles. Seven items are the columns and three parts the rows. Part 1 has copies of three items, part 2 of five, and part 3 of all seven. One circle in each row is filled."}} tags=["hide-input"]
# Draw the reduced stream
draw_reduction(sent, held, shown)
plt.show()

# %% tags=["remove-input", "hide-output"]
# The numbers behind the figure
table(reduction_table(sent, held, shown), index=False)

# %% [markdown]
# To pick an independent set is to pick at most $k$ circles in each row. To answer the visits is to do
# the same, so the two problems should have the same optimum.
#
# :::{prf:theorem} Reduction for known $T$, the paper's Appendix C.1
# :label: thm-reduction-known
#
# The best independent set of the reduced stream has value $\mathrm{OPT}$. If a matroid algorithm
# has ratio $\alpha$ and irrevocable output, then showing $A_t$ at visit $t$ is $\alpha$-competitive.
# :::
#
# :::{prf:proof}
# Part $t$ has exactly one copy of each of $e_1, \dots, e_{r_t}$. So the independent sets match the
# sequences of slates, one to one and with the same values.
#
# By visit $t$, all of part $t$ has arrived. The output is irrevocable, so the slate $S_t$ is also
# the final $A_t$. Hence $f(S) = f(A) \ge \alpha \cdot \mathrm{OPT}$.
# :::
#
# Trying every independent set does give $\mathrm{OPT}$.


# %%
def best_set(sent, k):
    parts = sorted({a.part for a in sent})
    rows = [[a for a in sent if a.part == j] for j in parts]
    choices = [combinations(row, min(k, len(row))) for row in rows]
    return max((sum(sets, ()) for sets in product(*choices)), key=f)


OPT = s3mor.optimum(stream, k).coverage
f(best_set(sent, k)), OPT

# %% tags=["remove-cell"]
# The two optima are equal
expect(np.isclose(f(best_set(sent, k)), OPT))

# %% [markdown]
# ## When only a bound is known
#
# Now we know only that $T \le T'$, so we make $T'$ parts. Some may never be shown, and the best items
# should not be left in those. So visit $t$ shows the active part $\pi(t)$ with the largest
# $f(A_j \mid S_{\le t-1})$.


# %%
def adds_most(A, shown):
    return max(A, key=lambda j: f(shown + A[j]))


bound = 5  # try 8
sent, held, shown = reduce(stream, k, bound, adds_most)

# %% mystnb={"figure": {"caption": "The reduction for $T = 3$ and $T' = 5$, after the paper's Figure 6. As there, the visits show $A_4$, $A_1$ and $A_2$. What parts 3 and 5 hold is never shown.", "name": "fig-reduction-bound"}, "image": {"alt": "Numbered circles in five rows and seven columns. Row 4 ends at the first visit and row 1 at the second. Rows 2, 3 and 5 run to the third visit, which shows row 2."}} tags=["hide-input"]
# Draw the reduced stream
draw_reduction(sent, held, shown)
plt.show()

# %% tags=["remove-input", "hide-output"]
# The numbers behind the figure
expect([a.part for a in shown] == [3, 0, 1])
table(reduction_table(sent, held, shown), index=False)

# %% [markdown]
# The optimal slates still form an independent set, so $A$ is good. The loss comes at the last visit, which
# has $T' - T + 1$ active parts and shows only the best of them.
#
# :::{prf:theorem} Reduction for a bound $T'$, the paper's Appendix C.2
# :label: thm-reduction-bound
#
# Let $1 \le T \le T'$, and end the reduced stream at the last visit. If a deterministic matroid
# algorithm has ratio $\alpha$ and irrevocable output, then
#
# $$f(S) \;\ge\; \frac{f(A)}{T' - T + 1} \;\ge\; \frac{\alpha \cdot \mathrm{OPT}}{T' - T + 1}.$$
# :::
#
# :::{prf:proof}
# Part $\pi(t)$ is active until visit $t$, so it has a copy of each item of $O_t$. No part is shown
# twice, so these copies form an independent set, of value $\mathrm{OPT}$.
#
# The reduced stream depends on the algorithm's own choices. But a deterministic algorithm acts just
# the same if that stream is replayed to it. So its guarantee applies, and
# $f(A) \ge \alpha \cdot \mathrm{OPT}$.
#
# The output is irrevocable, so the final $A$ consists of $S_{\le T-1}$ and the $m = T' - T + 1$ sets that
# are active at the last visit. By {prf:ref}`problem-lem-sum`, and then by the choice of $\pi(T)$,
#
# $$
# \begin{aligned}
# f(A) &\le f(S_{\le T-1}) + \sum_{j \text{ active}} f(A_j \mid S_{\le T-1}) \\
# &\le f(S_{\le T-1}) + m\, f(S_T \mid S_{\le T-1}) \\
# &\le m\, f(S).
# \end{aligned}
# $$
# :::
#
# Here is that chain for the swap algorithm, with $\alpha = 1/4$.

# %%
m = bound - T + 1
chain = [f(shown), f(held) / m, OPT / (4 * m)]
print(" ≥ ".join(f"{value:.3f}" for value in chain))
expect(max(np.diff(chain)) < 1e-9)

# %% [markdown]
# (repair-deterministic)=
# The paper states this reduction for any algorithm with irrevocable output. Our proof needs a
# *deterministic* one, as Storm is. A randomized algorithm's guarantee is for a fixed stream, and here the stream depends on its
# random choices. The paper's experiments make Storm {ref}`skip items at random <repair-variants>`, and the proof does not cover that variant.
#
# ## This is Storm
#
# The swap algorithm in the second reduction is {ref}`Storm <storm>`, whose candidate sets are the
# $A_j$. So Storm has ratio $1/(4(T' - T + 1))$. Even with $T' = T$ it shows the best active part, so its
# slates can differ from those of the first reduction.

# %%
rng = np.random.default_rng(0)
trials, same = 100, 0
for _ in range(trials):
    topics, p = rng.random((7, 6)) < 0.4, rng.integers(5, size=7) / 4
    trial = s3mor.Stream(topics, p, visits=rng.permutation(7) < 2)
    size, parts = rng.integers(1, 3), rng.integers(2, 6)
    *_, ours = reduce(trial, size, parts, adds_most)
    storm = s3mor.run(s3mor.Storm(size, parts), trial)
    same += [a.item.position for a in ours] == sum(storm.slates, [])
print(f"the same items as s3mor.Storm on {same} of {trials} random streams")
expect(same == trials, "Your version differs from the paper's Storm.")

# %% [markdown]
# ## What to take away
#
# - With one part for each visit, a matroid algorithm with irrevocable output keeps its ratio.
# - With only a bound, some parts are never shown. That costs a factor $T' - T + 1$.
#
# ## Exercises
# **1. Why irrevocable?** (pencil and paper). A matroid algorithm stores everything, and always holds the best
# independent set so far, so it has ratio 1. Find three items on which the first reduction, with this algorithm, falls
# short of $\mathrm{OPT}$.
#
# :::{dropdown} Solution
# Let $k = 1$, $T = 2$ and every $p = 1$. Send $\{1\}$ and $\{2\}$, and then a visit. The best set so far has one of them
# in each part. Say that $A_1$ holds $\{1\}$, so the visit shows it. Now send $\{1, 3\}$, and the second visit.
#
# The best set now has $\{2\}$ in $A_1$ and $\{1, 3\}$ in $A_2$, so $f(A) = \mathrm{OPT} = 3$. But the first slate has been
# shown already, and $f(S) = 2$. The algorithm changed $A_1$ too late, which irrevocable output forbids.
# :::
#
# **2. Why show the best part?** (pencil and paper). Let the second reduction show its $T'$ parts in a fixed order.
# Find a case in which $A$ is optimal, and yet the user sees nothing.
#
# :::{dropdown} Solution
# Let $k = T = 1$ and $T' = 2$, and send one item with $p = 1$. One copy of it covers all that can be covered, so an
# algorithm that leaves $A_1$ empty and puts a copy in $A_2$ is optimal. The visit shows $A_1$, and $f(S) = 0$.
# A guarantee on $f(A)$ does not say which parts hold the value, so the visit has to look for it.
# :::


# %% tags=["hide-cell"]
# Solution in code: the algorithm of exercise 1
def best_so_far(held, new, k):
    seen.append(new)
    return list(best_set(seen, k))


seen = []
triples = [({1}, 1, False), ({2}, 1, True), ({1, 3}, 1, True)]
three = s3mor.Stream.from_triples(triples)
_, held, shown = reduce(three, 1, 2, in_order, step=best_so_far)
print(f"f(A) = {f(held)}, but f(S) = {f(shown)}")
