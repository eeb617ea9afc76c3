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
# It always gets half of the optimum, and no algorithm can guarantee more, even a randomized one.
# These are the two parts of the paper's Theorem 2.4, and this chapter proves both.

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
# :::{prf:algorithm} LMGreedy, the paper's Algorithm 3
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
# How can a greedy choice go wrong? Take two equally good items, and then a third that repeats the first.

# %%
items = {
    "Derby": ({"sport"}, 1, False),
    "Opera": ({"music"}, 1, True),
    "Club sold": ({"sport", "money"}, 1, True),
}
stream = s3mor.Stream.from_triples(items.values(), ids=items)
greedy, best = s3mor.run(LMGreedy(k=1), stream), s3mor.optimum(stream, k=1)

# %% tags=["remove-input"]
# What each shows
expect((greedy.slates[0], greedy.coverage, best.coverage) == ([0], 2, 3))
table(slates_by_visit(stream, {"LMGreedy": greedy, "optimum": best}))

# %% [markdown]
# LMGreedy spends its first visit on sport, which the last item would have covered anyway. But the
# item that it passed over was worth no more than the one that it took. Each loss is matched by a
# gain at least as large.
#
# :::{prf:theorem} LMGreedy is 1/2-competitive, the first part of the paper's Theorem 2.4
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
# ## No deterministic algorithm beats 1/2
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
# The theorem is right all the same. The adversary must leave no visits for catching up. So it waits
# until the last visit, and then sends a single item that covers all that the algorithm has shown.
#
# :::{prf:theorem} No deterministic algorithm beats 1/2
# :label: thm-half
#
# For every deterministic algorithm, every $k$ and every $T$, some stream with $T$ visits has
#
# $$f(S) \le \frac{T}{2T - 1} \cdot \mathrm{OPT}.$$
# :::
#
# :::{prf:proof}
# Let $w = k(T - 1)$, and let every $p$ be 1. Send $2w + k - 1$ *singletons*, which are items with one topic of their
# own, and then $T - 1$ visits. The algorithm is deterministic, so we know beforehand what it will show.
# Choose a set $Y$ of $w$ singletons that includes all of that. Before the last visit, send one item with the topics of $Y$ and one new topic.
#
# No item has more than one topic outside $Y$, so $f(S) \le w + k = kT$. The optimum shows the
# $w + k - 1$ singletons outside $Y$ and the last item, and covers $k(2T - 1)$ topics.
# :::
#
# `half_adversary` builds this stream for any deterministic algorithm.

# %%
for T in 2, 5, 20:
    stream = half_adversary(LMGreedy(k), visits=T)
    covered = s3mor.run(LMGreedy(k), stream).coverage
    print(f"T = {T}: {covered:.0f} of {k * (2 * T - 1)} topics")

# %% [markdown]
# ## No randomized algorithm beats 1/2 either
#
# That adversary must predict the algorithm's choices. Against a randomized algorithm, it draws its stream at random.
# It sends many equally good items, waits for the visits, and *then* draws one item in $n$. The topics of the drawn items
# are in no later item. All other topics return in the next *phase*, grouped into new items. If the topics are the cells
# of a grid, the first phase sends its columns, and the second sends the rows of what is left.
#
# The optimum shows the drawn items, in their own phase. The algorithm cannot tell which they will be,
# so most of its picks go to topics that return anyway.
#
# There are $R$ phases. Each has $L$ times fewer visits than the one before, and larger items, so an item of an
# earlier phase is of little use.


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


# %% [markdown]
# Follow the topics that are still *in play*: not yet covered, and due to return. In a phase, the algorithm has room
# to cover $1/n$ of them. Then the draw removes $1/n$ of the rest for good. So the algorithm loses almost one topic for
# each that it covers. Showing the drawn items loses none.


# %%
def expected_coverage(n, R):  # as shares of all the topics
    in_play, online, offline = 1, [0], [0]
    for _ in range(R):
        online.append(online[-1] + in_play / n)
        in_play *= (1 - 1 / n) ** 2
        offline.append(offline[-1] + (1 - offline[-1]) / n)
    return pd.DataFrame({"online": online, "offline": offline})


n = 20  # try 3
curves = expected_coverage(n, R=5 * n)

# %% mystnb={"figure": {"caption": "Why the limit is 1/2. An online algorithm that shows each phase's own items starts as well as the optimum. But the draws remove about as many topics as it covers, so it stops near one half.", "name": "fig-lmgreedy-phases", "width": "520px"}, "image": {"alt": "Two curves of the share of topics covered, over 100 phases. They start together. The offline curve rises to almost 1, and the online curve levels off just above a dashed line at one half."}} tags=["hide-input"]
# Draw the two curves
draw_phases(curves)
plt.show()

# %% tags=["remove-input", "hide-output"]
# The numbers behind the figure
expect(0.5 < curves.online.iloc[-1] / curves.offline.iloc[-1] < 0.53)
table(curves[::n].reset_index(names="phases"), 3, index=False)

# %% [markdown]
# :::{prf:theorem} No randomized algorithm beats 1/2, the second part of the paper's Theorem 2.4
# :label: thm-half-random
#
# Take any randomized algorithm, even one with unlimited memory that knows $T$. For every $k$ and all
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
# **A late pick** is an item that is shown after its own phase. In phase $r$ each covers at most $1/(nLm_r)$, and there
# are at most $m_r$ of them. So the late picks of all phases add at most $R/(nL)$.
#
# **A timely pick** is shown in its own phase. Let $X_r$ be the share of topics that are in $U_r$ and in no timely
# pick of an earlier phase. Whether $x$ is among these depends only on $x_1, \dots, x_{r-1}$, so the items
# of phase $r$ split them evenly. Showing a fraction $a \le 1/n$ of those items therefore gains $aX_r$.
# The draw comes afterwards, and leaves each item with probability $1 - 1/n$. So, given the picks,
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
# This proof is ours. It resembles that of {cite:t}`kapralov2013online`, who show that no efficient algorithm for online welfare
# maximization beats 1/2 unless NP = RP. Ours needs no such assumption.
#
# A stream that is small enough to run has few phases, so its ratio is still far above 1/2. On it, LMGreedy does about as well as the curve predicts.

# %%
n = 3  # try 2
shares = []
for seed in range(30):
    stream, drawn = phases(n, R=3, L=3, seed=seed)
    shares.append(s3mor.run(LMGreedy(k=1), stream).coverage / f(drawn))
online, offline = expected_coverage(n, R=3).iloc[-1]
print(f"LMGreedy: {np.mean(shares):.2f}, predicted: {online / offline:.2f}")
expect(abs(np.mean(shares) - online / offline) < 0.05)

# %% [markdown]
# Larger streams soon have too many topics to store. But we can compute the bound {eq}`lmgreedy-eq-random`, and see it
# approach 1/2 as $n$ grows.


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
item, which the fourth makes useless. For a number that no algorithm can exceed, see
{{ref}}`the upper bound <upper-bound>`.
""")

# %% [markdown]
# ## What to take away
#
# - Greedy gets half of the optimum, with no knowledge of the visits. No algorithm can guarantee more.
# - It holds all $N$ items, and a visit costs up to $Nk$ oracle calls. {ref}`Storm <storm>` avoids both.
#
# ## Exercises
# **1. Approximate picks** (pencil and paper). Suppose that each pick gains at least $\alpha$ times the largest gain, for some
# $0 < \alpha \le 1$. What ratio does the proof of {prf:ref}`thm-lmgreedy` give?
#
# :::{dropdown} Solution
# Each of the $k$ picks now gains at least $\alpha f(o \mid S)$, so {eq}`lmgreedy-eq-passed` becomes
# $f(o \mid S) \le v_t / (\alpha k)$. The rest of the proof gives $\mathrm{OPT} \le (1 + 1/\alpha) f(S)$, which is a ratio of
# $\alpha / (1 + \alpha)$.
# :::
#
# (lmgreedy-exact)=
# **2. The exact ratio** (pencil and paper). For $k = 1$, sharpen {prf:ref}`thm-lmgreedy` to $\frac{T}{2T-1}$, which matches
# {prf:ref}`thm-half`.
#
# :::{dropdown} Solution
# The optimum's item $o_t$ is a candidate at visits $t$ and $T$, so $f(o_t \mid S_{\le T-1})$ is at most
# $v_t$ and at most $v_T$. Add the optimum's items to $S_{\le T-1}$, whose value is $f(S) - v_T$. By monotonicity and {prf:ref}`problem-lem-sum`,
#
# $$\mathrm{OPT} \le f(S) - v_T + \min\bigl(f(S),\, T v_T\bigr).$$
#
# If $v_T \ge f(S)/T$, use the first term of the minimum, and otherwise the second. Either way,
# $\mathrm{OPT} \le (2 - 1/T) f(S)$.
# :::

# %% tags=["hide-cell"]
# Solution in code: the worst of all streams with three items and three topics
streams = (
    s3mor.Stream(np.reshape(cells, (3, 3)), p=[1, 1, 1], visits=[0, 1, 1])
    for cells in product([0, 1], repeat=9)
)
worst = min(share_of_optimum(LMGreedy(k=1), stream) for stream in streams)
expect(worst == 2 / 3)
round(worst, 3)
