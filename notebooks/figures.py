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
# (figures)=
# # The paper's figures
#
# This chapter draws each of the paper's result figures again, in the paper's order and layout. We wrote the algorithms
# from its text, without its code, and {ref}`we lack most of its data <data>`. So we can say whether a finding carries
# over to our data, and not whether the paper's own runs were right.
#
# **The paper's findings on memory and oracle calls carry over, and LMGreedy does cover the most. But here the baseline Sieve++ usually covers more than the Storms,
# and the order among the Storms depends on the data.** {ref}`who-wins` gives a likely cause.
#
# Each line is a mean over the users. A user gets the catalogue in a random order, and visits at $T$ random moments.
# Storm($T$) knows $T$. Storm($T'$) and Storm++ know only a bound $T' = T + \Delta T$, and Storm++ guesses $T$ in steps
# of $\delta$. The paper's baselines are Sieve++ and Preemption.
#
# Each figure starts with the paper's data sets. Where we lack one, its panel has a sample of that set, or else a generated
# *stand-in* of its size. Real sets of our own choice follow.
#
# This cell says what is run, and every figure follows a change to it. The book has {ref}`stored the results <reproduce>` for these values.
# For other values, such as `k=[2, 4, 8]`, the notebook computes as many users as the `seconds` allow, and at least two.

# %%
from s3mor.experiments import Setting

loose = Setting(k=10, visits=5, slack=45, delta=25)  # slack is ΔT
tight = Setting(k=10, visits=10, slack=10, delta=10)
settings = {
    "k": loose.vary(k=[1, 3, 5, 10, 15, 20]),
    "visits": tight.vary(visits=[3, 5, 10, 15, 20, 30]),
    "delta": tight.vary(k=[5], slack=[60], delta=[3, 5, 10, 20, 30]),
    "slack": tight.vary(k=[5], slack=[10, 25, 50, 75, 100]),
    "calls": loose.vary(k=[5], visits=[3, 6, 12, 18, 24, 30]),
    "timings": [tight],
}
datasets = ["KuaiRec", "Anime", "Beer", "Yahoo", "RCV1", "Amazon"]
datasets += ["movielens", "reuters", "kuairec-catalogue"]
datasets += ["delicious", "ask-ubuntu", "math-stack-exchange"]
users = 50  # try 5
seconds = 30

# %% tags=["hide-cell", "setup"]
# Imports, and the rows behind the figures
import pandas as pd
from IPython.display import display

from s3mor.data import panels, real_sets, title
from s3mor.experiments.paper import PAPER, STORMS, halves
from s3mor.plots import say, table, use_style
from s3mor.plots.paper import table_2
from s3mor_book import figures as show
from s3mor_book.notes import expect
from s3mor_book.prose import in_order, listed, span, titled

use_style()
RECOMPUTE = False  # True recomputes every stored user, which takes some minutes
rows, original = show.rows_for(settings, datasets, users, seconds, RECOMPUTE)
figure = show.pictures(rows)


def write(paragraph):
    display(say(paragraph))


def means(experiment, x, column="coverage"):
    """A row for each data set and value of x, and a column for each algorithm."""
    return rows[experiment].pivot_table(column, ["dataset", x], "algorithm")


def of_lmgreedy(coverage):
    return 100 * coverage.div(coverage["LMGreedy"], axis=0)


def change(coverage):
    """By how many per cent each set's coverage changes, from the first x to the last."""
    along = coverage.unstack()
    return 100 * (along.iloc[:, -1] / along.iloc[:, 0] - 1)


at_k = of_lmgreedy(means("k", "k"))
at_visits = of_lmgreedy(means("visits", "visits"))
coarser = change(means("delta", "delta")["Storm++"])
looser = means("slack", "slack").apply(change)
larger, smaller = halves(rows["k"])
real = real_sets(rows["k"].dataset)

# %% [markdown]
# (figure-2)=
# ## Figure 2: coverage against the slate size

# %% mystnb={"figure": {"caption": "The paper's Figure 2, on our data: expected coverage against the slate size $k$, on the larger sets. $T = 5$, $\\delta = 25$ and $\\Delta T = 45$.", "name": "fig-paper-2"}, "image": {"alt": "Six panels, each with six rising lines. LMGreedy is highest, Sieve++ is just below it, and the three Storms and Preemption lie close together lower down."}} tags=["remove-input"]
# Figure 2
figure[2]

# %% tags=["remove-input"]
# What the paper says, and what we see
if original:
    seen = at_k.loc[larger].query("k >= 5")
    expect((seen["Sieve++"] > seen[STORMS].max(axis=1)).all())
    expect((at_k.idxmax(axis=1) == "LMGreedy").all())
    write(f"""
**The paper says** that LMGreedy is best, and that the Storms generally beat the two baselines.

**We see** LMGreedy on top too, but from $k = 5$ on Sieve++ is next, with {span(seen["Sieve++"])}% of its coverage,
where the Storms have {span(seen[STORMS].stack())}%.
""")

# %% [markdown]
# (figure-3)=
# ## Figure 3: coverage against the visits

# %% mystnb={"figure": {"caption": "The paper's Figure 3, on our data: expected coverage against the number of visits $T$, on the larger sets. $k = 10$, $\\delta = 10$ and $\\Delta T = 10$.", "name": "fig-paper-3"}, "image": {"alt": "Six panels, each with six rising lines. LMGreedy and Sieve++ are highest. The lines of Storm++ and of Storm(T\u2032) lie on top of each other."}} tags=["remove-input"]
# Figure 3
figure[3]

# %% tags=["remove-input"]
# What the paper says, and what we see
if original:
    seen = at_visits.loc[larger]
    apart = (seen["Storm++"] - seen["Storm(T′)"]).abs().max()
    ahead = 100 * (seen["Storm++"] / seen["Storm(T)"] - 1)
    ahead = ahead.groupby("dataset").mean()
    expect((seen["Sieve++"] > seen[STORMS].max(axis=1)).all() and apart < 3)
    write(f"""
**The paper says** that Storm++ is now slightly the best of the Storms, and that the other two are level.

**We see** Storm++ level with Storm($T'$) and on average {ahead.mean():.0f}% ahead of Storm($T$), but Sieve++ above all three.
""")

# %% [markdown]
# (figure-4)=
# ## Figure 4: the parameters, and oracle calls

# %% mystnb={"figure": {"caption": "The paper's Figure 4, on our data. (a) and (b): coverage against $\\delta$, with $\\Delta T = 60$, and against $\\Delta T$, with $\\delta = 10$. There $k = 5$ and $T = 10$, and each data set has its own narrow scale. (c) and (d): oracle calls against $k$, with $T = 5$, and against $T$, with $k = 5$. There $\\delta = 25$ and $\\Delta T = 45$, and the scale is logarithmic. (e) to (h): the same on real sets.", "name": "fig-paper-4"}, "image": {"alt": "Two rows of four panels. In (a) the lines of Storm++ fall gently. In (b) they rise gently, above those of Storm(T\u2032). In (c) and (d) those two algorithms make millions of calls, and the other four far fewer."}} tags=["remove-input"]
# Figure 4
figure[4]

# %% tags=["remove-input"]
# What the paper says, and what we see
if original:
    amazon = panels(rows["delta"].dataset)["Amazon"]
    along = means("delta", "delta")["Storm++"].loc[amazon]
    falls = looser.loc[larger, "Storm(T′)"] < 0
    calls = means("calls", "visits", "oracle_calls")["Storm++"].unstack()
    by_k = means("k", "k", "oracle_calls")[STORMS[1:]]
    doubled = (by_k.xs(20, level="k") / by_k.xs(10, level="k")).stack()
    expect(doubled.between(1.7, 2.3).all())
    expect((coarser < 0).all() and (calls.idxmax(axis=1) == 6).all())
    expect(all(falls[name] == (name not in real) for name in larger))
    write(f"""
**The paper says** of (a) and (b) that Storm++ covers less as $\\delta$ grows, from 130 to 120 on Amazon, and that Storm($T'$) covers less as $\\Delta T$ grows.

**We see** Storm++ fall on every set, from {along[3]:.0f} to {along[30]:.0f} on {listed([amazon])}, and Storm($T'$) fall on the stand-ins but not on these real sets.

**The paper says** of (c) and (d) that the calls of Storm($T'$) and Storm++ grow linearly with $k$, and that those of Storm++ rise and then fall with $T$.

**We see** the same, when we {{ref}}`count the calls that the pseudo-code asks for <counting-calls>`. From $k = 10$ to 20, they grow by a factor of {span(doubled, 1)}.
""")

# %% [markdown]
# (table-2)=
# ## Table 2: time and memory
#
# The setting is $k = T = \delta = 10$ and $T' = 20$. Our numbers are means over at most ten users.

# %% tags=["remove-input"]
# Table 2
display(show.costs_table(rows["timings"], "Runtime (s)"))
display(show.costs_table(rows["timings"], "Memory (MB)"))

# %% tags=["remove-input"]
# What the paper says, and what we see
if original:
    longest = real_sets(rows["timings"].dataset)[-1]
    costs = table_2(rows["timings"]).xs(title(longest), level="data")
    megabytes = costs.loc["Memory (MB)"]
    saving = megabytes["LMGreedy"] / megabytes[STORMS]
    first, second = costs.loc["Runtime (s)"].nsmallest(2).index
    write(f"""
**The paper says** that the Storms need much less memory than LMGreedy, and that Storm($T$) and Storm($T'$) are much the fastest.

**We see** on {listed([longest])} that LMGreedy needs {span(saving)} times a Storm's memory. The fastest there are {first} and {second}.

Our times are far shorter than the paper's, because our code {{ref}}`passes over most items in a compiled loop <speed>`. The machines differ too: the paper used an Apple M3,
and we used one core of this one: {show.machine(longest)}. Our megabytes are what a run allocates at its peak. The paper does not say how it measured its own.
""")

# %% [markdown]
# (figure-7)=
# ## Figures 7 and 8: the smaller sets
#
# The remaining figures are in the paper's appendix, whose text presents them without comment. So we set them
# against what its main text says of the larger sets.

# %% mystnb={"figure": {"caption": "The paper's Figure 7, on our data: expected coverage against the slate size $k$, on the smaller sets. The setting is that of Figure 2.", "name": "fig-paper-7"}, "image": {"alt": "Six panels, each with six rising lines. LMGreedy is highest and Sieve++ is next. On the Anime sample and MovieLens the lines level off together."}} tags=["remove-input"]
# Figure 7
figure[7]

# %% tags=["remove-input"]
# What the paper says, and what we see
if original:
    large = at_k.loc[smaller].xs(20, level="k")
    ordered = (large["Storm(T)"] > large["Storm++"]) & (
        large["Storm++"] > large["Storm(T′)"]
    )
    expect((large["Sieve++"] > large[STORMS].max(axis=1)).all())
    write(f"""
**The paper says** that with this loose bound Storm($T$) is the best Storm, then Storm++, and then Storm($T'$).

**We see** that order at $k = 20$ on {listed(large.index[ordered])}, with Sieve++ above all three.
""")

# %% [markdown]
# (figure-8)=

# %% mystnb={"figure": {"caption": "The paper's Figure 8, on our data: expected coverage against the number of visits $T$, on the smaller sets. The setting is that of Figure 3.", "name": "fig-paper-8"}, "image": {"alt": "Six panels, each with six rising lines. On the KuaiRec sample and on Reuters, Sieve++ starts above the Storms and ends below them. On the Anime sample and MovieLens all lines meet."}} tags=["remove-input"]
# Figure 8
figure[8]

# %% tags=["remove-input"]
# What the paper says, and what we see
if original:
    won = at_visits[STORMS].min(axis=1) > at_visits["Sieve++"] + 1
    from_visit = won[won].reset_index().groupby("dataset").visits.min()
    where = [f"on {listed([n])} by $T = {t}$" for n, t in from_visit.items()]
    expect(len(where) > 0)
    write(f"""
**The paper says** that its algorithms consistently beat the baselines.

**We see** all three Storms pass Sieve++ {" and ".join(where)}, while on the other sets they at best draw level.
""")

# %% [markdown]
# (figure-9)=
# ## Figure 9: the parameters, on the smaller sets
#
# The paper's caption says "larger" here. But its Figure 4 already has the larger sets, so we draw the smaller ones.

# %% mystnb={"figure": {"caption": "The paper's Figure 9, on our data: expected coverage against $\\delta$ and against $\\Delta T$. The settings are those of Figure 4, and each data set has its own narrow scale.", "name": "fig-paper-9"}, "image": {"alt": "Four panels. In (a) and (c) the lines of Storm++ fall gently. In (b) and (d) they rise gently, while most lines of Storm(T\u2032) fall."}} tags=["remove-input"]
# Figure 9
figure[9]

# %% tags=["remove-input"]
# What the paper says, and what we see
if original:
    hurt = looser.loc[smaller, "Storm(T′)"].loc[lambda change: change < 0]
    expect((looser["Storm++"] > 0).all())
    write(f"""
**The paper says** that a looser bound hurts Storm($T'$), and in theory does not affect Storm++.

**We see** Storm($T'$) lose {span(-hurt)}% on {len(hurt)} of these {len(smaller)} sets, and Storm++ lose nothing on any.
""")

# %% [markdown]
# (figure-10)=
# ## Figures 10 and 11: how much the users differ

# %% mystnb={"figure": {"caption": "The paper's Figure 10, on our data: the standard deviation of the coverage over the users, against the slate size $k$. The setting is that of Figure 2.", "name": "fig-paper-10"}, "image": {"alt": "Twelve panels, each with six jagged lines. Most rise with the slate size. They fall on the Anime sample and MovieLens, where the topics run out."}} tags=["remove-input"]
# Figure 10
figure[10]


# %% tags=["remove-input"]
# What the paper says, and what we see
def spread(experiment, x):
    """Each algorithm's median standard deviation, in per cent of the mean."""
    runs = rows[experiment].groupby(["algorithm", "dataset", x]).coverage
    return (100 * runs.std() / runs.mean()).groupby("algorithm").median()


if original:
    write(f"""
**The paper** reports these deviations, and draws no conclusion from them.

**We see** that the median deviation of an algorithm is {span(spread("k", "k"), 1)}% of its mean, so no average hides an erratic algorithm.
""")

# %% [markdown]
# (figure-11)=

# %% mystnb={"figure": {"caption": "The paper's Figure 11, on our data: the standard deviation of the coverage over the users, against the number of visits $T$. The setting is that of Figure 3.", "name": "fig-paper-11"}, "image": {"alt": "Twelve panels, each with six jagged lines. That of LMGreedy is usually the lowest."}} tags=["remove-input"]
# Figure 11
figure[11]

# %% tags=["remove-input"]
# What the paper says, and what we see
if original:
    steady = spread("visits", "visits")
    expect(steady.idxmin() == "LMGreedy")
    write(f"""
**The paper** draws no conclusion here either.

**We see** that LMGreedy is the steadiest, with a median deviation of {steady["LMGreedy"]:.1f}% of its mean, against {span(steady.drop("LMGreedy"), 1)}% for the others.
""")

# %% tags=["hide-cell", "setup"]
# The numbers behind all the figures
for experiment, x in ("k", "k"), ("visits", "visits"):
    runs = rows[experiment].groupby(["dataset", x, "algorithm"]).coverage
    for statistic in "mean", "std":
        print(f"Coverage against {x}: {statistic}")
        display(table(in_order(runs.agg(statistic).unstack()[PAPER])))
for x in "delta", "slack":
    print(f"Coverage against {x}: mean")
    display(table(in_order(means(x, x))))
for experiment, x in ("k", "k"), ("calls", "visits"):
    print(f"Oracle calls against {x}: mean")
    display(table(in_order(means(experiment, x, "oracle_calls")[PAPER]), 0))

# %% [markdown]
# (questions)=
# ## The paper's three questions
#
# These answers use only our real sets.

# %% tags=["remove-input"]
# The answers
if original:
    both = pd.concat([at_k.loc[real], at_visits.loc[real]])
    mean = both.mean()
    beats = 100 * both.rsub(both["Storm++"], axis=0).gt(0).mean()
    by_k = at_k.loc[real].groupby("k").mean()
    bound = looser.loc[real]
    expect(mean["Sieve++"] > mean["Storm++"] > mean["Storm(T′)"])
    expect(beats["Preemption"] > 50 > beats["Sieve++"])
    expect((bound["Storm++"] > 0).all())
    write(f"""
**Q1. How good are Storm++ and Storm($T'$), beside the baselines and each other?** Averaged over the points of Figures 2, 3, 7 and 8, Storm++ gets
{mean["Storm++"]:.0f}% of LMGreedy's coverage, and Storm($T'$) gets {mean["Storm(T′)"]:.0f}%. Preemption gets {mean["Preemption"]:.0f}%, and Sieve++ gets {mean["Sieve++"]:.0f}%.
Storm++ beats Preemption at {beats["Preemption"]:.0f}% of those points, and Sieve++ at {beats["Sieve++"]:.0f}%.

**Q2. What do $\\delta$ and $k$ do?** From $\\delta = 3$ to 30, the guarantee of Storm++ falls to a tenth, but its coverage falls by only {span(-coarser[real])}%.
The slate size matters more. Storm++ gets {by_k["Storm++"][1]:.0f}% of LMGreedy's coverage at $k = 1$, and {by_k["Storm++"][20]:.0f}% at $k = 20$.

**Q3. Do they need a good estimate of the visits?** No, provided that the bound is never below the true number. From $\\Delta T = 10$ to 100, Storm($T'$) loses at most {-bound["Storm(T′)"].min():.0f}% of its coverage.
Storm++ gains {span(bound["Storm++"])}%, since a looser bound adds guesses and removes none. The price of a loose bound is memory, and more oracle calls.
""")

# %% [markdown]
# ## Is our data to blame?
#
# In part, it may well be. Storm++ gains on Sieve++ when {ref}`a few items are far better than the rest <who-wins-map>`, and none of our large sets has such items.
#
# Three of our sets come near the paper's own in other ways, but none can show that effect. The Anime sample has nearly the size and exactly the number of topics of the paper's Anime.
# Math Stack Exchange is nearly as long as the paper's Amazon set, but it allows only five tags to a question.
# The KuaiRec sample has the paper's categories, one to a video, and real watch ratios. We turn those into click probabilities by the paper's recipe, except that we first cap them at 5, which removes their extremes.

# %% tags=["remove-input"]
# What real watch ratios and real scale do
if original:

    def at(shares, name, x):
        own = shares.loc[name, x]
        return f"Sieve++ gets {own['Sieve++']:.0f}% and the Storms get {span(own[STORMS])}%"

    def lead(shares, name, x):
        own = shares.loc[name, x]
        return own[STORMS] - own["Sieve++"]

    sample, math = "kuairec-sample", "math-stack-exchange"
    expect((lead(at_k, sample, 10) < 0).all())
    expect((lead(at_visits, sample, 30) > 0).all())
    expect((lead(at_visits, "kuairec-catalogue", 30) < 0).all())
    expect((lead(at_k, math, 10) < 0).all())
    expect((lead(at_visits, math, 30) < 0).all())
    expect((lead(at_k, "anime-sample", 10) < 0).all())
    write(f"""
**On the Anime sample the paper's finding does not return, and we cannot say why.** With five visits of ten items, {at(at_k, "anime-sample", 10)} of LMGreedy's coverage.

**Length alone does not bring the paper's finding back.** On Math Stack Exchange, with five visits of ten items, {at(at_k, math, 10)} of LMGreedy's coverage. With 30 visits, {at(at_visits, math, 30)}.

**On the KuaiRec sample, the finding returns when the visits are many.** With five visits of ten items, {at(at_k, sample, 10)}.
With 30 visits the Storms are ahead: {at(at_visits, sample, 30)}. The sample is short, so few items then arrive between two visits, which also favours the Storms.
On the longer KuaiRec catalogue, with random probabilities, Sieve++ stays ahead.
""")

# %% [markdown]
# {ref}`The scoreboard <scoreboard>` now judges each of the paper's claims, and {ref}`who-wins` measures how much of the disagreement our data explains.
#
# (protocol)=
# ## The protocol, in code
#
# These are the paper's six algorithms, with the two speed-ups that {ref}`its experiments use <repair-variants>`.
# LMGreedy looks at only a sample of its items, and the Storms skip two offers in three.

# %%
import s3mor
from s3mor.data import load


def six_algorithms(k, T, bound, delta, seed):
    return {
        "LMGreedy": s3mor.LMGreedy(k, epsilon=0.1, seed=seed),
        "Storm(T)": s3mor.Storm(k, T, skip=2 / 3, seed=seed),
        "Storm(T′)": s3mor.Storm(k, bound, skip=2 / 3, seed=seed),
        "Storm++": s3mor.StormPlusPlus(k, bound, delta, skip=2 / 3, seed=seed),
        "Sieve++": s3mor.SievePlusPlus(k, epsilon=0.1),
        "Preemption": s3mor.Preemption(k),
    }


user = 0  # try 1
stream = load("movielens").stream(user, visits=5)
six = six_algorithms(k=3, T=5, bound=50, delta=25, seed=user)
by_hand = {name: s3mor.run(six[name], stream).coverage for name in six}

# %% [markdown]
# That was one user at one point of Figure 7. {func}`~s3mor.experiments.sweep` does the same for each data set, setting and user.

# %%
from s3mor.experiments import ALGORITHMS, Experiment, sweep

point = Setting(k=3, visits=5, slack=45, delta=25)
experiment = Experiment([point], {name: ALGORITHMS[name] for name in six})
swept = sweep(experiment, datasets="movielens", users=[user])
by_sweep = swept.set_index("algorithm").coverage
both = pd.DataFrame({"by hand": by_hand, "by sweep": by_sweep})
table(both, 3)

# %% tags=["remove-input"]
# Do the two agree?
agree = (both["by hand"] - both["by sweep"]).abs() < 0.0002
expect(agree.all(), "Your six algorithms differ from the book's.")

# %% [markdown]
# {func}`~s3mor.experiments.paper_figures` runs all these experiments with {ref}`your own algorithm <own-algorithm>` added, and saves the figures and the table for a paper.
#
# ## Exercise
#
# **A split vote.** A mean can hide that the users disagree. At the first point of Figure 3, for what share of the users does Storm++ beat Sieve++?
#
# :::{dropdown} Solution
# Both algorithms see the same stream for each user, so we can compare them user by user and count. With the book's rows, Sieve++ wins
# for more than nine users in ten on most sets.
# :::

# %% tags=["hide-cell"]
# Solution in code: the share of the users for whom Storm++ covers more
first_point = rows["visits"].loc[lambda own: own.visits == own.visits.min()]
each = first_point.pivot_table("coverage", ["dataset", "user"], "algorithm")
wins = (each["Storm++"] > each["Sieve++"]).groupby("dataset").mean()
expect(not original or (wins < 0.1).mean() > 0.5)
table(titled(wins.to_frame("share of users")))
