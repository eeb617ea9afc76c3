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
# (own-data)=
# # Your own data
#
# What would your site gain by {ref}`re-ranking <reranking>` its likeliest clicks? If you have a table of items and a log
# of activity, one command replays your users' visits, and counts their real clicks.
#
# ```console
# $ s3mor backtest articles.csv --activity clicks.csv --max-age 24h
# ```
#
# This chapter runs it on sample files. {ref}`The reference <files>` lists every option and every form
# of file.

# %% tags=["hide-cell", "setup"]
# Imports, and the sample files
from datetime import timedelta

import s3mor
from s3mor.experiments import backtest, leads
from s3mor.plots import table
from s3mor_book.own_data import first_rows, run, sample_files

SAMPLES = sample_files()

# %% [markdown]
# **To use files of your own,** put them beside this notebook, and change the names in the next cell.
# In the browser, upload them with the arrow above the list of files. They stay on your computer.

# %%
ITEMS = SAMPLES / "films.csv"  # yours: "articles.csv"
ACTIVITY = SAMPLES / "ratings.csv"  # yours: "clicks.csv"
COLUMNS = {}  # other names, such as {"topics": "tags"}

# %% [markdown]
# ## Two tables
#
# Our samples are the films that MovieLens {cite:p}`harper2015movielens` first saw rated in 2010 or later,
# and their ratings. A film arrives at its first rating, so this only imitates a real feed.
#
# The **items** have an `id`, their `topics` and a `time`.

# %% tags=["hide-input"]
# The first rows of the items
table(first_rows(ITEMS), index=False)

# %% [markdown]
# The **activity** has a `user`, a `time` and the `item` that was clicked. Times may also be in Unix seconds, or have an offset.
# If only one of the tables says its time zone in that way, give the other's with `--zone`.

# %% tags=["hide-input"]
# The first rows of the activity
table(first_rows(ACTIVITY), index=False)

# %% [markdown]
# ## The backtest
#
# The function `run` types the command for us. It saves a table and a figure beside this notebook. In the browser they appear in the list of files, where you can download them.

# %% tags=["terminal"]
days = 365  # try 90
k = 5  # try 2

figure = run(
    "backtest",
    ITEMS,
    activity=ACTIVITY,
    max_age=f"{days}d",
    k=k,
    table="saved-table.csv",
    figure="saved-figure.png",
    **COLUMNS,
)

# %% [markdown]
# First check what was read. Wrong dates, odd topics or few clicks mean that a column was misread.
# Then see whether $p$ was calibrated. If it was not, and your ranker has estimates of its own, give them in a column `p` of the items.
# Last, weigh the gain in topics against the clicks that it costs. With few users the intervals are wide, and one of eight may clear zero by chance, so the advice asks for more than that.

# %% mystnb={"figure": {"caption": "The figure that the command saves. The top $k$ by $p$ is at the origin. A point above it covers more topics, and a point to its left gets fewer clicks. Each line joins the click weights $w$ of 0, 0.5, 1 and 2.", "name": "fig-own-data"}, "image": {"alt": "Two lines of four points with intervals, for the re-ranker with feedback and without: topics against real clicks.", "width": "520px"}} tags=["hide-input"]
# Show the saved figure
figure

# %% [markdown]
# ## In Python
#
# `read_feed` takes the same files, or DataFrames. `backtest` then takes any policies, such as {ref}`one of your own <reranking>`.
# `leads` compares them user by user, in per cent, with a 95% interval from `low` to `high`.

# %%
feed = s3mor.read_feed(ITEMS, ACTIVITY, **COLUMNS)
policies = {
    "for topics": lambda: s3mor.Reranker(k, click_weight=0),
    "for clicks": lambda: s3mor.Reranker(k, click_weight=100),
}
rows = backtest(feed, k, max_age=timedelta(days), policies=policies)
table(leads(rows, "for topics", column="topics"), 1)

# %% [markdown]
# ## The paper's algorithms on your data
#
# Each user of a feed has a stream like any other in this book, so you can run any algorithm on it. The command `s3mor compare` runs them all for a sample of users.
# It scores them by the paper's model, and not by real clicks.

# %%
[user] = feed.sample(1)
stream = feed.stream(user)
result = s3mor.run(s3mor.LMGreedy(k), stream)
[stream.ids[position] for position in result.slates[-1]]

# %% [markdown]
# If you have only a table of items with `topics`, `s3mor compare` and `s3mor.read_stream` give it one of the paper's simulated users. But start from two tables if you can,
# since {ref}`real visits <real-readers>` can change the order of the algorithms.
