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
# (who-wins)=
# # Who wins, and why
#
# The paper reports that the Storms consistently beat its two baselines. In {ref}`our runs of its experiments <figures>`,
# Sieve++ was usually well ahead. This chapter offers a likely cause, and a remedy.
#
# - **The cause.** Storm++ gains on Sieve++ when a few items are far better than the rest, and none of our large sets has such items.
#   That may explain a part of the disagreement. One of our two tests on real data supports it, and we cannot confirm it without the paper's data.
# - **The remedy.** With {ref}`two small changes <who-wins-repairs>`, Storm++ beats Sieve++ on our data too. It needs no more memory, but its guarantee is somewhat weaker, and it answers a visit more slowly.
#
# The chapter ends with a table of {ref}`which algorithm to use <which-algorithm>`.

# %% tags=["hide-cell", "setup"]
# Imports, and the stored rows
import numpy as np
import pandas as pd

import s3mor
from s3mor.data import load
from s3mor.experiments import Setting, load_rows
from s3mor.experiments.factories import REPAIRED
from s3mor.experiments.outliers import WithOutliers
from s3mor.experiments.paired import by_algorithm, interval, lead
from s3mor.experiments.paper import STORMS
from s3mor.plots import table, use_style
from s3mor_book.notes import commentary, expect
from s3mor_book.prose import listed, span, titled
from s3mor_book.who_wins import draw_map

use_style()
RECOMPUTE = False  # True recomputes every user, which takes some minutes
names = ["outliers", "outliers-real", "outliers-amazon"]
names += ["memory", "blind", "repairs"]
rows = {name: load_rows(name, recompute=RECOMPUTE) for name in names}


def lead_of_storm(experiment, by, rival="Sieve++"):
    """By how many per cent Storm++ covers more than a rival."""
    runs = by_algorithm(rows[experiment]).dropna(subset=["Storm++", rival])
    return interval(lead(runs["Storm++"], runs[rival]), by).sort_index()


# %% [markdown]
# (who-wins-map)=
# ## A map of who wins
#
# A Storm keeps its items from one visit to the next. So it can show an excellent item at every visit, and each showing is another chance of a click.
# Sieve++ restarts after each visit, so it shows that item once and forgets it. Forgetting should cost little if the next stretch of the stream brings
# equally good items. It should cost much if the best items are rare, or if few items arrive between visits.
#
# We test both on generated catalogues. Each is a part of the {ref}`Amazon stand-in <data>`, whose items have about five topics. We turn 40 of its items into *outliers*,
# which have many more. The length of the catalogue sets how many items arrive between visits. All else is as in the paper's Figure 3, with $k = T = 10$.

# %% mystnb={"figure": {"caption": "How much more Storm++ covers than Sieve++, over 20 users. Storm++ wins with large outliers, or with few items between visits. In a tie, the 95% interval includes 0. Our large data sets lie at the bottom right.", "name": "fig-map", "width": "580px"}, "image": {"alt": "A grid of five by five cells. Sieve++ wins in the six cells at the bottom right, where outliers have at most 16 topics and 1,000 items or more arrive between visits. One cell is a tie, and Storm++ wins all the others."}} tags=["hide-input"]
# The lead of Storm++ at each point
point = ["outlier_topics", "length"]
on_map = lead_of_storm("outliers", point)
draw_map(on_map, visits=10)

# %% tags=["remove-input", "hide-output"]
# The numbers behind the figure
table(on_map["mean"].unstack("outlier_topics").rename_axis(columns=None), 0)

# %% [markdown]
# (who-wins-repeats)=
# Is forgetting really the reason? To find out, we also run *Sieve++ with repeats*. After each restart, it is offered the items that it has already shown.

# %% tags=["remove-input"]
# What the map says
with commentary() as write:
    longest = on_map["mean"].xs(1_100_000, level="length")
    repeating = lead_of_storm("outliers", point, "Sieve++, reminded")
    expect((repeating.high < 0).all() and longest[0] < 0 < longest[64])
    write(f"""
Storm++ trails that version at every point of the map, by {span(-repeating["mean"])}%. **So Storm++ owes its wins here to showing good items again.**
Against the paper's Sieve++, 40 items in a million are enough to turn a loss of {-longest[0]:.0f}% into a win of {longest[64]:.0f}%, if each has 64 topics.
""")

# %% [markdown]
# This cell computes one point of the map, for a few users. It need not be a point that we ran, and 0 topics means no outliers.

# %%
length = 11_000  # with ten visits, 1,000 items between two of them
outlier_topics = 32  # try 0

amazon = load("amazon-stand-in")
catalogue = WithOutliers(length, outlier_topics).catalogue(amazon)
coverage = {}
for user in range(3):
    stream = catalogue.stream(user, visits=10)
    storms = s3mor.StormPlusPlus(10, 20, delta=10, skip=2 / 3, seed=user)
    coverage[f"user {user}"] = {
        "Storm++": s3mor.run(storms, stream).coverage,
        "Sieve++": s3mor.run(s3mor.SievePlusPlus(10, 0.1), stream).coverage,
    }
table(pd.DataFrame(coverage), 1)

# %% tags=["remove-input"]
# At a point of the map, these are the stored rows
at = "length == @length and outlier_topics == @outlier_topics"
for row in rows["outliers"].query(at).itertuples():
    again = coverage.get(f"user {row.user}", {}).get(row.algorithm)
    expect(again is None or abs(again - row.coverage) < 1e-3)

# %% [markdown]
# ## Does it hold on real data?
#
# We test the explanation in both directions. Reuters is the real catalogue on which Storm++ {ref}`does best <fig-headline>`. Most of its stories have one topic, and a few have up to 15.
# If those are the cause, then trimming them should take the win away. So we cut the 200 richest items of a catalogue down to three topics each.
#
# {ref}`BibTeX <datasets>` is a real catalogue that we use only here. Katakis, Tsoumakas and Vlahavas (2008) collected its bibliography entries, which have about two tags each, and up to 28.
# If outliers are enough, then Storm++ should win on it. MovieLens, whose films have at most ten genres, is the control. It is informative only with five visits, since with more both algorithms cover nearly all its topics.
# The table gives the lead of Storm++ over Sieve++, in per cent.

# %% tags=["hide-input"]
# The lead of Storm++, with and without the richest items
on_real = lead_of_storm("outliers-real", ["dataset", "trimmed", "visits"])
leads = on_real["mean"].unstack("visits")
shown = leads.rename(index={0: "as it is", 200: "trimmed"})
shown = shown.rename(columns="T = {}".format).rename_axis(["dataset", None])
table(titled(shown).round(1) + 0, 1)

# %% tags=["remove-input"]
# What the two tests say
with commentary() as write:
    reuters, bibtex = leads.loc["reuters"], leads.loc["bibtex"]
    cost = leads.xs(0, level="trimmed") - leads.xs(200, level="trimmed")
    expect(on_real.low["reuters", 0, 10] > 0 > on_real.high["reuters", 200, 10])
    expect((on_real.high["bibtex"] < 0).all() and reuters.loc[200, 30] > 0)
    write(f"""
**The first test agrees.** With ten visits, trimming Reuters turns a lead of {reuters.loc[0, 10]:.1f}% into a loss of {-reuters.loc[200, 10]:.1f}%. With 30 visits the lead shrinks, but remains.
On MovieLens, trimming costs Storm++ at most {cost.loc["movielens"].max():.1f} points.

**The second test does not.** On BibTeX, Storm++ trails by {span(-bibtex.loc[0])}%. The outliers do help it, since trimming them costs it another {span(cost.loc["bibtex"])} points.
But they are not enough, and so the size of a catalogue's richest items does not by itself predict the winner.
""")

# %% [markdown]
# (who-wins-paper)=
# ## How much of the paper's result does it explain?
#
# The paper's text gives one absolute coverage. On Amazon, with $k = 5$ and $T = 10$, Storm++ falls from 130 topics to 120 as $\delta$ grows from 3 to 30.
# We can set the whole Amazon stand-in beside that, with and without outliers.

# %% tags=["remove-input"]
# The stand-in against the paper's 130
with commentary() as write:
    by = ["outlier_topics", "k", "visits", "delta"]
    mean = rows["outliers-amazon"].pivot_table("coverage", by, "algorithm")
    plain, matched = (mean.loc[topics, 5, 10]["Storm++"] for topics in (0, 30))
    expect(abs(matched[3] - 130) < 5 and abs(matched[30] - 120) < 5)
    write(f"""
The stand-in gives only {plain[3]:.0f} and {plain[30]:.0f}, which suggests that the paper's set has richer items than ours. With 40 outliers of 30 topics each, it gives {matched[3]:.0f} and {matched[30]:.0f}.
**We picked those outliers to match the paper's two numbers,** so the match itself is no evidence. Here is what they do to the lead of Storm++ over Sieve++, in per cent.
""")

# %% tags=["hide-input"]
# The lead of Storm++ at the settings of the paper's figures
knobs = ["outlier_topics", "k", "visits", "delta"]
at_scale = lead_of_storm("outliers-amazon", knobs)["mean"]
at_scale = at_scale.unstack("outlier_topics")
settings = {
    "Figure 2, k = 5": (5, 5, 25),
    "Figure 2, k = 10": (10, 5, 25),
    "Figure 2, k = 20": (20, 5, 25),
    "Figure 3, T = 10": (10, 10, 10),
    "Figure 3, T = 30": (10, 30, 10),
    "Figure 4a, δ = 3": (5, 10, 3),
    "Figure 4a, δ = 30": (5, 10, 30),
}
at_scale = at_scale.loc[list(settings.values())].set_axis(list(settings))
table(at_scale.set_axis(["no outliers", "outliers"], axis=1), 0)

# %% tags=["remove-input"]
# How far the explanation goes
with commentary() as write:
    main = at_scale.iloc[:5]  # the settings of Figures 2 and 3
    figure_2 = mean.loc[30].xs(5, level="visits")
    expect((main[30] < 0).all() and (at_scale.iloc[5:][30] > 0).all())
    expect((figure_2[STORMS].idxmax(axis=1) == "Storm(T)").sum() == 1)
    write(f"""
**These outliers halve the loss, but they do not give the paper's win.** At the settings of Figures 2 and 3, they cut the average loss of Storm++ from {-main[0].mean():.0f}% to {-main[30].mean():.0f}%, and it still loses at all five.
It wins only at the setting of Figure 4a, which has both small slates and ten visits. Larger outliers would make it win at Figure 3's too, as the map shows, but its coverage would then exceed the paper's.

Three things remain open. The paper's 130 could come from many rich items in place of a few, and then every stretch of the stream would have its own. Outliers do not restore the paper's order
among the Storms, where Storm(T) is consistently the best in Figure 2: here it is the best at only one of three budgets. And the paper also reports wins on its sets with ratings, where the outliers might
lie in the click probabilities, which we have not varied.
""")

# %% [markdown]
# We also tried two other causes, on real catalogues with $k = T = 10$.

# %% tags=["hide-input"]
# The ε of Sieve++, and what Sieve++ is told
tuning = ["dataset", "algorithm", "slack", "delta", "epsilon"]
tuned = rows["memory"].groupby(tuning).coverage.mean()
tuned = tuned.groupby(["dataset", "algorithm"]).max().unstack()
coarse_wins = tuned["Sieve++"] > tuned[STORMS].max(axis=1)
seeing, blind = (
    lead_of_storm("blind", ["dataset"], rival)["mean"] > 0
    for rival in ["Sieve++", "Sieve++, blind"]
)
with commentary() as write:
    expect(min((~coarse_wins).sum(), blind.sum()) > seeing.sum())
    write(f"""
- **A coarser Sieve++ would lose more often.** The paper does not give its $\\varepsilon$, and we use 0.1. With 0.9, Sieve++ loses to a Storm on {(~coarse_wins).sum()} of {len(coarse_wins)} sets,
  provided that we pick the best $T'$ and $\\delta$ for each set.
- **So would a Sieve++ that ignored the earlier slates.** Storm++ leads it on {blind.sum()} of {len(blind)} sets, up from {seeing.sum()}.
  But the paper says that its baselines take those slates into account, as ours do, and we have no reason to doubt it.
""")

# %% [markdown]
# We could not get {ref}`the authors' code or data <cite>`. Anyone who has their data can settle the question by {ref}`running our experiments on it <data-papers-six>`.
#
# (who-wins-repairs)=
# ## Two changes that let Storm++ win
#
# Storm++ can lose coverage in two places. Both are easy to change.
#
# 1. **Choose at the visit.** Storm++ holds hundreds of good items, but it can only show a slate that one of its Storms prepared in advance.
#    Let it pick $k$ items greedily from all that it holds. Its Storms go on exactly as before.
# 2. **Swap sooner.** A Storm takes a new item only if it gains twice the $\nu$ of the copy that it would evict, so it refuses real improvements.
#    We lower that factor to 1.25, a value that we did not tune.
#
# The second change is the argument `swap_factor`. The first is this subclass.


# %%
class GreedyAtVisit(s3mor.StormPlusPlus):
    def on_visit(self):
        stored = self.stored_items()  # each once; the visit may drop a Storm
        super().on_visit()  # each Storm proposes a slate, as before
        f, slate = self.shown.copy(), []
        while stored and len(slate) < self.k:
            best = max(stored, key=f.gain)
            stored.remove(best)
            f.add(best)
            slate.append(best)
        return slate


swap_factor = 1.25  # try 2
films = load("movielens").stream(user=0, visits=5)
repaired = GreedyAtVisit(k=5, max_visits=15, delta=5, swap_factor=swap_factor)
for algorithm in s3mor.StormPlusPlus(k=5, max_visits=15, delta=5), repaired:
    covered = s3mor.run(algorithm, films).coverage
    print(f"{type(algorithm).__name__} covers {covered:.1f} topics.")

# %% [markdown]
# ```{prf:theorem} Storm++, choosing at the visit
# :label: thm-repairs
#
# Let the swap factor be $1 + \beta$, with $\beta > 0$, and let $C = 2 + \beta + 1/\beta$. Without the skip, on any stream with at most $T'$ visits,
# `GreedyAtVisit` shows slates with
#
# $$
# f(S) \ge \frac{\mathrm{OPT}}{2C\delta}.
# $$
#
# That is the paper's $1/(8\delta)$ for the factor 2, and $1/(12.5\,\delta)$ for the factor 1.25.
# ```
#
# One of the Storms makes good proposals, and greedy could always have picked their items. So its picks are worth at least half as much, as in {prf:ref}`lem-half-of-guess`.
# The theorem is ours, and has not been peer reviewed. As in the paper, items may be shown again and never expire.
#
# ````{prf:proof}
# With no visits, both sides are 0. Otherwise let $g$ be the smallest guess that is at least $T$, so that $g - T + 1 \le \delta$. Let $P_1, \dots, P_T$ be the proposals
# of Storm($g$), and $P$ their sum. That Storm never sees our slates, so it runs as it would alone. By {prf:ref}`thm-swap-factor`, $f(P) \ge \mathrm{OPT}/(C\delta)$.
# It remains to show that $f(P) \le 2 f(S)$.
#
# Let $R_t$ be the items of $P_t$ that are not in our slate $S_t$, and take any $e$ in $R_t$. This item was stored at visit $t$, and greedy left it.
# So greedy made all $k$ picks, and each gained at least as much as $e$ would have gained in its place. By submodularity, each of these $k$ gains is
# at least $f(e \mid S)$, the gain of one more copy of $e$ after all our slates. Together they are $f(S_t \mid S_{\le t-1})$, and $R_t$ has at most $k$ items, so
#
# $$
# \sum_{e \in R_t} f(e \mid S) \le f(S_t \mid S_{\le t-1}).
# $$
#
# Each $P_t$ is a part of $S_t + R_t$. By monotonicity and {prf:ref}`problem-lem-sum`,
#
# $$
# \begin{aligned}
# f(P) &\le f(S) + \textstyle\sum_t \sum_{e \in R_t} f(e \mid S) \\
#      &\le f(S) + \textstyle\sum_t f(S_t \mid S_{\le t-1}) \\
#      &= 2 f(S).
# \end{aligned}
# $$
# ````
#
# This cell {ref}`searches for a bad stream <guarantees-search>`, and sets what it finds beside the guarantee. A search can refute a bound, but cannot confirm it.

# %%
delta = 1  # try 2
small = GreedyAtVisit(k=2, max_visits=2, delta=delta, swap_factor=swap_factor)
worst, _ = s3mor.worst_case(small, visits=2, steps=500)
beta = swap_factor - 1
guarantee = 1 / (2 * (2 + beta + 1 / beta) * delta)
expect(worst >= guarantee)
print(f"Worst share found: {worst:.2f}. Guarantee: {guarantee:.2f}.")

# %% [markdown]
# ### What they gain, and what they cost
#
# We ran each change alone and both together, on the eight real catalogues of the scoreboard, at every point of our versions of the paper's Figures 2 and 3. We used the first 10 of the 50 users, so the unchanged
# algorithms differ slightly from their averages in {ref}`figures`.
#
# The first two columns give coverage, in per cent of LMGreedy's. In the *usual* runs Storm++ {ref}`skips items at random <repair-variants>`, as in the paper's experiments. The theorem is for the version with no skip.
# The other two columns give the costs at $k = T = 10$: the most items held, with the 100 that were shown, and the oracle calls of the slowest visit.

# %% tags=["hide-input"]
# Coverage and costs, and a check that the stored rows are of the class above
repairs = rows["repairs"]
cell = ["dataset", "k", "visits", "slack"]
runs = repairs.pivot(
    index=[*cell, "user"], columns=["exact", "algorithm"], values="coverage"
)
means = runs.groupby(cell).mean()
shares = 100 * means.div(means[False, "LMGreedy"], axis=0).mean()
costs = repairs.query("k == 10 and visits == 10 and not exact")
costs = costs.groupby("algorithm")[["peak_items", "response_calls"]].mean()

stored = REPAIRED["Storm++, both changes"](Setting(k=5, visits=5))
ours = GreedyAtVisit(5, 15, delta=10, skip=2 / 3, swap_factor=1.25)
theirs, ours = s3mor.run(stored, films), s3mor.run(ours, films)
expect((ours.slates, ours.oracle_calls) == (theirs.slates, theirs.oracle_calls))

order = ["Storm++", *REPAIRED, "Sieve++", "Ladder++", "Shortlist"]
summary = pd.concat([shares[False], shares[True], costs], axis=1).loc[order]
summary.columns = ["usual", "no skip", "items held", "calls at a visit"]
summary.index = summary.index.str.replace("Storm++,", "with")
table(summary.rename_axis(None), 0)

# %% tags=["remove-input"]
# What the table says
with commentary() as write:
    both, proved = "Storm++, both changes", shares[True]
    versus = lead(runs[True, both], runs[False, "Sieve++"])
    versus = interval(versus, cell)
    wins, losses = versus[versus.low > 0], versus[versus.high < 0]
    held = repairs.pivot_table("peak_items", cell, "algorithm")
    times = costs / costs.loc["Storm++"]
    expect(proved[both] > proved["Storm++, greedy"] > shares[False, "Sieve++"])
    expect(shares[False, "Sieve++"] > proved["Storm++, factor 1.25"])
    expect(abs(times.peak_items[both] - 1) < 0.01)
    expect(shares[False][["Ladder++", "Shortlist"]].min() > proved[both])
    write(f"""
**With both changes, Storm++ gets {proved[both]:.0f}% of LMGreedy's coverage, and passes Sieve++.** With no skip, it is ahead of Sieve++ at {len(wins)} of the {len(versus)} points,
and behind at {len(losses)}, all on {listed(losses.index.unique("dataset"))}. The other points are ties, by their 95% intervals. Choosing at the visit brings most of the gain. The table also shows that the skip is not why Storm++ was behind.

**The price is the response time.** A visit takes about {times.response_calls[both]:.0f} times as many oracle calls, so Storm++ gives up some of the quick response for which the paper designed it.
LMGreedy still takes far more, on average {costs.response_calls["LMGreedy"]:,.0f}. The changes need no more memory, but Storm++ already holds {span(held[both] / held["Sieve++"])} times as many items as Sieve++, depending on the setting.

**Two other algorithms do as well.** {{ref}}`Ladder++ and the shortlist <ladder>` also choose at the visit, from one pool of $kT'$ items. They cover slightly more and hold fewer items, though a visit costs them more calls.
The shortlist can pass 100% because LMGreedy samples here, as in the paper.
""")

# %% [markdown]
# (which-algorithm)=
# ## Which algorithm to use
#
# | Your situation | Use |
# |:--|:--|
# | A site already ranks its items at each request. | The {ref}`re-ranker <reranking>`, after a backtest on your own log. |
# | You can store the stream, and scan it at each visit. | {ref}`LMGreedy <lmgreedy>`. It has the best guarantee. |
# | Memory is limited, and few items are near-duplicates. | A {ref}`shortlist <ladder>`. It is the simplest, and {ref}`close to the optimum <upper-bound>` on our data, but it has no guarantee. |
# | Memory is limited, and you want a guarantee or expect near-duplicates. | {ref}`Ladder++ <ladder>`. It needs no bound on the visits. |
# | You already run Storm++, and a visit may take longer. | Storm++ with {ref}`the two changes <who-wins-repairs>`. |
# | The slate must be ready when the user arrives, and a few items stand out or visits come close together. | {ref}`Storm++ <stormplusplus>`. Its guarantee does not fall with $T$. If you know $T$, plain {ref}`Storm <storm>` needs less memory and has the better guarantee, but it usually covers less. |
# | The slate must be ready, many items arrive between visits, and none stands out. | {ref}`Sieve++ <baselines>`. Its guarantee {ref}`falls with the number of visits <baselines-restarts>`. |
#
# If the slate must be ready and you need no guarantee, also try {ref}`Sieve++ with repeats <who-wins-repeats>`. It beats Storm++ on the whole map, though not for {ref}`the real users of a slow forum <real-readers>`.
#
# The re-ranker, Ladder++ and the two changes are our own work, and have not been peer reviewed.
#
# ## Exercises
#
# **1. One outlier** (pencil and paper). Let $k = 1$, and let every item have $p = 0.2$ and topics of its own. The first item has 50 topics, and all others have 5.
# There are ten visits, with new items before each. How much does Sieve++ cover, at best? How much does an algorithm cover that shows the first item every time?
#
# :::{dropdown} Solution
# Sieve++ can show the outlier only at the first visit, for $0.2 \cdot 50 = 10$ topics. Each later visit adds $0.2 \cdot 5 = 1$, which makes 19 in all.
# Showing the outlier ten times covers $50\,(1 - 0.8^{10}) \approx 44.6$ topics. Even its tenth showing adds $10 \cdot 0.8^9 \approx 1.3$, which is more than a new item would.
# :::
#
# **2. Why twice is costly.** Give each item a topic of its own, with $p$ uniform on $[0, 0.2]$. Let $k$ be large, and let one visit come after many items.
# What share of the optimum do you expect from Storm with one set?
#
# :::{dropdown} Solution
# Here the $\nu$ of an item is its $p$. An item with $p$ above 0.1 is never evicted, since no newcomer is worth twice as much, and one below 0.1 soon is.
# So the slate ends with values spread over the upper half of the range, while the optimum has values near the top. An even spread would give three quarters.
# The share is a little higher, because the last swaps admit only the best items.
# :::

# %% tags=["hide-cell"]
# Solution in code: Storm's share of the optimum
rng, n, k = np.random.default_rng(0), 5000, 200
stream = s3mor.Stream.from_triples(
    ({i}, p, i == n - 1) for i, p in enumerate(rng.uniform(0, 0.2, n))
)
optimum = np.sort(stream.p)[-k:].sum()
share = s3mor.run(s3mor.Storm(k, max_visits=1), stream).coverage / optimum
expect(0.7 < share < 0.85)
round(float(share), 2)
