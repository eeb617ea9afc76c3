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
# (tour)=
# # A first tour
#
# Films come out one after another, and now and then a user opens our site. Each time we may show
# a few of the films so far. The user clicks some, and we want those clicks to reach as many genres
# as possible. We do not know when the visits will come, and we cannot store every film for every
# user.
#
# This chapter runs the paper's algorithms on that task, with real films. It shows how much they gain over
# showing the films most likely to be clicked, and how little memory the paper's two streaming algorithms need.

# %% tags=["hide-input"]
# Imports
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import s3mor
from s3mor.plots import say, table, use_style
from s3mor_book.notes import expect
from s3mor_book.tour import (
    draw_coverage,
    films_rated_by,
    scores,
    slates_by_title,
)

use_style()

# %% [markdown]
# ## Why not show what is most likely to be clicked?
#
# The films are our *items*. Each has *topics*, here its genres, and a *click probability* $p$, with which
# the user clicks it if it is shown. A topic
# is *covered* once the user clicks a film that has it. Our score is the *coverage*: the expected
# number of topics covered. Take three films, and room for two.
#
# | film | its topic | $p$ |
# |:--|:--|--:|
# | A | comedy | 0.6 |
# | B | comedy | 0.5 |
# | C | horror | 0.3 |
#
# Show A, and comedy is covered with probability 0.6. Now B helps only if A goes unclicked, so it adds
# $0.4 \times 0.5 = 0.2$. C is clicked less often, yet it adds its whole 0.3. So A with C beats A with B.

# %%
a, b, c = s3mor.Stream.from_triples(
    # the topic, p, and the number of visits that follow the film
    [("comedy", 0.6, 0), ("comedy", 0.5, 0), ("horror", 0.3, 1)]
)
coverage = s3mor.ExpectedCoverage().value
print(f"A and B: {coverage([a, b]):.1f}   A and C: {coverage([a, c]):.1f}")

# %% [markdown]
# What a film adds is its *gain*. Gains shrink as more is shown, and never grow. Such *diminishing
# returns* are what "submodular" means, and all the algorithms rely on them.
#
# ## One user's films
#
# MovieLens {cite:p}`harper2015movielens` records how its users rated films. We take one user, and
# let the films that they rated arrive in order of release, with a tenth of the rating as $p$. A
# *stream* holds the films in that order, and says after which ones the user visits. We place five
# visits, evenly spaced.

# %%
user = 15  # try 564
films = films_rated_by(user)

gap = len(films) // 6
visits = np.isin(range(len(films)), gap * np.arange(1, 6))
busy = s3mor.Stream.from_triples(
    zip(films.genres, films.rating / 10, visits, strict=True)
)
busy

# %% [markdown]
# At each visit we show a *slate* of at most $k$ films. The obvious choice, which we call
# *Likeliest*, is to show the films with the highest click probability that the user has not seen yet.

# %%
k = 3  # try 5
likeliest = s3mor.run(s3mor.Likeliest(k), busy)
print(f"{likeliest.coverage:.1f} of {len(busy.topic_names)} genres covered")

# %% [markdown]
# ## If we could store every film
#
# The paper's first algorithm, {ref}`LMGreedy <lmgreedy>`, stores every film. At a visit it picks *greedily*: the film with the
# largest gain first, then the largest gain that is left, and so on. It always covers at least half as much as the
# *optimum*, the best slates that someone who knew the future could show. No algorithm can guarantee more.

# %%
greedy = s3mor.run(s3mor.LMGreedy(k), busy)
table(slates_by_title(greedy, films), 1, index=False)

# %% tags=["remove-input"]
# The gain and its price
expect(greedy.coverage > likeliest.coverage)
expect(greedy.expected_clicks < likeliest.expected_clicks)
say(f"""
LMGreedy covers {greedy.coverage:.1f} genres, and Likeliest {likeliest.coverage:.1f}. The price is in clicks: LMGreedy can expect
{greedy.expected_clicks:.1f}, and Likeliest {likeliest.expected_clicks:.1f}. The paper lets a film be shown
at several visits, and the user may click it at any of them.
""")

# %% [markdown]
# (tour-idea)=
# ## The paper's idea
#
# LMGreedy's memory grows with the stream, for every user. To avoid that, the paper prepares one slate for each visit that may come,
# and offers a copy of each new film to every slate not yet shown. The only constraint is then "at most $k$ copies in each slate".
#
# A constraint of that form is called a *partition matroid*, and streaming algorithms for it were already known. The paper's
# {ref}`reduction <reductions>` turns such an algorithm into one that answers visits. It gives two algorithms:
#
# - {ref}`Storm <storm>` takes an upper bound on the number of visits, and keeps that many slates. A new film replaces one in a slate only if
#   it is worth twice as much. If the bound is exact, Storm gets at least a quarter of the optimum. A loose bound weakens that guarantee.
# - {ref}`Storm++ <stormplusplus>` runs Storm for several guesses of that number, in steps of $\delta$, and
#   shows the best of their slates. It gets at least $1/(8\delta)$ of the optimum, however loose the bound. It is the paper's main algorithm.
#
# The paper compares them with two *baselines*, {ref}`Sieve++ and Preemption <baselines>`. These are older algorithms that build
# one slate. They forget their films after each visit, and start again.
#
# Below, `max_visits` is the bound that Storm and Storm++ are given. It must be at least 5, the number of visits, or Storm runs out of slates and raises an error.

# %%
max_visits = 10  # try 20
algorithms = {
    "Likeliest": s3mor.Likeliest(k),
    "LMGreedy": s3mor.LMGreedy(k),
    "Storm": s3mor.Storm(k, max_visits),
    "Storm++": s3mor.StormPlusPlus(k, max_visits, delta=5),
    "Sieve++": s3mor.SievePlusPlus(k),
    "Preemption": s3mor.Preemption(k),
}
on_busy = {name: s3mor.run(a, busy) for name, a in algorithms.items()}
table(scores(on_busy), 1)

# %% tags=["remove-input"]
# What memory means here
plus = on_busy["Storm++"]
say(f"""
*Items held* is the memory for this one user, at its peak. It includes a record of what has been shown. Storm++ gets
{plus.coverage / greedy.coverage:.0%} of LMGreedy's coverage, far above its guarantee. It holds {plus.peak_items:,} items, and that number does not grow with the
stream. LMGreedy holds {greedy.peak_items:,}.
""")

# %% [markdown]
# ## The same films, on a slow feed
#
# So far each visit found many new films, as on a busy news site. On a slow forum, a user
# comes back to find almost nothing new. So let the five visits come one film apart.

# %%
middle = len(films) // 2
slow = busy.with_visits(np.isin(range(len(films)), middle + np.arange(5)))
on_slow = {name: s3mor.run(a, slow) for name, a in algorithms.items()}

# %% mystnb={"figure": {"caption": "One user's coverage after five visits. When little is new between visits, the two baselines lose much of theirs, and the Storms lose little.", "name": "fig-tour"}, "image": {"alt": "Two panels of six bars. LMGreedy's is the longest in both. On the busy feed the two baselines are a little ahead of both Storms. On the slow feed they have far the shortest bars."}} tags=["hide-input"]
# Draw both feeds
draw_coverage({f"busy: {gap} new films": on_busy, "slow: 1 new film": on_slow})
plt.show()

# %% tags=["remove-input", "hide-output"]
# The numbers behind the figure
both = pd.concat({"busy": scores(on_busy), "slow": scores(on_slow)}, axis=1)
table(both)

# %% tags=["remove-input"]
# The order that the caption and the text describe
kept = both["slow", "coverage"] / both["busy", "coverage"]
expect(
    kept[["Sieve++", "Preemption"]].max()
    < 0.8
    < kept[["Storm", "Storm++"]].min()
    and on_slow["Sieve++"].coverage < on_slow["Storm++"].coverage
    and on_busy["Sieve++"].coverage > on_busy["Storm++"].coverage
)

# %% [markdown]
# **The baselines choose only among the films since the last visit.** That costs little
# when there are hundreds of those, and a lot when there is one.
#
# **Storm and Storm++ keep films for later visits,** so they have a slate ready however little is
# new. But a film enters a full slate only if its gain is twice that of the weakest film there. They refuse
# many good films for that reason, and on the busy feed Sieve++ beats them.
#
# ## What to take away
#
# - Choosing for coverage reaches more topics than choosing by click probability, and costs some clicks.
# - LMGreedy stores the whole stream, and gets at least half of the optimum. Storm++ gets at least $1/(8\delta)$ of it, with a memory that does not grow with the stream.
# - One user proves nothing. {ref}`The paper's figures <figures>` compare the algorithms over many users and data sets,
#   and a later table says {ref}`which algorithm to use <which-algorithm>`.
#
# The {ref}`next chapter <problem>` states the problem exactly. If you run a site, you may prefer to go straight to
# {ref}`re-ranking <reranking>`, which is our addition to the paper. There the gain is judged on real clicks, and is far smaller than for this user.
