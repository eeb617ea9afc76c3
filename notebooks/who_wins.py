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
# The headline of the paper's experiments is that the Storms consistently beat the two baselines. In {ref}`our runs of its experiments <figures>`,
# Sieve++ was usually well ahead. This chapter looks for the reason, by changing one thing at a time on six of our real sets.
#
# **The Storms win when little is new between visits, and Sieve++ wins when much is new.** The baselines drop all their candidates at
# each visit, which hurts most when little is new. Storm swaps reluctantly, which costs it some coverage either way.

# %% tags=["hide-cell", "setup"]
# Imports, and the stored rows
import numpy as np

import s3mor
from s3mor.data import real_sets
from s3mor.experiments import load_rows
from s3mor.experiments.paired import interval, shares
from s3mor.experiments.paper import BASELINES, STORMS
from s3mor.plots import table, use_style
from s3mor_book.notes import commentary, expect
from s3mor_book.prose import listed, span, titled
from s3mor_book.who_wins import draw_crossover

use_style()
RECOMPUTE = False  # True recomputes every user, which takes some minutes
bursts, memory, blind, exact = (
    load_rows(name, recompute=RECOMPUTE)
    for name in ["bursts", "memory", "blind", "exact"]
)
blind = blind[blind.dataset.isin(real_sets(blind.dataset))]

# %% [markdown]
# ## Is it the streams?
#
# Yes, in part. The paper's protocol spreads the visits far apart. So the items between two visits are a large sample of the catalogue, with good items of its own,
# and a baseline loses little by forgetting the older ones. Here we put the visits into bursts instead, and vary the *gap*: the number of new items between two visits of a burst.

# %% mystnb={"figure": {"caption": "Sieve++ passes Storm++ only when hundreds of items arrive between visits. Ten visits of ten items, in two bursts of five, averaged over the data sets. The reminded Sieve++ may show an item again.", "name": "fig-bursts"}, "image": {"alt": "Three lines against the new items between visits, from 1 to 500. Storm++ is level at 85 per cent of LMGreedy. Sieve++ rises from 44 to 90, and crosses Storm++ between 100 and 300. The reminded Sieve++ starts at 78, and crosses it between 30 and 100."}} tags=["hide-input"]
# Each algorithm's coverage against the gap
in_bursts = shares(bursts.query("burst == 5"), of="exact LMGreedy")
by_gap = interval(in_bursts, ["algorithm", "gap"])
lines = ["Storm++", "Sieve++", "Sieve++, reminded"]
draw_crossover(by_gap, lines)

# %% tags=["remove-input"]
# Where the Storms win
each = in_bursts.groupby(["gap", "dataset", "algorithm"]).mean().unstack()
with commentary() as write:
    storms_win = each[STORMS].min(axis=1) > each[BASELINES].max(axis=1)
    ahead = (each["Sieve++"] > each["Storm++"]).unstack("gap")
    never, first = ahead.index[~ahead.any(axis=1)], ahead.idxmax(axis=1)
    expect(storms_win.loc[:10].all())
    write(f"""
**With a gap of ten or less, the paper's headline holds:** every Storm beats both baselines on every set.
Sieve++ catches up with Storm++ at a gap of {span(first.drop(never))}, depending on the set. On {listed(never)} it never does.
""")

# %% [markdown]
# ## Is it showing items again?
#
# In the paper, an item shown twice has two chances of a click, and the Storms use that. A baseline cannot, since it forgets its items. To give Sieve++ the same
# right, we *remind* it: after each restart, we offer it the items that it has shown. This table is in per cent of LMGreedy's coverage.

# %%
gap = 10  # try 300

stored_gaps = each.index.unique("gap")
nearest = min(stored_gaps, key=lambda stored: abs(stored - gap))
expect(nearest == gap, f"This table is for {nearest}, the nearest gap we ran.")
at_gap = each.loc[nearest]
table(titled(at_gap[lines]), 0)

# %% tags=["remove-input"]
# What the reminder wins back
with commentary() as write:
    close = each.loc[10]
    level = close["Sieve++, reminded"] > close["Storm++"]
    before, after = (
        (close["Storm++"] - close[name]).mean()
        for name in ["Sieve++", "Sieve++, reminded"]
    )
    expect(0 < after < before / 2 and level.any() and not level.all())
    write(f"""
**The reminder takes away most of the Storms' lead.** At a gap of ten, Storm++ is on average {before:.0f} points ahead of Sieve++, and {after:.0f} ahead of the reminded Sieve++.
Storm++ now loses to it on {listed(close.index[level])}. Storm++ stays ahead on the other sets, since it also remembers items that it has not shown.
""")

# %% [markdown]
# ## Is it a setting?
#
# We varied three settings, with $k = T = 10$ and random visits. The paper fixes two of them: the skip, and what the baselines are told. The $\varepsilon$ of Sieve++ is our own choice.

# %% tags=["hide-input"]
# The skip, the memory of Sieve++, and what the baselines are told
told = shares(blind.query("visits == 10"))
told = told.groupby(["dataset", "algorithm"]).mean().unstack()

ten = "visits == 10 and dataset in @told.index"
sieve = blind.query(f"{ten} and algorithm == 'Sieve++'")
unskipped = exact.query(f"{ten} and exact and algorithm in @STORMS")
best_storm = unskipped.pivot_table("coverage", "dataset", "algorithm").max(
    axis=1
)
storm_leads = best_storm > sieve.groupby("dataset").coverage.mean()

knobs = ["dataset", "algorithm", "slack", "delta", "epsilon"]
points = memory.groupby(knobs)[["coverage", "peak_items"]].mean().reset_index()
lean = points.query("algorithm == 'Sieve++' and epsilon == 0.9")
lean = lean.set_index("dataset")
storms = points[points.algorithm.isin(STORMS)].sort_values("coverage")
tuned = storms.groupby("dataset").last()
lean_wins = lean.coverage > tuned.coverage

with commentary() as write:
    seeing, unseeing = (
        (told["Storm++"] > told[name]).sum()
        for name in ["Sieve++", "Sieve++, blind"]
    )
    expect(unseeing > seeing and storm_leads.mean() < 0.5)
    expect((lean.peak_items < tuned.peak_items)[lean_wins].all())
    write(f"""
**The skip is not to blame.** The Storms skip two offers in three, as in the paper, while the baselines see every item. With the skip switched off,
the best Storm still leads Sieve++ only on {listed(storm_leads.index[storm_leads])}.

**Memory explains only a part.** The paper does not give its $\\varepsilon$ for Sieve++, and we chose 0.1. With 0.9, Sieve++ holds far fewer items. It then still beats
the best Storm, at any $T'$ and $\\delta$ that we tried, on {lean_wins.sum()} of the {len(lean)} sets.

**What the baselines are told does matter.** In the paper and here, a baseline counts only what an item adds to the slates already shown. If Sieve++ ignores those slates,
Storm++ leads on {unseeing} of the {len(told)} sets, up from {seeing}. This shows what the comparison is sensitive to. It says nothing about
{{ref}}`the authors' code <cite>`, which we have not examined.
""")

# %% tags=["hide-cell", "setup"]
# The numbers behind the figures
table(titled(by_gap["mean"].unstack("algorithm")[lines]), 1)

# %% [markdown]
# ## What to take away
#
# - Visits close together favour the Storms. {ref}`Real readers <real-readers>` often come like that.
# - Visits far apart, as in the paper's protocol, favour Sieve++.
# - In the worst case, the ratio of Sieve++ is {ref}`of the order of 1/T <baselines-restarts>`. That of Storm++ does not fall with $T$.
#
# We cannot tell why the paper saw otherwise. Anyone who has its data can {ref}`run these experiments on them <data-papers-six>`.
#
# ## Exercise
#
# Give each item a topic of its own, so that $\nu$ and the loss agree. Let each $p$ be uniform on
# $[0, 0.2]$, and let one visit come after many items. What share of the optimum do you expect from Storm?

# %% tags=["hide-cell"]
# Solution
# A copy with p above 0.1 is never evicted, and one below soon is. So the slate
# ends with values spread over the upper half of the range, while the optimum
# has values near the top. An even spread would make three quarters. It is a
# little more, because the last swaps admit only the best items.
rng, n, k = np.random.default_rng(0), 5000, 200
stream = s3mor.Stream.from_triples(
    ({i}, p, i == n - 1) for i, p in enumerate(rng.uniform(0, 0.2, n))
)
optimum = np.sort(stream.p)[-k:].sum()
share = s3mor.run(s3mor.Storm(k, max_visits=1), stream).coverage / optimum
expect(0.7 < share < 0.85)
round(float(share), 2)
