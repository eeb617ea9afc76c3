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
# (stormplusplus)=
# # Storm++
#
# {ref}`Storm <storm>` needs a bound $T'$ close to the true number of visits $T$, and we seldom have
# one. Storm++ makes several guesses at once, so that one of them is close. It gets at least half as
# much as its closest guess, without knowing which that is. It is the paper's main algorithm.

# %% tags=["hide-input"]
# Imports
import math

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import s3mor
from s3mor.plots import table, use_style
from s3mor.theory import storm_tight_stream
from s3mor_book.notes import commentary, expect, require
from s3mor_book.small_streams import slates_by_visit
from s3mor_book.stormplusplus import (
    draw_guesses,
    draw_tradeoff,
    step_through,
    trace,
)

use_style()

# %% [markdown]
# (stormplusplus-guesses)=
# ## One guess is always close
#
# Write Storm($g$) for a Storm with $g$ sets. A guess $g$ can be wrong in two ways. If it is too low, the Storm
# runs out of sets, and has nothing to show at the later visits. If it is too high, $g - T$ sets are never shown, and the
# guarantee falls to $1/(4(g - T + 1))$.
#
# So choose a step $\delta$, and guess every multiple of it until the bound $T'$ is reached. Call the smallest guess that is at least $T$ the
# *closest* one. Whatever $T$ turns out to be, the closest guess has fewer than $\delta$ sets too many.


# %%
def guesses(max_visits, delta):
    return range(delta, max_visits + delta, delta)


bound = 12
delta = 3  # try 2
T = 5  # try 7

fates = pd.DataFrame({"guess": guesses(bound, delta)})
fates["visits missed"] = (T - fates.guess).clip(lower=0)
fates["sets never shown"] = (fates.guess - T).clip(lower=0)

# %% mystnb={"figure": {"caption": "The guesses of Storm++. Each row is one Storm, and each box is one of its sets. A visit uses up one set in every row. The closest guess is the shortest row that lasts for all the visits, and it has the best guarantee.", "name": "fig-stormplusplus-guesses"}, "image": {"alt": "Four rows of 3, 6, 9 and 12 boxes, with a dashed line after the fifth box for five visits. The first row runs out before the line. The second is the closest guess, with one box past the line and a guarantee of one eighth. The others have four and seven boxes past it."}} tags=["hide-input"]
# Draw the guesses
draw_guesses(guesses(bound, delta), T)
plt.show()

# %% tags=["remove-input"]
# The visits are within the bound
expect(bound >= T, "There are more visits than the bound allows for.")

# %% tags=["remove-input", "hide-output"]
# The numbers behind the figure
table(fates, index=False)

# %% [markdown]
# ## The algorithm
#
# We learn which guess was the closest only after the last visit, and that is too late. So at each visit
# Storm++ asks all its Storms for a slate, and shows the one that adds most.
#
# ```{prf:algorithm} Storm++, the paper's Algorithm 2
# :label: alg-stormplusplus
#
# **Input:** $k$, $T'$ and a step $\delta$. Start Storm($g$) for each guess
# $g = \delta, 2\delta, \dots, \lceil T'/\delta \rceil \delta$.
#
# **When an item arrives,** pass it to every Storm.
#
# **At visit $t$:**
#
# 1. Every Storm *proposes* the slate that it would show.
# 2. Drop Storm($t$), if there is one: it has no active set left.
# 3. Show as $S_t$ the proposal $X$ with the largest $f(X \mid S_{\le t-1})$.
# ```


# %%
class StormPlusPlus(s3mor.Algorithm):
    def __init__(self, k, max_visits, delta):
        super().__init__(k)
        self.storms = {g: s3mor.Storm(k, g) for g in guesses(max_visits, delta)}
        self.t = 0

    def on_item(self, item):
        for storm in self.storms.values():
            storm.add(item, item.topics, item.p)  # the item is its own id

    def on_visit(self):
        self.t += 1
        proposals = [storm.visit() for storm in self.storms.values()]
        self.storms.pop(self.t, None)
        return max(proposals, key=self.shown.value, default=[])

    def items_held(self):
        return sum(storm.items_held() for storm in self.storms.values())


# %% [markdown]
# The inner Storms come from the package: `add` hands one an item, and `visit` asks for its slate. Each Storm goes on as if its own
# proposals had been shown, so it keeps its guarantee. Ties go to the smallest guess. The package's Storm++ shows the same slates as this class:

# %%
rng = np.random.default_rng(0)
topics, p = rng.random((60, 30)) < 0.1, rng.random(60)
trial = s3mor.Stream(topics, p, visits=np.arange(60) % 15 == 14)

slates = s3mor.run(StormPlusPlus(3, 7, 2), trial).slates
same = slates == s3mor.run(s3mor.StormPlusPlus(3, 7, 2), trial).slates
expect(same, "Your Storm++ now differs from the package's.")
same

# %% [markdown]
# (stormplusplus-step-through)=
# ## Step by step
#
# Here is a day of news that we invented to be hard for a single Storm. Six items with one topic each come first, and then a round-up of five of them.
# Every $p$ is 1, so gains are whole topics. The bound is six visits, and only three come.

# %%
k = 1  # try 2
max_visits = 6  # try 12
delta = 2  # try 3
items = {
    "Derby": ({"sport"}, 1, False),
    "Budget": ({"economy"}, 1, False),
    "Premiere": ({"film"}, 1, False),
    "Eclipse": ({"science"}, 1, False),
    "Election": ({"politics"}, 1, False),
    "Flood": ({"weather"}, 1, False),
    "Round-up": ({"sport", "economy", "film", "science", "politics"}, 1, True),
    "Summit": ({"climate", "world"}, 1, True),
    "Getaways": ({"weather", "travel"}, 1, True),
}
news = s3mor.Stream.from_triples(items.values(), ids=items)
events = trace(StormPlusPlus(k, max_visits, delta), news)

# %% [markdown]
# `trace` records the run of the class above. Each row below is one guess: what its Storm does, and what that Storm's active sets
# hold afterwards. Under each item is the $\nu$ of each of its copies, so "ν 1, 0, 0" means that three sets hold it. Use the buttons, or select the panel and press the arrow keys.

# %% tags=["remove-input"]
# The step-through
step_through(events, still=3)

# %% tags=["remove-input"]
# What happens in steps 3, 7 and 12
with commentary() as write:
    third, round_up, first, last = events[2], events[6], events[7], events[-1]
    takers = [g for g, offer in round_up.offers.items() if offer.takers]
    gains = {g: offer.gain for g, offer in round_up.offers.items()}
    require((k, takers, first.winner, last.winner) == (1, [2], 2, 4))
    require([offer.rival.nu for offer in third.offers.values()] == [1, 0, 0])
    late = last.proposals[6]
    require(late.gain == 0 < late.own_gain)
    write(f"""
    **Step 3.** *Premiere* gains 1 in every Storm. Storm(2) refuses it, because both its copies have $\\nu = 1$. The larger Storms
    still hold duplicates, which have $\\nu = 0$. Any item can replace those, even if it gains nothing, so *Premiere* replaces them all.

    **Step 7.** A Storm measures an item against all that it holds, even in sets that it will never show. Storm(6)
    holds all six earlier items, so *Round-up* gains {gains[6]:g} there, and is refused. Storm(2) holds only two of them, sees a gain of {gains[2]:g}, and takes it.
    Its proposal wins the first visit.

    **Step 12.** Storm(2) has run out of sets, and Storm(4) has the best proposal. Storm(6) proposes *{late.slate[0].id}*, which adds 0,
    since *Round-up* has covered its topic. Storm(6) does not know that: it measures a set against its own earlier proposals, and not against what Storm++ has shown.
    """)

# %% [markdown]
# (stormplusplus-example)=
# ### Where a single Storm fails
#
# Let each guess serve the same day alone. Storm++ with a single guess is a Storm that shows nothing once its sets are used up.

# %%
alone = {
    g: s3mor.run(StormPlusPlus(k, max_visits=g, delta=g), news)
    for g in guesses(max_visits, delta)
}
together = s3mor.run(StormPlusPlus(k, max_visits, delta), news)

results = {f"Storm({g})": result for g, result in alone.items()}
results["Storm++"] = together
table(slates_by_visit(news, results), 1)

# %% tags=["remove-input"]
# Storm++ against Storm(T′)
with commentary() as write:
    loose, best = alone[max(alone)], s3mor.optimum(news, k)
    write(f"""
    Storm({max(alone)}) covers {loose.coverage:.3g} topics. Storm++ covers {together.coverage:.3g},
    and the optimum is {best.coverage:.3g}.
    """)
    if together.coverage > max(result.coverage for result in alone.values()):
        write("""
        Here Storm++ even beats every one of its guesses, because it may follow a different guess at each visit.
        That is not so on every stream, but it never falls far behind.
        """)
    expect(
        loose.coverage < together.coverage,
        "In your example Storm(T′) does as well as Storm++.",
    )

# %% [markdown]
# (stormplusplus-guarantee)=
# ## The guarantee
#
# ```{prf:lemma} Half of any guess, the paper's Lemmas C.2 and C.3
# :label: lem-half-of-guess
#
# Let $g \ge T$ be a guess, let $P_1, \dots, P_T$ be the proposals of Storm($g$), and let $P$ be their
# sum. Then Storm++ shows slates with $f(S) \ge f(P)/2$.
# ```
#
# Each proposal was a candidate at its visit, so it would have added no more than the slate that we
# chose.
#
# ````{prf:proof}
# Storm($g$) still has an active set at each visit, since $g \ge T$. Line 1 below uses monotonicity, and line 2 is
# {prf:ref}`problem-lem-sum`. Line 3 uses submodularity, and line 4 the choice of $S_t$.
#
# ```{math}
# :label: eq-half-of-guess
# \begin{aligned}
# f(P) &\le f(S + P) \\
#      &\le f(S) + \textstyle\sum_{t} f(P_t \mid S) \\
#      &\le f(S) + \textstyle\sum_{t} f(P_t \mid S_{\le t-1}) \\
#      &\le f(S) + \textstyle\sum_{t} f(S_t \mid S_{\le t-1}) \\
#      &= 2 f(S).
# \end{aligned}
# ```
# ````
#
# Here are the lines of that proof on the day of news, for each guess $g \ge T$. The numbers in a row must never fall from left to right.


# %%
def f(*slates):
    items = [news[i] for slate in slates for i in slate]
    return s3mor.ExpectedCoverage().value(items)


def chain(P, S):
    gains_at_end = sum(f(*S, X) - f(*S) for X in P)
    gains_at_visit = sum(f(*S[:t], X) - f(*S[:t]) for t, X in enumerate(P))
    return {
        "f(P)": f(*P),
        "line 1": f(*S, *P),
        "line 2": f(*S) + gains_at_end,
        "line 3": f(*S) + gains_at_visit,
        "2 f(S)": 2 * f(*S),
    }


lasting = [g for g in alone if g >= len(news.moments)]
chains = {f"g = {g}": chain(alone[g].slates, together.slates) for g in lasting}
lines = pd.DataFrame(chains).round(9)
expect(lasting, "No guess lasts for all the visits, so the lemma says nothing.")
expect(all(lines[g].is_monotonic_increasing for g in lines))
table(lines.T, 1)

# %% [markdown]
# ```{prf:theorem} Storm++, the paper's Theorem 3.2
# :label: thm-stormplusplus
#
# On any stream with at most $T'$ visits, Storm++ shows slates with
# $f(S) \ge \mathrm{OPT}/(8\delta)$.
# ```
#
# ````{prf:proof}
# With no visits, both sides are 0. Otherwise let $g$ be the closest guess. The
# guesses are $\delta$ apart, so $g - T + 1 \le \delta$. By the lemma and {prf:ref}`thm-storm`,
#
# ```{math}
# :label: eq-stormplusplus
# f(S) \ge \frac{f(P)}{2} \ge \frac{\mathrm{OPT}}{8\,(g - T + 1)} \ge \frac{\mathrm{OPT}}{8\delta}.
# ```
# ````
#
# The bound $T'$ has dropped out of the guarantee. To see that, take the stream of {prf:ref}`thm-storm-tight`, which is built against Storm($T'$),
# and loosen the bound. The table gives each algorithm's share of the optimum.

# %%
T = 3  # try 5
delta = 4  # try 2

rows = []
for bound in T + 1, T + 5, T + 10, T + 20:
    hard = storm_tight_stream(T, bound)
    opt = (2**T - 1) * (bound - T + 1)  # as that theorem's proof shows
    plain = s3mor.run(s3mor.Storm(1, bound), hard).coverage
    guessing = s3mor.run(StormPlusPlus(1, bound, delta), hard).coverage
    rows.append((bound, plain / opt, guessing / opt))
shares = pd.DataFrame(rows, columns=["T′", "Storm(T′)", "Storm++"])
expect(shares["Storm++"].min() >= 1 / (8 * delta))
table(shares, index=False)

# %% [markdown]
# (stormplusplus-two-lemmas)=
# :::::{dropdown} The paper's route: two lemmas
#
# The paper reaches {prf:ref}`lem-half-of-guess` in two steps. Write $P_{\le t}$ for the first $t$ proposals, and let
# $L_t = f(S_{\le t} \mid P_{\le t}) - f(S_{\le t} \mid P_{\le t+1})$.
#
# **The paper's Lemma C.2** says that $f(S) \ge f(P) - \sum_{t=1}^{T-1} L_t$.
#
# *Proof.* Written out as four values of $f$, $L_t$ is also
# $f(P_{t+1} \mid P_{\le t}) - f(P_{t+1} \mid S_{\le t} + P_{\le t})$. By the choice of $S_{t+1}$ and
# submodularity,
#
# $$
# \begin{aligned}
# f(S_{t+1} \mid S_{\le t}) &\ge f(P_{t+1} \mid S_{\le t}) \\
#   &\ge f(P_{t+1} \mid S_{\le t} + P_{\le t}) = f(P_{t+1} \mid P_{\le t}) - L_t.
# \end{aligned}
# $$
#
# Sum over $t = 0, \dots, T - 1$, and note that $L_0 = 0$.
#
# **The paper's Lemma C.3** concludes that $f(S) \ge f(P)/2$, by showing that $\sum_{t=1}^{T-1} L_t \le f(S)$.
#
# *Proof.* Pair the first term of each $L_t$ with the second term of $L_{t-1}$. One term is left over,
# $-f(S_{\le T-1} \mid P)$, and it is not positive. So
#
# $$
# \begin{aligned}
# \sum_{t=1}^{T-1} L_t &\le \sum_{t=1}^{T-1} f(S_t \mid S_{\le t-1} + P_{\le t}) \\
#   &\le \sum_{t=1}^{T-1} f(S_t \mid S_{\le t-1}) \le f(S).
# \end{aligned}
# $$
# :::::
#
# (stormplusplus-delta)=
# ## Choosing δ
#
# A smaller step gives a better guarantee, and needs more sets: about $T'^2/(2\delta)$ in all. Memory, time and
# response time {ref}`grow with that number <complexity>`.
#
# The factor $1/\delta$ is needed, as a hard stream for Storm++ shows. Let $k = p = 1$, and fill every Storm's sets with items of
# one topic each. Then send the union of the first $\delta$ items, and a visit. Every Storm refuses the union, so
# Storm++ gets $1/\delta$ of the optimum.

# %%
bound, rows = 24, []
for delta in [1, 2, 3, 6, 12, 24]:
    singles = [({c}, 1, False) for c in range(bound + delta)]
    hard = s3mor.Stream.from_triples([*singles, (range(delta), 1, True)])
    got = s3mor.run(StormPlusPlus(1, bound, delta), hard).coverage
    ratio = got / s3mor.optimum(hard, 1).coverage
    rows.append((delta, ratio, 1 / (8 * delta), sum(guesses(bound, delta))))
tradeoff = pd.DataFrame(rows, columns=["δ", "ratio", "guarantee", "sets"])
expect(tradeoff.ratio.equals(1 / tradeoff["δ"]))

# %% mystnb={"figure": {"caption": "The trade-off in \u03b4, for one visit and T\u2032 = 24. Above, the worst case lies between the two green lines. Below is the number of sets. At \u03b4 = T\u2032, Storm++ is Storm, though its stated guarantee is half as large.", "name": "fig-stormplusplus-tradeoff"}, "image": {"alt": "Two log-log plots against delta. Above, the ratio on the hard stream and the guarantee fall in parallel, and the guarantee crosses that of Storm at delta 12. Below, the number of sets falls to that of Storm."}} tags=["hide-input"]
# Draw the trade-off
draw_tradeoff(tradeoff, storm_guarantee=1 / (4 * bound), storm_sets=bound)
plt.show()

# %% tags=["remove-input", "hide-output"]
# The numbers behind the figure
table(tradeoff, 4, index=False)

# %% [markdown]
# (repair-crossover)=
# ### When is the guarantee better than Storm's?
#
# Write $\Delta T = T' - T$ for the *slack* of the bound. The stated $1/(8\delta)$ beats Storm's
# $1/(4(\Delta T + 1))$ only when $2\delta < \Delta T + 1$. But $1/(8\delta)$ assumes the worst $T$. For a given
# $T$, the paper's own proof gives the sharper middle term of {eq}`eq-stormplusplus`. Here are the three guarantees at the
# settings of the paper's Figures 2 and 3. An entry of 200 stands for a ratio of $1/200$, so smaller is better.

# %%
one_in = pd.DataFrame(
    [(2, 5, 25, 45), (3, 10, 10, 10), (3, 3, 10, 10)],
    columns=["figure", "T", "δ", "ΔT"],
)
one_in["Storm"] = 4 * (one_in["ΔT"] + 1)
one_in["stated"] = 8 * one_in["δ"]
closest = one_in["δ"] * (one_in["T"] / one_in["δ"]).map(math.ceil)
one_in["sharper"] = 8 * (closest - one_in["T"] + 1)
table(one_in, index=False)

# %% tags=["remove-input"]
# Which guarantee is better
with commentary() as write:
    expect((one_in.stated > one_in.Storm).all())
    expect((one_in.sharper < one_in.Storm).tolist() == [True, True, False])
    write("""
    As stated, the guarantee of Storm++ is the weaker in both experiments. The sharper bound reverses
    that for Figure 2, and for Figure 3 where $T$ is close to a guess.
    """)

# %% [markdown]
# (stormplusplus-overestimate)=
# ## When overestimating wins
#
# A guarantee is only a lower bound. In this example from the paper's Appendix D.2, there are two visits,
# and Storm does better with a loose bound than with the exact one.

# %%
p_third = 0.9  # try 1.0
example = s3mor.Stream.from_triples(
    [({1}, 1, 0), ({2}, 1, 0), ({3, 4}, p_third, 1), ({5, 6}, 1, 1)],
    ids=["{1}", "{2}", "{3, 4}", "{5, 6}"],
)
results = {f"Storm({g})": s3mor.run(s3mor.Storm(1, g), example) for g in (2, 3)}
results["Storm++"] = s3mor.run(StormPlusPlus(1, 3, delta=3), example)
results["OPT"] = s3mor.optimum(example, 1)

# %% tags=["remove-input"]
# The slates and their coverage
outcome = slates_by_visit(example, results)
expect(outcome.coverage.round(9).tolist() == [3, 3.8, 3.8, 3.8])
table(outcome, 1)

# %% [markdown]
# When $\{3, 4\}$ arrives, both sets of Storm(2) hold a copy with $\nu = 1$, and the new item gains less
# than 2. Storm(3) has a spare set, whose copy is a duplicate with $\nu = 0$, and that set takes it.
# The paper's {ref}`Figure 4 <figure-4>` measures the effects of $\delta$ and of the bound on larger streams.
#
# ## What to take away
#
# - Storm++ gets $1/(8\delta)$ of the optimum, however loose the bound $T'$.
# - It pays with about $kT'^2/(2\delta)$ items, so a good guarantee needs much memory.
#
# (stormplusplus-exercises)=
# ## Exercises
# **1. A memory budget** (pencil and paper). You may hold 5,000 items, with $k = 10$ and $T' = 100$. What is
# the smallest $\delta$ that fits, and what does it guarantee?
#
# :::{dropdown} Solution
# There is room for 500 sets. With $n = \lceil 100/\delta \rceil$ guesses, Storm++ has $\delta\, n(n+1)/2$ sets, which is more than $5000/\delta$.
# So $\delta$ must be above 10. The steps 11, 12 and 13 have $n = 10$, 9 and 8, and so 605, 540 and 468 sets. The answer is $\delta = 13$,
# which guarantees $1/104$ of the optimum.
# :::
#
# **2. Doubling guesses** (pencil and paper). Let the guesses be $1, 2, 4, \dots$ instead. How many sets are there, and
# what does the proof guarantee?
#
# :::{dropdown} Solution
# The largest guess is below $2T'$, so there are fewer than $4T'$ sets in all. The closest guess $g$ is below $2T$, so $g - T + 1 \le T$.
# By {eq}`eq-stormplusplus`, Storm++ then gets $1/(8T)$ of the optimum. That does not depend on $T'$, and it beats $1/(8\delta)$
# for users with $T < \delta$.
# :::
#
# **3. Worse than one of its Storms.** Can Storm++ end up with less than one of its own Storms? Try $k = \delta = 1$ and
# $T = T' = 2$.
#
# :::{dropdown} Solution
# It can. Let every $p$ be 1. Send $\{1\}$, $\{1, 2\}$, $\{2, 3\}$ and a visit, and then $\{2, 3, 4\}$ and a visit.
#
# At the first visit, Storm(1) proposes $\{2, 3\}$ and Storm(2) proposes $\{1, 2\}$. The tie goes to $\{2, 3\}$, whose topics the last
# item covers again. So Storm++ covers 3 topics, and Storm(2) alone would cover 4.
# :::

# %% tags=["remove-cell"]
# The numbers in the solutions
sets = {step: sum(guesses(100, step)) for step in range(1, 14)}
expect([sets[11], sets[12], sets[13]] == [605, 540, 468])
regret = s3mor.Stream.from_triples(
    [({1}, 1, 0), ({1, 2}, 1, 0), ({2, 3}, 1, 1), ({2, 3, 4}, 1, 1)]
)
both = s3mor.run(StormPlusPlus(1, max_visits=2, delta=1), regret)
one = s3mor.run(s3mor.Storm(1, max_visits=2), regret)
expect((both.slates, one.slates) == ([[2], [3]], [[1], [3]]))
