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
# (data)=
# # The data
#
# **We have none of the paper's six data sets whole,** so our results can support or question its
# claims, but need not match its numbers. We have samples of two of them, and we generate a *stand-in* for each of the other four.
# We also have other real catalogues, which range over the same sizes.
#
# No data set records click probabilities, so this chapter also shows how we make them. {ref}`The reference <datasets>` says how to get each file, and how it is read.

# %% tags=["hide-cell", "setup"]
# Imports, and the stored tables, checked on the sets at hand
import pandas as pd

import s3mor
from s3mor.data import load, real_sets, summary
from s3mor.jit import COMPILED
from s3mor.plots import say, table
from s3mor_book import data as show
from s3mor_book.notes import commentary, expect
from s3mor_book.prose import listed, span

facts, remarks = summary.OF_DATASETS.read("results", again=COMPILED)
feeds, more = summary.OF_FEEDS.read("results", again=COMPILED)
expect(not remarks + more, " ".join(remarks + more))
if not COMPILED:
    print("There is no numba here, so the stored tables are not checked.")

# %% [markdown]
# ## The paper's data sets, and ours

# %% tags=["remove-input"]
# The paper's six sets, and ours
table(show.beside_the_papers(facts))

# %% [markdown]
# **The KuaiRec sample** {cite:p}`gao2022kuairec` is the nearest that we come to one of the paper's experiments. It has the paper's
# categories, as far as we can infer them, and real watch ratios. We cap those ratios at 5, which the paper does not mention, and which removes their extremes.
# It is also a third party's sample, and we do not know how it was drawn.
# **The Anime sample** is a sample of the users of the paper's Anime set.
#
# **A stand-in** has the paper's numbers of items and topics, and nothing else of its data. It is good for measuring time and memory,
# and weak evidence about coverage, because its topics are drawn independently while real ones go together.
# So {ref}`the scoreboard <scoreboard>` judges the paper's claims on real data alone.
#
# ## Our other real catalogues

# %% tags=["remove-input"]
# Their sizes
table(show.other_catalogues(facts))

# %% [markdown]
# MovieLens {cite:p}`harper2015movielens` needs no download, so the book's examples use it. Reuters is news. Delicious
# {cite:p}`tsoumakas2008effective` has tagged web pages. Ask Ubuntu and Math Stack Exchange {cite:p}`benson2018simplicial` have tagged
# questions, and the second is nearly as long as the paper's Amazon set. The KuaiRec catalogue has all the videos that the paper appears to use, but no watch ratios.
#
# **None of our large sets has a few items far richer in topics than all the rest.** The two Stack Exchange sites allow five tags to a question, and a stand-in draws its
# numbers of topics from a narrow distribution. That matters, since {ref}`a few such items <who-wins-map>` change which algorithm wins.

# %% tags=["hide-cell"]
# The origin and the terms of each real set
say(show.catalogue_credits(real_sets(facts.index)))

# %% [markdown]
# ## From a catalogue to a stream
#
# Under *the paper's protocol*, each user gets the whole catalogue in a random order of their own,
# and their $T$ visits follow $T$ random items. The same `user` always gets the same stream, so all
# algorithms are compared on equal terms.

# %%
user = 0  # try 7
films = load("movielens")
films.stream(user, visits=5)

# %% [markdown]
# We follow the paper's two recipes for the click probabilities.
#
# - **Without ratings,** each $p_e$ is drawn uniformly from $[0, 0.2]$, afresh for each user. For the KuaiRec catalogue we use $[0, 0.5]$,
#   the paper's range for KuaiRec.
# - **With ratings or watch ratios,** a *matrix factorization* {cite:p}`koren2009matrix` predicts the missing ones. Each user's predictions are then scaled
#   linearly to fill $[0, 0.5]$.
#
# How good are those predictions? We hold out a tenth of the ratings, and measure the root mean squared error on them. We compare with two simpler models. One predicts each item's mean
# rating. The other, *biases*, knows only how good each item is and how generous each user is.

# %% tags=["remove-input"]
# The errors on held-out ratings
errors = facts[["error_item_means", "error_biases", "error_factorization"]]
errors = errors.dropna().set_axis(
    ["item means", "biases", "factorization"], axis=1
)
table(show.titled(errors), 3)

# %% tags=["remove-input"]
# What the errors say
with commentary() as write:
    alike = facts.user_correlation[errors.index]
    worse = errors.index[errors.factorization > errors.biases]
    expect((errors.factorization > 0.95 * errors.biases).all() and len(worse))
    write(f"""
The factorization adds little to the biases. On {listed(worse)}, which has few ratings, it is worse than they are. It makes
all users much alike: the median correlation between two users' probabilities is {span(alike, 2)}.
""")

# %% [markdown]
# (data-feeds)=
# ## Real feeds
#
# The paper shuffles its items and draws its visits. To go {ref}`beyond the paper <real-readers>`, we also replay *feeds*, which keep the true order
# of the items and each user's true visits. Globo {cite:p}`moreira2018news,moreira2019contextual` is a busy news portal, and Travel is a slow forum.
# A *visit* is a user's first action, or one that comes more than 30 minutes after their last. The last row of the table is the median for users with five visits or more.

# %% tags=["remove-input"]
# The size and the pace of each feed
table(show.feed_sizes(feeds))

# %% tags=["hide-cell"]
# The origin, the terms and the bias of each feed
say(show.feed_credits())

# %% [markdown]
# (data-clicks)=
# On a feed, we estimate a user's $p$ for an item as its popularity times the user's preference for its topics. We scale it so that the user's largest $p$ is 0.5,
# which is only a convention. **This estimate uses hindsight,** since an item arrives with the popularity that it will earn later.

# %% tags=["remove-input"]
# How well the estimate ranks held-out clicks
with commentary() as write:
    ranks = show.titled(100 * feeds[["rank_model", "rank_popularity"]])
    globo, travel = ranks.loc["Globo"], ranks.loc["Travel"]
    write(f"""
To check it, we hold out a tenth of the clicks. On Globo the estimate ranks a held-out click above {globo.rank_model:.0f}% of the other items, where popularity alone gets
{globo.rank_popularity:.0f}%. On Travel it gets {travel.rank_model:.0f}%, and popularity gets {travel.rank_popularity:.0f}%.
""")

# %% [markdown]
# ## Exercise
#
# **Do the topics run out?** The paper keeps click probabilities small, so that coverage does not level off at once.
# For MovieLens and the Beer stand-in, find the share of all topics that LMGreedy covers in
# five visits, at $k = 1$, 3 and 10. On which of the two would algorithms differ more?
#
# :::{dropdown} Solution
# On the Beer stand-in. MovieLens has few topics, and most films have several. At $k = 10$, LMGreedy covers nearly all of them, so
# any good algorithm gets about the same. The Beer stand-in has more topics, and only one to an item. LMGreedy covers
# less than half of them, which leaves room for algorithms to differ. The cell below computes the shares.
# :::

# %% tags=["hide-cell"]
# Solution in code: the share of all topics that LMGreedy covers
users = range(5 if COMPILED else 1)  # without numba, one user must do


def share(name, k):
    streams = [load(name).stream(user, visits=5) for user in users]
    coverage = sum(s3mor.run(s3mor.LMGreedy(k), s).coverage for s in streams)
    return coverage / len(users) / len(load(name).topic_names)


names = ["movielens", "beer-stand-in"]
shares = {f"k = {k}": [share(name, k) for name in names] for k in (1, 3, 10)}
expect(shares["k = 10"][0] > 0.95 and shares["k = 10"][1] < 0.5)
table(pd.DataFrame(shares, index=names), 3)
