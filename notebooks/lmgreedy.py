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
# (lmgreedy)=
# # LMGreedy: half of the optimum
#
# Suppose that memory is free. Then we can keep every item, and at each visit fill the slate with
# whatever adds most. This is LMGreedy, the paper's greedy algorithm with linear memory.
#
# It always gets half of the optimum, and no algorithm can promise more, even one that tosses coins.
# This chapter proves both parts of that, the paper's Theorem 2.4.

# %% tags=["hide-input"]
# Imports
from itertools import product

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import s3mor
from s3mor.plots import say, table, use_style
from s3mor.theory import half_adversary
from s3mor_book.lmgreedy import draw_phases
from s3mor_book.notes import expect
from s3mor_book.small_streams import share_of_optimum, slates_by_visit

use_style()

# %% [markdown]
# ## The algorithm
#
# It is the locally greedy algorithm of {cite:t}`fisher1978analysis`, with one
# {ref}`part <problem-matroids>` for each visit.
#
# :::{prf:algorithm} LMGreedy
# :label: alg-lmgreedy
#
# **When item $e$ arrives:** put it in the pool.
#
# **At visit $t$:**
#
# 1. Start with $S_t = \emptyset$.
# 2. While $|S_t| < k$ and some item of the pool is not in $S_t$, add the one with the largest
#    $f(e \mid S_{\le t-1} + S_t)$. Ties go to the earliest.
# 3. Show $S_t$. Its items stay in the pool.
# :::


# %%
class LMGreedy(s3mor.Algorithm):
    def __init__(self, k):
        super().__init__(k)
        self.pool = []

    def on_item(self, item):
        self.pool.append(item)

    def on_visit(self):
        slate, left = [], list(self.pool)
        state = self.shown.copy()  # all shown so far, and then this slate
        while left and len(slate) < self.k:
            best = max(left, key=state.gain)  # try min(left, key=state.gain)
            left.remove(best)
            slate.append(best)
            state.add(best)
        return slate


# %% [markdown]
# The package's `s3mor.LMGreedy` is quicker, but should show the same slates.


# %%
def random_stream(seed):
    rng = np.random.default_rng(seed)
    topics, p = rng.random((12, 8)) < 0.3, rng.random(12)
    return s3mor.Stream(topics, p, visits=np.arange(12) % 4 == 3)


same = all(
    s3mor.run(LMGreedy(k), s).slates == s3mor.run(s3mor.LMGreedy(k), s).slates
    for k in (1, 2, 5)
    for s in map(random_stream, range(20))
)
expect(same, "Your version differs from the paper's LMGreedy.")
same

# %% [markdown]
# ## It gets half
#
# How can greed go wrong? Take two equally good stories, and then a third that repeats the first.

# %%
stories = {
    "Derby": ({"sport"}, 1, False),
    "Opera": ({"music"}, 1, True),
    "Club sold": ({"sport", "money"}, 1, True),
}
stream = s3mor.Stream.from_triples(stories.values(), ids=stories)
greedy, best = s3mor.run(LMGreedy(k=1), stream), s3mor.optimum(stream, k=1)

# %% tags=["remove-input"]
# What each shows
expect((greedy.slates[0], greedy.coverage, best.coverage) == ([0], 2, 3))
table(slates_by_visit(stream, {"LMGreedy": greedy, "optimum": best}))

# %% [markdown]
# LMGreedy spends its first visit on sport, which the last story would have brought anyway. But the
# story that it passed over was worth no more than the one that it took. Each loss is matched by a
# gain at least as large.
#
# :::{prf:theorem} LMGreedy is 1/2-competitive
# :label: thm-lmgreedy
#
# For every stream, every $k$ and every monotone submodular $f$ with $f(\emptyset) = 0$, the slates
# of LMGreedy satisfy $f(S) \ge \mathrm{OPT}/2$.
# :::
#
# :::{prf:proof}
# Let $v_t = f(S_t \mid S_{\le t-1})$ be what visit $t$ gains. These gains sum to $f(S)$. Let
# $D_t = O_t \setminus S_t$ hold the items that only the optimum shows at visit $t$.
#
# An item $o \in D_t$ was in the pool, and was not picked. So LMGreedy made $k$ picks, and each gained
# at least what $o$ would have gained at that moment. By submodularity that is at least
# $f(o \mid S)$, so
#
# $$f(o \mid S) \le v_t / k.$$ (lmgreedy-eq-passed)
#
# Now $O \subseteq S + D_1 + \dots + D_T$. We use monotonicity, then {prf:ref}`problem-lem-sum`, then
# {eq}`lmgreedy-eq-passed` with $|D_t| \le k$:
#
# $$
# \begin{aligned}
# \mathrm{OPT} &\le f(S + D_1 + \dots + D_T) \\
# &\le f(S) + \sum_{t=1}^T \sum_{o \in D_t} f(o \mid S) \\
# &\le f(S) + \sum_{t=1}^T v_t \;=\; 2 f(S).
# \end{aligned}
# $$
# :::
#
# Here is that chain on a random stream.

# %%
k = 2  # try 3
stream = random_stream(seed=4)
greedy, best = s3mor.run(LMGreedy(k), stream), s3mor.optimum(stream, k)

f = s3mor.ExpectedCoverage().value
S = [stream[i] for slate in greedy.slates for i in slate]
pairs = zip(best.slates, greedy.slates, strict=True)
D = [stream[i] for O_t, S_t in pairs for i in O_t if i not in S_t]
apart = sum(f([*S, o]) - f(S) for o in D)
chain = [best.coverage, f(S + D), f(S) + apart, 2 * f(S)]
print(" ≤ ".join(f"{value:.3f}" for value in chain))
expect(min(np.diff(chain)) > -1e-9, "A step fails for your algorithm.")

# %% [markdown]
# (repair-half)=
# ## Nobody can promise more
#
# The paper argues this with two items and a visit, and then a duplicate of whichever was shown. But
# items do not expire, so the second visit can show the other one, and reach the optimum.

# %%
triples = [({1, 2}, 1, False), ({3, 4}, 1, True), ({1, 2}, 1, True)]
share_of_optimum(LMGreedy(k=1), s3mor.Stream.from_triples(triples))

# %% tags=["remove-cell"]
# The same holds if the paper's triples are read in the other order
for first in (1, False), (0, True):
    stream = s3mor.Stream.from_triples([({1, 2}, *first), *triples[1:]])
    expect(share_of_optimum(LMGreedy(k=1), stream) == 1)

# %% [markdown]
# The theorem is right all the same. The adversary only has to leave no time for catching up: it waits
# for many visits, and then undoes them all with a single item.
#
# :::{prf:theorem} Half is the best possible without chance
# :label: thm-half
#
# For every deterministic algorithm, every $k$ and every $T$, some stream with $T$ visits has
#
# $$f(S) \le \frac{T}{2T - 1} \cdot \mathrm{OPT}.$$
# :::
#
# :::{prf:proof}
# Let $w = k(T - 1)$, and let every $p$ be 1. Send $2w + k - 1$ *singles*, each with one topic of its
# own, and then $T - 1$ visits. The algorithm is deterministic, so we know beforehand what it will show.
# Choose a set $Y$ of $w$ singles that includes all of that. Before the last visit, send one item with the topics of $Y$ and one new topic.
#
# No item has more than one topic outside $Y$, so $f(S) \le w + k = kT$. The optimum shows the
# $w + k - 1$ singles outside $Y$ and the last item, and covers $k(2T - 1)$ topics.
# :::
#
# `half_adversary` plays this game against any algorithm.

# %%
for T in 2, 5, 20:
    stream = half_adversary(LMGreedy(k), visits=T)
    covered = s3mor.run(LMGreedy(k), stream).coverage
    print(f"T = {T}: {covered:.0f} of {k * (2 * T - 1)} topics")

# %% [markdown]
# ## No randomized algorithm beats 1/2 either
#
# That adversary must foresee the algorithm's choices. If it cannot, it can toss coins of its own.
# It offers many equally good items, waits for the picks, and *then* draws a few items at random. Their topics
# never come again. All other topics return, grouped into new items.
#
# With hindsight we would show the drawn items, while we can. The algorithm cannot tell which they are,
# so most of its picks go to topics that return anyway.
#
# The adversary repeats this for $R$ phases, and draws one item in $n$ each time. Each phase has $L$ times
# fewer visits than the one before, and larger items. So going back for an old item is of little use.


# %%
def phases(n, R, L, seed, k=1):
    """Return a random stream, and the items drawn in it."""
    rng = np.random.default_rng(seed)
    room = [k * L ** (R - r) for r in range(1, R + 1)]
    left = list(product(*(range(n * m) for m in room)))  # the topics
    triples, drawn = [], []
    for r, m in enumerate(room):
        draw = rng.choice(n * m, m, replace=False)
        drawn += list(len(triples) + draw)
        for j in range(n * m):
            triples.append(({x for x in left if x[r] == j}, 1, False))
        triples += [((), 1, True)] * (m // k)  # the visits
        left = [x for x in left if x[r] not in draw]
    stream = s3mor.Stream.from_triples(triples)
    return stream, [stream[i] for i in drawn]


# %% mystnb={"figure": {"caption": "Two phases, with $n = L = 3$. Each square is a topic. The first items are columns, and three are shown. Then three columns are drawn, and the next items are the rows of what is left. LMGreedy's row crosses columns that it has covered already.", "name": "fig-lmgreedy-phases"}, "image": {"alt": "Four grids of three rows and nine columns. In phase 1, LMGreedy and hindsight each fill three columns. In phase 2, three columns are hatched as drawn. Hindsight had filled exactly those, so its row is all new. LMGreedy's row overlaps its own columns."}} tags=["hide-input"]
# A picture of two phases
k = 1  # try 2
stream, drawn = phases(n=3, R=2, L=3, seed=5, k=k)
slates = s3mor.run(LMGreedy(k), stream).slates
shown = [stream[i] for slate in slates for i in slate]
picks = {"LMGreedy": shown, "hindsight": drawn}
draw_phases(picks, drawn, k)
plt.show()

# %% tags=["remove-input", "hide-output"]
# The numbers behind the figure
row = picks["LMGreedy"][-1].topics
expect(k == len({y for _, y in row}) == 1 and f(shown) < f(drawn))
table(pd.DataFrame({"topics": {who: f(picks[who]) for who in picks}}), 0)

# %% [markdown]
# :::{prf:theorem} Half is the best possible with chance too
# :label: thm-half-random
#
# Take any randomized algorithm, even one with unlimited memory that is told $T$. For every $k$ and all
# integers $n, R, L \ge 2$, some fixed stream has
#
# $$\frac{\mathbb{E}\,f(S)}{\mathrm{OPT}} \le \frac{\frac{n}{2n-1} + \frac{R}{nL}}{1 - (1 - 1/n)^R}.$$ (lmgreedy-eq-random)
#
# With $R = n^2$ and $L = n^3$, this tends to 1/2 as $n$ grows.
# :::
#
# :::{prf:proof}
# **The stream** is that of `phases`. Phase $r = 1, \dots, R$ has $L^{R-r}$ visits, and so room for
# $m_r = kL^{R-r}$ picks. The topics are the points $x$ whose $r$-th coordinate runs from 1 to $nm_r$.
# We count topics as a share of them all.
#
# Let $U_1$ hold every topic. Phase $r$ sends the $nm_r$ items $\{x \in U_r : x_r = j\}$, with $p = 1$,
# and then its visits, each after an empty item. Then $m_r$ of its items are drawn uniformly. Deleting
# their topics leaves $U_{r+1}$.
#
# **The optimum** can show each phase's drawn items in that phase. They cover $1/n$ of $U_r$, so
# $\mathrm{OPT} \ge 1 - (1 - 1/n)^R$, whatever is drawn.
#
# **Late picks** are items of an earlier phase. In phase $r$ each covers at most $1/(nLm_r)$, and there
# are at most $m_r$ of them. All phases' late picks add at most $R/(nL)$.
#
# **The other picks** are timely. Let $X_r$ be the share of topics that are in $U_r$ and in no timely
# pick of an earlier phase. Whether $x$ is among these depends only on $x_1, \dots, x_{r-1}$, so the items
# of phase $r$ split them evenly. Showing a fraction $a \le 1/n$ of those items therefore gains $aX_r$.
# The draw comes afterwards, and spares each item with probability $1 - 1/n$. So, given the picks,
#
# $$\mathbb{E}\,X_{r+1} = (1 - a)(1 - 1/n)\,X_r.$$
#
# Let $V = n/(2n - 1)$. We claim that the timely picks from phase $r$ on gain at most $VX_r$ in
# expectation. That is true after the last phase. If it is true for $r + 1$, they gain at most $X_r$ times
#
# $$
# \begin{aligned}
# a &+ V(1 - a)(1 - 1/n) \\
# &\le 1/n + V(1 - 1/n)^2 = V,
# \end{aligned}
# $$
#
# since the left side grows with $a$. As $X_1 = 1$, the algorithm expects at most $V + R/(nL)$. That is
# an average over the draws, so some fixed draw is at least as bad.
# :::
#
# This argument is ours. It resembles that of {cite:t}`kapralov2013online`, who hold online welfare
# maximization to 1/2 unless NP = RP. Ours needs no such assumption.
#
# A stream small enough to run gets only part of the way.

# %%
n = 3  # try 2
shares = []
for seed in range(30):
    stream, drawn = phases(n, R=3, L=3, seed=seed)
    shares.append(s3mor.run(LMGreedy(k=1), stream).coverage / f(drawn))
print(f"{stream}: LMGreedy gets {np.mean(shares):.2f} on average")

# %% [markdown]
# Larger ones soon have too many topics to store. But we can follow the bound {eq}`lmgreedy-eq-random` on its
# way to 1/2, as $n$ grows.


# %%
def ceiling(n, R, L):
    return (n / (2 * n - 1) + R / (n * L)) / (1 - (1 - 1 / n) ** R)


{n: round(ceiling(n, R=n**2, L=n**3), 4) for n in (2, 3, 10, 100, 1000)}

# %% [markdown]
# (repair-not-upper-bound)=
# ## It is not an upper bound
#
# The paper's experiments call LMGreedy an upper-bound baseline, and it does have the best guarantee.
# But on a given stream, {ref}`Storm <storm>` can beat it.

# %%
small = [({1, 2}, 1, False), ({3, 4}, 1, False)]
large = [({5, 6, 7}, 1, True), ({5, 6, 7, 8, 9, 10}, 1, True)]
stream = s3mor.Stream.from_triples(small + large)
greedy = s3mor.run(LMGreedy(k=1), stream)
storm = s3mor.run(s3mor.Storm(k=1, max_visits=2), stream)

# %% tags=["remove-input"]
# Why Storm wins here
expect(greedy.slates == [[2], [3]] and storm.slates == [[0], [3]])
say(f"""
LMGreedy covers {greedy.coverage:.0f} topics, and Storm {storm.coverage:.0f}. LMGreedy takes the third
item, which the fourth makes useless. For a number that nobody can exceed, see
{{ref}}`the upper bound <upper-bound>`.
""")

# %% [markdown]
# ## What to take away
#
# - Greedy gets half of the optimum, with no knowledge of the visits. Nobody can promise more.
# - It holds all $N$ items, and a visit costs up to $Nk$ oracle calls. {ref}`Storm <storm>` avoids both.
#
# ## Exercises
#
# **1.** Suppose that each pick gains only $\beta$ times the largest gain, or more. What ratio is left?
#
# :::{dropdown} The argument
# Inequality {eq}`lmgreedy-eq-passed` becomes $f(o \mid S) \le v_t / (\beta k)$, so the ratio is
# $\beta / (1 + \beta)$.
# :::


# %% tags=["hide-cell"]
# Solution: a greedy that takes the worst item allowed
class Sloppy(LMGreedy):
    def on_visit(self):
        gain = self.shown.gain
        bar = beta * max(map(gain, self.pool))
        return [min((e for e in self.pool if gain(e) >= bar), key=gain)]


beta = 0.5
worst = min(share_of_optimum(Sloppy(k=1), random_stream(s)) for s in range(30))
expect(worst >= beta / (1 + beta))
print(f"worst share {worst:.3f}, bound {beta / (1 + beta):.3f}")

# %% [markdown]
# (lmgreedy-exact)=
# **2.** For $k = 1$, sharpen {prf:ref}`thm-lmgreedy` to $\frac{T}{2T-1}$, which matches
# {prf:ref}`thm-half`.
#
# :::{dropdown} The argument
# The optimum's item $o_t$ is a candidate at visits $t$ and $T$, so $f(o_t \mid S_{\le T-1})$ is at most
# $v_t$ and at most $v_T$. By monotonicity and {prf:ref}`problem-lem-sum`,
#
# $$\mathrm{OPT} \le f(S) - v_T + \min\bigl(f(S),\, T v_T\bigr).$$
#
# If $v_T \ge f(S)/T$, use the first term of the minimum, and otherwise the second.
# :::

# %% tags=["hide-cell"]
# Solution: the worst of all streams with three items and three topics
streams = (
    s3mor.Stream(np.reshape(cells, (3, 3)), p=[1, 1, 1], visits=[0, 1, 1])
    for cells in product([0, 1], repeat=9)
)
worst = min(share_of_optimum(LMGreedy(k=1), stream) for stream in streams)
expect(worst == 2 / 3)
round(worst, 3)
