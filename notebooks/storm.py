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
# visit that may come, and has its answer ready when the user arrives. With the right number of
# visits it gets a quarter of the optimum, and each visit that does not come weakens that guarantee.

# %% tags=["hide-input"]
# Imports
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import s3mor
from s3mor.plots import table, use_style
from s3mor.theory import storm_tight_stream
from s3mor_book.notes import commentary, expect
from s3mor_book.storm import (
    Offer,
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
# Suppose that all the news breaks in the morning, and that the user visits $T$ times in a quiet
# afternoon. There is room to show $kT$ stories, but only if we kept them.
#
# ```{prf:theorem} Memory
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
# This is the argument of the paper's Section 3. We do not know $T$, so we assume an upper bound
# $T' \ge T$, estimated from a user's past visits, and allow ourselves $kT'$ items.
#
# ## The algorithm
#
# Storm keeps $T'$ *candidate sets* $A_1, \dots, A_{T'}$ of up to $k$ copies each. Their sum is $A$.
# At a visit, one set is shown and *frozen*: it stays in $A$, and never changes again. The other sets
# are *active*.
#
# A full set must decide whether a newcomer is worth one of its copies, so each copy needs a worth.
#
# ```{prf:definition} Incremental value
# :label: def-nu
#
# For a copy $a$ in $A$, $\nu(a)$ is the gain of $a$ given the copies now in $A$ that were put in
# earlier, in any set.
# ```
#
# Say that three sets each take a copy of one story. A later copy helps only if the earlier ones are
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
# A newcomer replaces the copy of least $\nu$ if it would gain at least *twice* as much. Without
# such a margin, a long run of slight improvements could throw out many good items.
#
# ```{prf:algorithm} Storm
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
# Ties go to the oldest copy and the lowest set. The package's Storm is faster, and shows the same slates:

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
# Here is an invented day of news. Each story has its topics, its $p$, and whether a visit follows.
# `trace` records the run of the class above. You may change its rules, if you keep the names of its parts.

# %%
k = 2  # try 3
max_visits = 3  # try 2
p_premiere = 0.5  # try 0.9
stories = {
    "Derby": ({"sport"}, 0.4, False),
    "Budget": ({"politics", "economy"}, 0.3, False),
    "Premiere": ({"film"}, p_premiere, False),
    "Election": ({"politics", "world"}, 0.8, False),
    "Merger": ({"economy", "tech"}, 0.8, True),
    "Eclipse": ({"science"}, 0.3, False),
    "Summit": ({"climate", "world", "science"}, 0.6, False),
    "Festival": ({"film", "music"}, 0.9, True),
}
news = s3mor.Stream.from_triples(stories.values(), ids=stories)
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
        raise ValueError("Premiere does not part the sets")
    write(f"""
    Look at the arrival of *Premiere*. Set 2 takes it in place of *{offers[1].rival.item.id}*, which
    changes both sides of the test for set 3. A further copy would gain only {offers[2].gain:.2f}, and the
    $\\nu$ of the oldest copy in set 3 rises from {third[0]:.2f} to {third[1]:.2f}. This is how sets that
    start alike come to differ.
    """)

# %% mystnb={"figure": {"caption": "The whole run, after the paper's Figure 1. Each box is what a set holds after the story on its left. With more sets than visits, some set is never shown.", "name": "fig-storm"}, "image": {"alt": "A grid with a row for each news story and a column for each candidate set. Boxes are blue where the set took the story, and grey after the set was shown. Each visit is marked with the set that it shows."}} tags=["hide-input"]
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
# ## The swaps keep a quarter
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
#
# The algorithm loses value by evicting copies and by refusing them. The factor 2 keeps both losses small. An evicted copy was worth at most half of its successor, and a
# refused one less than twice a copy that stayed.
#
# ````{prf:proof}
# Each copy that arrives counts as an element of its own, even if it repeats an item.
# Write $U$ for all the copies that were ever taken, and $D = U - A$ for those evicted. For $u$ in
# $U$, let $\nu^*(u)$ be its last $\nu$: just before its eviction, or else at the end.
#
# **Two facts about $\nu$.** Adding the copies of $A$ from the oldest to the newest gives
#
# ```{math}
# :label: eq-swap-sum
# f(A) = \sum_{a \in A} \nu(a).
# ```
#
# And the $\nu$ of a held copy never falls. Older copies can leave but cannot arrive, and by
# submodularity a gain given less is no smaller.
#
# **Step 1: evictions are paid for.** Let $e$ replace $a$ when the algorithm holds $B$. By
# submodularity, $f(e \mid B - a) \ge f(e \mid B)$, which is at least $2\nu(a)$ by the test. Also
# $f(a \mid B - a) \le \nu(a)$, because $B - a$ includes the copies older than $a$. So the value held
# rises by
#
# ```{math}
# :label: eq-swap-rise
# f(e \mid B - a) - f(a \mid B - a) \ge 2\nu(a) - \nu(a) = \nu^*(a).
# ```
#
# The value held starts at 0, ends at $f(A)$, and does not fall when a copy is simply added. Hence
#
# ```{math}
# :label: eq-swap-evicted
# \sum_{a \in D} \nu^*(a) \le f(A).
# ```
#
# **Step 2: all that was taken.** Add the copies of $U$ from the oldest to the newest. Each $u$
# gains at most $\nu^*(u)$, since that is its gain given only some of the older copies. With
# {eq}`eq-swap-sum` and {eq}`eq-swap-evicted`,
#
# ```{math}
# :label: eq-swap-taken
# f(U) \le \sum_{a \in A} \nu^*(a) + \sum_{a \in D} \nu^*(a) \le 2 f(A).
# ```
#
# **Step 3: a set's bar never falls.** Call the least $\nu$ in a full set its *bar*. No copy that stays
# loses $\nu$, and a newcomer starts with $f(e \mid B - a) \ge 2\nu(a)$, which is twice the bar.
#
# **Step 4: what was refused.** Write $b_j$ for the bar of set $j$ at the end. Let that set refuse $x$
# when the algorithm holds $B$. Then:
#
# - $f(x \mid U) \le f(x \mid B)$, by submodularity, since $B$ is part of $U$;
# - $f(x \mid B) \le 2 b_j$, since $x$ failed the test against a bar that by step 3 was at most $b_j$;
# - $k\, b_j \le \sum_{a \in A_j} \nu^*(a)$, since $b_j$ is the least of these $k$ numbers.
#
# So for any $k$ copies that set $j$ refused,
#
# ```{math}
# :label: eq-swap-refused
# \sum_{x} f(x \mid U) \le 2k\, b_j \le 2 \sum_{a \in A_j} \nu^*(a).
# ```
#
# **Together.** The copies of $X$ outside $U$ were refused, and at most $k$ of them were meant for
# each set. By monotonicity and {prf:ref}`problem-lem-sum`, then {eq}`eq-swap-taken`, {eq}`eq-swap-refused` and
# {eq}`eq-swap-sum`,
#
# ```{math}
# :label: eq-swap-total
# f(X) \le f(U) + \sum_{x \in X - U} f(x \mid U) \le 2f(A) + 2f(A).
# ```
# ````
#
# Here are steps 1, 2 and 4 on the day of news, with the worst $k$ refusals of each set.

# %%
offers = [event for event in events if isinstance(event, Offer)]
A = [copy.item for copy in events[-1].held]
U = [o.item for o in offers if o.taken]


def worst_refusals(j):
    gains = [gain(o.item, U) for o in offers if o.j == j and not o.taken]
    return sum(sorted(gains)[-k:])


steps = {
    "evicted": (sum(o.rival.nu for o in offers if o.taken and o.rival), f(A)),
    "taken": (f(U), 2 * f(A)),
    "refused": (sum(map(worst_refusals, range(max_visits))), 2 * f(A)),
}
expect(all(value <= bound for value, bound in steps.values()))
table(pd.DataFrame(steps, index=["value", "bound"]))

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
# sets still active, so it takes at least an equal share of what they add. This is
# the reduction for a bound, our {prf:ref}`thm-reduction-bound`, with $\alpha = 1/4$.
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
# On the day of news, that chain has much room to spare.

# %%
m = max_visits - len(news.moments) + 1
chain = {"OPT": opt, "4 f(A)": 4 * f(A), "4m f(S)": 4 * m * covered}
expect(pd.Series(chain).round(9).is_monotonic_increasing)
table(pd.DataFrame([chain]), index=False)

# %% [markdown]
# Storm holds at most $kT'$ copies. An item costs at most $(k+1)T'$ oracle calls, and a visit at most
# $T'$: see {ref}`complexity`.
#
# ## A loose bound really costs that much
#
# Let $k = 1$, and send $T'$ items with one topic each. Storm puts one in each set. Now send an item
# with all $T'$ topics, and a visit. The item adds nothing to $A$, so every set refuses it, and Storm
# shows one topic where it could have shown $T'$. If the items double in size each time, the trick
# works before every visit.
#
# ```{prf:theorem} The factor $T' - T + 1$ is needed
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
# taken. Letting the pairs run on to $3T' - 2$ mends it, so the paper's conclusion stands.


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
    columns=["T′", "as printed", "mended"],
)

# %% tags=["remove-input"]
# Storm against the optimum, as printed and mended
claimed = [f"3 against {3 * (n - 1)}" for n in phases["T′"]]
expect(phases["T′"][phases["as printed"] == claimed].tolist() == [3, 4])
expect(phases.mended.tolist() == claimed)
table(phases, index=False)

# %% [markdown]
# ## What to take away
#
# - Storm holds $kT'$ items however long the stream, and a constant ratio needs about $kT$.
# - Each visit that does not come strands a set. The {ref}`next chapter <stormplusplus>` limits that damage.
#
# (storm-exercises)=
# ## Exercises
#
# **1. Swapping nothing for nothing.** An item with gain 0 may replace a copy with $\nu = 0$. Can that
# matter? Try the items $\{1\}$, $\{2\}$, $\{1, 2\}$ and one visit, with $p = 1$, $k = 1$ and $T' = 3$.

# %% tags=["hide-cell"]
# Solution
# It can. The last item adds nothing to A, yet alone it is the best slate.
# It enters set 3 by the test 0 ≥ 2 × 0. Without that swap, Storm would get 1.
stream = s3mor.Stream.from_triples([({1}, 1, 0), ({2}, 1, 0), ({1, 2}, 1, 1)])
*_, offer, visit = trace(Storm(k=1, max_visits=3), stream)
expect(offer.taken and offer.gain == 0)
{f"set {j + 1} would add": adds for j, adds in visit.gains.items()}

# %% [markdown]
# **2. Why twice?** Let the factor be $1 + \beta$, with $\beta > 0$. What does the proof
# of {prf:ref}`thm-swap` give, and which $\beta$ is best?

# %% tags=["hide-cell"]
# Solution
# A swap now raises f by β ν, so step 1 gives f(A)/β, and step 2 (1 + 1/β) f(A).
# Step 4 gives (1 + β) f(A). The sum 2 + β + 1/β is least at β = 1.
{beta: 2 + beta + 1 / beta for beta in [0.25, 0.5, 1, 2, 4]}

# %% [markdown]
# **3. A right guess is not enough.** Let $k = T = T' = 1$. Find two items on which Storm gets barely
# more than a third of the optimum.

# %% tags=["hide-cell"]
# Solution
# The second item has the first one's n topics, and 2n − 1 more: one too few.
n = 100
stream = s3mor.Stream.from_triples([(range(n), 1, 0), (range(3 * n - 1), 1, 1)])
got = s3mor.run(Storm(k=1, max_visits=1), stream).coverage
share = got / s3mor.optimum(stream, 1).coverage
expect(share < 0.34)
round(share, 3)
