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
# (storm)=
# # Storm
#
# {ref}`LMGreedy <lmgreedy>` stores the whole stream, for every user. Storm stores one slate for each
# visit that may come, and has its answer ready when the user arrives. If it knows the number of
# visits, it gets a quarter of the optimum. If it has only an upper bound, the guarantee falls as that bound gets looser.

# %% tags=["hide-input"]
# Imports
from itertools import zip_longest

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import s3mor
from s3mor.plots import table, use_style
from s3mor.theory import storm_tight_stream
from s3mor_book.notes import commentary, expect, require
from s3mor_book.storm import (
    draw_charges,
    draw_timeline,
    step_through,
    timeline,
    trace,
)

use_style()

# %% [markdown]
# (repair-memory)=
# ## How much memory is needed?
#
# Suppose that all the items arrive in the morning, and that the user visits $T$ times in a quiet
# afternoon. There is room to show $kT$ items, but only if we kept them.
#
# ```{prf:theorem} A lower bound on memory, from the paper's Section 3
# :label: thm-memory
#
# Let an algorithm hold at most $M$ items at a time, and show only items that it holds. On some stream
# with $T$ visits, it gets at most $M/(kT)$ of the optimum.
# ```
#
# ```{prf:proof}
# Send $kT$ items with $p = 1$, each with one topic of its own, and then all $T$ visits. The optimum
# covers $kT$ topics. The algorithm can show only the $M$ items that it holds at the first visit.
# ```
#
# We do not know $T$, so we assume an upper bound
# $T' \ge T$, estimated from a user's past visits, and allow ourselves $kT'$ items.
#
# ## The algorithm
#
# Storm keeps $T'$ *candidate sets* $A_1, \dots, A_{T'}$ of up to $k$ copies each. Their sum is $A$.
# At a visit, one set is shown and *frozen*: it stays in $A$, and never changes again. The other sets
# are *active*.
#
# A full set must decide whether a new item should replace one of its copies, so each copy needs a value.
#
# ```{prf:definition} Incremental value, from the paper's Section 3.1
# :label: def-nu
#
# For a copy $a$ in $A$, $\nu(a)$ is the gain of $a$ given the copies now in $A$ that were put in
# earlier, in any set.
# ```
#
# Say that three sets each take a copy of one item. A later copy helps only if the earlier ones are
# not clicked, so each has a lower $\nu$ than the one before:

# %%
f = s3mor.ExpectedCoverage().value


def gain(item, given):  # f(item | given)
    state = s3mor.ExpectedCoverage()
    for other in given:
        state.add(other)
    return state.gain(item)


derby = s3mor.Stream.from_triples([("sport", 0.4, False)])[0]
[round(gain(derby, [derby] * older), 3) for older in range(3)]

# %% [markdown]
# A new item replaces the copy of least $\nu$ if it would gain at least *twice* as much. We call this 2 the *swap factor*.
# Without such a margin, a long run of slight improvements could evict many good items.
#
# ```{prf:algorithm} Storm, the paper's Algorithm 1
# :label: alg-storm
#
# **Input:** $k$ and $T'$. All sets start empty and active.
#
# **When item $e$ arrives,** offer it to each active $A_j$ in turn:
#
# 1. If $A_j$ is full, find its copy $a$ of least $\nu$. Refuse $e$ if $f(e \mid A) < 2\nu(a)$, and
#    otherwise evict $a$.
# 2. Unless $e$ was refused, put a copy of it in $A_j$.
#
# **At visit $t$,** show the active set with the largest $f(A_j \mid S_{\le t-1})$, and freeze it.
# ```

# %%
factor = 2  # try 1.5


class Storm(s3mor.Algorithm):
    def __init__(self, k, max_visits):
        super().__init__(k)
        self.active = list(range(max_visits))
        self.A = []  # (item, set) pairs, oldest first

    def members(self, j):
        return [item for item, i in self.A if i == j]

    def nu(self, copy):
        older = self.A[: self.A.index(copy)]
        return gain(copy[0], [item for item, _ in older])

    def offer(self, item, j):
        if len(self.members(j)) == self.k:
            weakest = min([(e, j) for e in self.members(j)], key=self.nu)
            if gain(item, [e for e, _ in self.A]) < factor * self.nu(weakest):
                return
            self.A.remove(weakest)
        self.A.append((item, j))

    def on_item(self, item):
        for j in self.active:
            self.offer(item, j)

    def on_visit(self):
        if not self.active:  # max_visits was too low
            return []
        best = max(self.active, key=lambda j: self.shown.value(self.members(j)))
        self.active.remove(best)
        return self.members(best)


# %% [markdown]
# Ties go to the oldest copy and the lowest set. The package's Storm has the same loop. It is faster because it stores each $\nu$, and
# passes quickly over the items that every set would refuse. It shows the same slates:

# %%
rng = np.random.default_rng(0)
topics, p = rng.random((60, 30)) < 0.1, rng.random(60)
trial = s3mor.Stream(topics, p, visits=np.arange(60) % 15 == 14)

slates = s3mor.run(Storm(3, 5), trial).slates
same = slates == s3mor.run(s3mor.Storm(3, 5), trial).slates
expect(same, "Your Storm now differs from the package's.")
same

# %% [markdown]
# (storm-step-through)=
# ## Step by step
#
# Here is an invented day of news. Each item has its topics, its $p$, and whether a visit follows.
# `trace` records the run of the class above. You may change its rules, if you keep the names of its parts.

# %%
k = 2  # try 3
max_visits = 3  # try 2
p_premiere = 0.5  # try 0.9
items = {
    "Derby": ({"sport"}, 0.4, False),
    "Budget": ({"politics", "economy"}, 0.3, False),
    "Premiere": ({"film"}, p_premiere, False),
    "Election": ({"politics", "world"}, 0.8, False),
    "Merger": ({"economy", "tech"}, 0.8, True),
    "Eclipse": ({"science"}, 0.3, False),
    "Summit": ({"climate", "world", "science"}, 0.6, False),
    "Festival": ({"film", "music"}, 0.9, True),
}
news = s3mor.Stream.from_triples(items.values(), ids=items)
events = trace(Storm(k, max_visits), news)

# %% [markdown]
# Each row gives a set's decision, and what it holds afterwards. A plus marks a new copy. Use the
# buttons, or select the panel and press the arrow keys.

# %% tags=["remove-input"]
# The step-through
step_through(events, factor, still=3)

# %% tags=["remove-input"]
# What happens when Premiere arrives
with commentary() as write:
    offers = [event for event in events if event.item.id == "Premiere"]
    third = [next(c.nu for c in o.held if c.j == 2) for o in offers]
    if [o.taken for o in offers] != [False, True, False] or third[0] >= third[
        1
    ]:
        raise ValueError("the sets treat Premiere alike")
    write(f"""
    Look at the arrival of *Premiere*. Set 2 takes it in place of *{offers[1].rival.item.id}*, which
    changes both sides of the test for set 3. A further copy would gain only {offers[2].gain:.2f}, and the
    $\\nu$ of the oldest copy in set 3 rises from {third[0]:.2f} to {third[1]:.2f}. This is how sets that
    start alike come to differ.
    """)

# %% mystnb={"figure": {"caption": "The whole run, after the paper's Figure 1. Each box is what a set holds after the item on its left. With more sets than visits, some set is never shown.", "name": "fig-storm"}, "image": {"alt": "A grid with a row for each item and a column for each candidate set. Boxes are blue where the set took the item, and grey after the set was shown. Each visit is marked with the set that it shows."}} tags=["hide-input"]
# Draw the run
draw_timeline(timeline(events))
plt.show()

# %% tags=["remove-input", "hide-output"]
# The numbers behind the figure
table(timeline(events), index=False)

# %% tags=["remove-input"]
# What the run covers
covered = s3mor.run(Storm(k, max_visits), news).coverage
opt = s3mor.optimum(news, k).coverage
with commentary() as write:
    write(f"Storm covers {covered:.2f} topics, and the optimum {opt:.2f}.")

# %% [markdown]
# ## The swap algorithm gets a quarter
#
# Forget the visits for a moment. Copies arrive one at a time, each meant for one set, and are taken or
# refused as above. That is the *swap algorithm* of {cite:t}`chekuri2015streaming`
# ({prf:ref}`reductions-alg-swap`). The paper cites its guarantee, and we prove it.
#
# ```{prf:theorem} The swap algorithm
# :label: thm-swap
#
# Let $f$ be monotone and submodular, with $f(\emptyset) = 0$. Let $A$ be what the swap algorithm
# holds at the end. Let $X$ be any collection of the copies that arrived, with at most $k$ meant
# for each set. Then $f(X) \le 4 f(A)$.
# ```
# The algorithm loses value in two ways: it evicts copies, and it refuses them. The proof *charges* each loss to a
# copy that is kept to the end, and shows that no kept copy pays more than 4 times its $\nu$.
#
# ### The charging, on seven items
#
# Take a single set with $k = 2$, and let every $p$ be 1, so that a gain is a number of new topics. The last two items are the
# best pair, $X$. But each repeats the topics of an item that is held, and both are refused.

# %%
topics_of = {
    "e₁": {1},
    "e₂": {2, 3},
    "e₃": {4, 5},
    "e₄": {6, 7, 8, 9},
    "e₅": {10, 11, 12, 13, 14},
    "e₆": {6, 7, 8, 9, *range(15, 22)},
    "e₇": {10, 11, 12, 13, 14, *range(22, 29)},
}
seven = s3mor.Stream.from_triples(
    [(topics, 1, e == "e₇") for e, topics in topics_of.items()], ids=topics_of
)
*offers, visit = trace(Storm(k=2, max_visits=1), seven)
X = [offer.item for offer in offers[-2:]]

# %% [markdown]
# Each kept copy pays for three things. It pays for itself. It pays for the copy that it evicted, for the copy that this one evicted,
# and so on. And it pays for one refused copy of $X$, at that copy's gain given all that was ever taken.

# %%
replaced = {offer.item: offer.rival for offer in offers if offer.taken}
refused = [x for x in X if x not in replaced]
rows = []
for kept, x in zip_longest(visit.held, refused):
    rows.append((kept.item.id, kept.item.id, "kept", kept.nu))
    a = kept
    while a := replaced[a.item]:
        rows.append((kept.item.id, a.item.id, "evicted", a.nu))
    if x is not None:
        rows.append((kept.item.id, x.id, "refused", gain(x, replaced)))
charges = pd.DataFrame(rows, columns=["paid by", "item", "fate", "charge"])

# %% mystnb={"figure": {"caption": "The charging in the proof of the 1/4. Above, an item enters the full set if its gain reaches the dashed line. Below, each kept copy has three boxes, of sizes \u03bd, \u03bd and 2\u03bd, and every loss fits into one of them. The boxes add up to $4 f(A)$.", "name": "fig-storm-charging", "width": "560px"}, "image": {"alt": "Above, seven bars of heights 1, 2, 2, 4, 5, 7 and 7. The first three are evicted, the next two kept, and the last two refused, since they stay below a dashed line at 8. Below, a row of three boxes for each of the two kept items. The first box holds the item itself, the second the items evicted before it, and the third one refused item. No box overflows."}} tags=["hide-input"]
# Draw the run and its charges
draw_charges(offers, charges, factor)
plt.show()

# %% tags=["remove-input", "hide-output"]
# The numbers behind the figure
table(charges, 0, index=False)

# %% tags=["remove-input"]
# The charges added up
with commentary() as write:
    paid = charges.groupby("fate").charge.sum()
    require(len(refused) == 2 and f(X) <= paid.sum() <= 4 * paid.kept)
    expect(f(X) == s3mor.optimum(seven, 2).coverage)
    write(f"""
    The algorithm keeps $f(A) = {paid.kept:g}$ topics, and the best pair has $f(X) = {f(X):g}$. The charges come to
    ${paid.kept:g} + {paid.evicted:g} + {paid.refused:g} = {paid.sum():g}$, which lies between $f(X)$ and $4 f(A) = {4 * paid.kept:g}$.
    The proof shows that they always do.
    """)

# %% [markdown]
# ### The proof
#
# ````{prf:proof}
# Each copy that arrives counts as an element of its own, even if it repeats an item.
# Write $U$ for all the copies that were ever taken, and $D = U - A$ for those evicted. For $u$ in
# $U$, let $\nu^*(u)$ be its last $\nu$: just before its eviction, or else at the end.
#
# We use two facts about $\nu$. First, adding the copies of $A$ from the oldest to the newest gives
#
# ```{math}
# :label: eq-swap-sum
# f(A) = \sum_{a \in A} \nu^*(a).
# ```
#
# Second, the $\nu$ of a held copy never falls. Older copies can leave but cannot arrive, and by
# submodularity a gain given fewer copies is no smaller.
#
# **Step 1: the charges cover $f(X)$.** Add the copies of $U$ from the oldest to the newest. Each $u$
# gains at most $\nu^*(u)$, since that is its gain given only some of the older copies. Then add the
# copies of $X$ that were refused. By monotonicity and {prf:ref}`problem-lem-sum`,
#
# ```{math}
# :label: eq-swap-total
# \begin{aligned}
# f(X) &\le \textstyle\sum_{a \in A} \nu^*(a) && \text{kept} \\
#      &+ \textstyle\sum_{a \in D} \nu^*(a) && \text{evicted} \\
#      &+ \textstyle\sum_{x \in X - U} f(x \mid U) && \text{refused}
# \end{aligned}
# ```
#
# These three sums are the three columns of {numref}`fig-storm-charging`. The first is $f(A)$, by {eq}`eq-swap-sum`.
#
# **Step 2: the evicted copies cost at most $f(A)$.** Let $e$ evict $a$ when the algorithm holds $B$. Then $e$
# starts with $\nu(e) = f(e \mid B - a)$, and its $\nu$ never falls. By submodularity and the swap test,
#
# ```{math}
# :label: eq-swap-rise
# \begin{aligned}
# \nu^*(e) &\ge f(e \mid B - a) \\
#          &\ge f(e \mid B) \ge 2\nu^*(a).
# \end{aligned}
# ```
#
# A copy evicts at most one other. So the evicted copies form disjoint chains, and each chain ends in a kept
# copy, as $e_1 \to e_3 \to e_5$ does in the figure. Going back along a chain, $\nu^*$ at least halves at each step. Hence
#
# ```{math}
# :label: eq-swap-evicted
# \begin{aligned}
# \sum_{a \in D} \nu^*(a) &\le \bigl(\tfrac12 + \tfrac14 + \cdots\bigr) \sum_{a \in A} \nu^*(a) \\
#   &= f(A).
# \end{aligned}
# ```
#
# **Step 3: the refused copies cost at most $2f(A)$.** The least $\nu$ in a full set never falls, since no copy that stays
# loses $\nu$, and by {eq}`eq-swap-rise` a new copy starts no lower than the one that it evicts.
#
# Let set $j$ refuse $x$ when the algorithm holds $B$, which is part of $U$. Then $f(x \mid B)$ was below twice the set's least $\nu$ at
# that time, and so it is below twice the least $\nu$ at the end. By submodularity, for *every* kept copy $a$ in $A_j$,
#
# ```{math}
# :label: eq-swap-refused
# f(x \mid U) \le f(x \mid B) < 2\nu^*(a).
# ```
#
# A set that has refused a copy is full, so it keeps $k$ copies, and $X$ has at most $k$ meant for it. So we can
# charge each refused copy of $X$ to a different kept copy. By {eq}`eq-swap-sum`, these charges sum to at most $2f(A)$.
#
# **Together,** {eq}`eq-swap-total` gives $f(X) \le f(A) + f(A) + 2f(A)$.
# ````

# %% [markdown]
# ## Storm's guarantee
#
# ```{prf:theorem} Storm, the paper's Theorem 3.1
# :label: thm-storm
#
# On any stream with $1 \le T \le T'$ visits, Storm shows slates with
#
# $$
# f(S) \ge \frac{\mathrm{OPT}}{4\,(T' - T + 1)}.
# $$
# ```
#
# The sets together hold a quarter of the optimum. The last visit picks the best of the $T' - T + 1$
# sets still active, so it gets at least an equal share of what they add. This is
# the reduction for a bound, {prf:ref}`thm-reduction-bound`, with $\alpha = 1/4$.
#
# ````{prf:proof}
# Stop at the last visit, since later items do not matter. Storm is the swap algorithm on the stream of
# its offers. That stream depends on which sets Storm froze, but {prf:ref}`thm-swap` holds for every stream.
#
# The set shown at visit $t$ was active until then, so it was offered every item in the optimal slate
# $O_t$. Let $X$ consist of those copies, for all $t$. Different visits show different sets, so $X$ has
# at most $k$ copies for each, and
#
# ```{math}
# :label: eq-storm-quarter
# \mathrm{OPT} = f(X) \le 4 f(A).
# ```
#
# Frozen sets never change. So $A$ consists of $S_{\le T-1}$ and the $m = T' - T + 1$ sets that are
# active when the last visit comes. By submodularity, and because $S_T$ is the best of these,
#
# ```{math}
# :label: eq-storm-share
# \begin{aligned}
# f(A) &\le f(S_{\le T-1}) + \sum_{j \text{ active}} f(A_j \mid S_{\le T-1}) \\
#      &\le f(S_{\le T-1}) + m\, f(S_T \mid S_{\le T-1}) \\
#      &\le m\, f(S).
# \end{aligned}
# ```
#
# Together, $\mathrm{OPT} \le 4m\, f(S)$.
# ````
#
# On the day of news, these inequalities are far from tight.

# %%
A = [copy.item for copy in events[-1].held]
m = max_visits - len(news.moments) + 1
chain = {"OPT": opt, "4 f(A)": 4 * f(A), "4m f(S)": 4 * m * covered}
expect(pd.Series(chain).round(9).is_monotonic_increasing)
table(pd.DataFrame([chain]), index=False)

# %% [markdown]
# Storm holds at most $kT'$ copies. An item costs at most $(k+1)T'$ oracle calls, and a visit at most
# $T'$: see {ref}`complexity`.
#
# (storm-swap-factor)=
# ### Other swap factors
#
# The proof has two losses: the evicted copies and the refused ones. A smaller factor refuses less and evicts more, and it still has a guarantee.
# The package takes it as `Storm(k, max_visits, swap_factor=1.25)`, and so does `StormPlusPlus`.
#
# ```{prf:theorem} Any swap factor above 1
# :label: thm-swap-factor
#
# Let the swap factor be $1 + \beta$, with $\beta > 0$, and let $C = 2 + \beta + 1/\beta$. Then the swap algorithm has
# $f(X) \le C f(A)$. Storm gets at least $1/(C\,(T' - T + 1))$ of the optimum, and {ref}`Storm++ <stormplusplus>` at least $1/(2C\delta)$.
# As before, there is no skip, and $T \le T'$.
# ```
#
# ```{prf:proof}
# Follow the proof of {prf:ref}`thm-swap`. Step 1 does not use the factor. In step 2, $\nu^*$ now shrinks by a factor of at least
# $1 + \beta$ at each step back along a chain, so the evicted copies cost at most $\sum_{i \ge 1} (1 + \beta)^{-i} f(A) = f(A)/\beta$.
# In step 3, the least $\nu$ of a full set still never falls, and the refused copies cost at most $(1 + \beta) f(A)$. With the kept copies, that makes $C f(A)$.
#
# The proofs of {prf:ref}`thm-storm` and {prf:ref}`thm-stormplusplus` use the swap test only through this bound, so $C$ takes the place of their 4.
# ```
#
# $C$ is least at the paper's factor, where $\beta = 1$. That is only the worst case. On the seven items above, both a smaller and a larger factor cover more.
# {ref}`who-wins-repairs` measures a smaller one on real data.

# %%
rows = []
for beta in 0.1, 0.25, 0.5, 1, 2:
    storm = s3mor.Storm(k=2, max_visits=1, swap_factor=1 + beta)
    got = s3mor.run(storm, seven).coverage
    rows.append((1 + beta, 2 + beta + 1 / beta, f(X) / got))
by_factor = pd.DataFrame(rows, columns=["factor", "C", "OPT / Storm"])
expect((by_factor["OPT / Storm"] <= by_factor.C).all())
expect(by_factor["OPT / Storm"][[1, 4]].max() < by_factor["OPT / Storm"][3])
table(by_factor, index=False)

# %% [markdown]
# ## The loss from a loose bound is tight
#
# Let $k = 1$, and send $T'$ items with one topic each. Storm puts one in each set. Now send an item
# with all $T'$ topics, and a visit. The item adds nothing to $A$, so every set refuses it, and Storm
# shows one topic where it could have shown $T'$. If the items double in size each time, the same
# construction works before every visit.
#
# ```{prf:theorem} The factor $T' - T + 1$ is needed, after the paper's Appendix C.3
# :label: thm-storm-tight
#
# For $k = 1$ and any $1 \le T \le T'$, there is a stream with $T$ visits on which Storm gets exactly
# $1/(T' - T + 1)$ of the optimum.
# ```
#
# ```{prf:proof}
# Let every $p$ be 1, and let $m = T' - T + 1$. Phase $t = 1, \dots, T$ sends $T' - t + 1$ *blocks*,
# one for each active set. A block is an item with $2^{t-1}$ topics of its own. Then comes the union
# of the phase's first $m$ blocks, and a visit.
#
# We claim that after the blocks of phase $t$, each active set holds a different one of them, with
# $\nu = 2^{t-1}$.
#
# In phase 1, the first block fills all the sets. Its first copy has $\nu = 1$, and the others have
# $\nu = 0$. Each further block gains 1. The sets with $\nu = 1$ refuse it, and the next set takes it,
# with $\nu = 1$. Any more copies of it have $\nu = 0$, and give way to the next block.
#
# In a later phase, a new block gains $2^{t-1}$. That is too little for a set that holds a block of
# this phase, and just enough for the first set that holds one of the phase before. After that it
# gains 0, and the remaining sets refuse it. This proves the claim.
#
# The union therefore gains 0, and is refused. Visit $t$ shows one block, so Storm covers
# $1 + 2 + \dots + 2^{T-1} = 2^T - 1$ topics. Showing the unions covers $m$ times as many. Nothing
# does better, because no item that has arrived by visit $t$ is larger than that phase's union.
# ```

# %%
rows = []
for T, bound in [(1, 6), (2, 6), (4, 6), (3, 12)]:
    stream = storm_tight_stream(T, bound)
    got = s3mor.run(Storm(1, bound), stream).coverage
    rows.append((T, bound, s3mor.optimum(stream, 1).coverage / got))
expect(all(ratio == bound - T + 1 for T, bound, ratio in rows))
table(pd.DataFrame(rows, columns=["T", "T′", "OPT / Storm"]), 1, index=False)

# %% [markdown]
# (repair-tight-family)=
# ### The example as the paper prints it
#
# The paper writes out two such phases, and expects 3 against $3(T' - 1)$. But its pairs stop at topic
# $2T'$, while their union runs to $3T' - 3$. From $T' = 5$ on, the union has enough new topics to be
# taken. The example works if the pairs run on to $3T' - 2$, so the paper's conclusion stands.


# %%
def two_phases(bound, last):  # the pairs end at topic `last`
    first, second = range(1, bound + 1), range(bound + 1, 3 * bound - 2)
    pairs = [{c, c + 1} for c in [*range(bound + 1, last - 1, 2), last - 1]]
    items = [*({c} for c in first), first, *pairs, second]
    return s3mor.Stream.from_triples(
        (e, 1, e in (first, second)) for e in items
    )


def outcome(bound, last):
    stream = two_phases(bound, last)
    got = s3mor.run(s3mor.Storm(1, bound), stream).coverage
    return f"{got:g} against {s3mor.optimum(stream, 1).coverage:g}"


phases = pd.DataFrame(
    [(n, outcome(n, 2 * n), outcome(n, 3 * n - 2)) for n in range(3, 9)],
    columns=["T′", "as printed", "corrected"],
)

# %% tags=["remove-input"]
# Storm against the optimum, as printed and corrected
claimed = [f"3 against {3 * (n - 1)}" for n in phases["T′"]]
expect(phases["T′"][phases["as printed"] == claimed].tolist() == [3, 4])
expect(phases.corrected.tolist() == claimed)
table(phases, index=False)

# %% [markdown]
# ## What to take away
#
# - Storm holds $kT'$ items however long the stream, and a constant ratio needs about $kT$.
# - If $T'$ exceeds $T$, then $T' - T$ sets are never shown, and the guarantee falls. The {ref}`next chapter <stormplusplus>` limits that loss.
#
# (storm-exercises)=
# ## Exercises
# **1. A swap with no gain** (pencil and paper). An item with gain 0 may replace a copy with $\nu = 0$. Can that
# matter? Run Storm on the items $\{1\}$, $\{2\}$, $\{1, 2\}$ and one visit, with $p = 1$, $k = 1$ and $T' = 3$.
#
# :::{dropdown} Solution
# It can. The first item fills all three sets, with $\nu = 1, 0, 0$. Set 1 refuses the second item, since $1 < 2 \times 1$.
# Sets 2 and 3 take it, with $\nu = 1$ and $\nu = 0$.
#
# The last item adds nothing to $A$, but it enters set 3, since $0 \ge 2 \times 0$. The visit shows it, and covers both topics.
# With a strict test, Storm would cover one.
# :::
#
# **2. Why a margin?** (pencil and paper). Let the swap factor be 1, with $T = T' = 1$. Find a stream on which Storm
# gets only $1/k$ of the optimum. Which step of the proof of {prf:ref}`thm-swap` fails?
#
# :::{dropdown} Solution
# Let every $p$ be 1. Send $k$ items with one new topic each, and then their union. Do this $k$ times, and then send the visit.
#
# Each one-topic item gains 1, so it evicts the oldest copy of a full set. Each union gains 0, and is refused.
# Storm ends with $k$ topics, while the $k$ unions cover $k^2$. Step 2 fails, because $\nu^*$ no longer shrinks along a chain.
# :::
#
# **3. Knowing $T$ is not enough** (pencil and paper). Let $k = T = T' = 1$. Find two items on which Storm gets barely
# more than a third of the optimum.
#
# :::{dropdown} Solution
# Let both have $p = 1$. The first item has $n$ topics. The second has those and $2n - 1$ more, so its gain is just below $2\nu = 2n$,
# and it is refused. Storm gets $n/(3n - 1)$ of the optimum, which tends to $1/3$.
# :::


# %% tags=["remove-cell"]
# The numbers in the solutions
def coverage(max_visits, *items):
    triples = [(topics, 1, topics is items[-1]) for topics in items]
    stream = s3mor.Stream.from_triples(triples)
    return s3mor.run(s3mor.Storm(1, max_visits), stream).coverage


expect(coverage(3, {1}, {2}, {1, 2}) == 2)
expect(coverage(1, range(100), range(299)) == 100)
