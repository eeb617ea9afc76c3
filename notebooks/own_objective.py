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
# (own-objective)=
# # Your own objective
#
# The guarantees in this book use only that $f$ is monotone and submodular, and that copies of an
# item are interchangeable. So every algorithm takes an `objective=`, and so do `optimum` and
# `upper_bound`. This chapter shows three ways to make one, how to run the paper's experiments with
# it, and which mistakes to avoid.
#
# | You want | Use | Speed |
# |---|---|---|
# | topics of unequal worth, or a user with a history | `ExpectedCoverage(weights)` | compiled |
# | any function of a list of items | `FunctionObjective(function)` | one call of it for each gain |
# | the same, faster, as over embeddings | a subclass of `Objective` | your `gain` for each gain |

# %% tags=["hide-input"]
# Imports
import copy
import math
from collections import Counter

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import s3mor
from s3mor.data import Dataset, load
from s3mor.experiments import ALGORITHMS, Experiment, Setting, sweep
from s3mor.plots import plot_sweep, say, table, use_style
from s3mor_book.notes import expect

use_style()

# %% [markdown]
# ## Weighted topics
#
# Take one MovieLens user, with four visits, and suppose that the editors care most about
# documentaries. A topic that is not listed weighs 1.

# %%
stream = load("movielens").stream(user=0, visits=4)


def films_shown(objective):
    result = s3mor.run(s3mor.LMGreedy(k=3, objective=objective), stream)
    return [stream[i] for slate in result.slates for i in slate]


plain = films_shown(s3mor.ExpectedCoverage())
weight = 10  # try 0.5
weighted = films_shown(s3mor.ExpectedCoverage(weights={"Documentary": weight}))

# %% tags=["remove-input"]
# Count the documentaries
before, after = (
    sum("Documentary" in film.topics for film in films)
    for films in (plain, weighted)
)
say(
    f"Of the {len(plain)} films shown, the documentaries go from {before} to {after}."
)

# %% [markdown]
# (own-objective-history)=
# ## Start from a reading history
#
# A user who has been here before does not start from nothing. Past items $H$ matter only through
# $u_c(H)$, each topic's chance of still being uncovered:
#
# $$f(S \mid H) = \sum_c u_c(H)\,\bigl(1 - u_c(S)\bigr).$$
#
# That is expected coverage with the weights $u_c(H)$, so it stays compiled. For an item that you
# know was read, take $p = 1$. For one that was only shown, take its click probability.

# %%
history = [
    ({"Action", "Adventure", "Sci-Fi", "Thriller"}, 1.0),
    ({"Animation", "Children", "Comedy", "Fantasy"}, 1.0),
    ({"Comedy", "Drama", "Romance"}, 0.4),
]
uncovered = {}
for topics, p in history:
    for topic in topics:
        uncovered[topic] = uncovered.get(topic, 1.0) * (1 - p)

returning = s3mor.ExpectedCoverage(weights=uncovered)
aware = films_shown(returning)

# %% tags=["remove-input"]
# Check the formula, and say what the history is worth
later = [(stream[i].topics, stream[i].p) for i in range(20)]
both = list(s3mor.Stream.from_triples((*e, False) for e in history + later))
f = s3mor.ExpectedCoverage().value
added = returning.value(both[len(history) :])
expect(math.isclose(added, f(both) - f(both[: len(history)])))
say(f"""
Coverage now counts what the slates *add* to the history. They add {returning.value(aware):.2f} genres,
where the slates chosen without it would add {returning.value(plain):.2f}.
""")

# %% [markdown]
# ## Any function
#
# Coverage counts a topic once, however often it is clicked. Perhaps a second click is worth
# something too, only less. A concave function of each topic's expected clicks says so:
#
# $$
# f(S) = \sum_{c} \sqrt{\sum_{e \in S,\; c \in e} p_e}.
# $$
#
# Write it as a function of a list of items. Each item has `topics`, `p` and `id`, and an item shown
# twice is in the list twice.


# %%
def root_of_clicks(items):
    clicks = Counter()
    for item in items:
        for topic in item.topics:
            clicks[topic] += item.p
    return sum(math.sqrt(total) for total in clicks.values())


# %% [markdown]
# Before trusting a guarantee, look for a case that breaks its assumptions.

# %%
print(s3mor.find_counterexample(root_of_clicks, stream))

# %% [markdown]
# Finding none is evidence, not proof. For contrast, here is an objective that sounds reasonable:
# the number of topics that were shown at least twice.


# %%
def seen_twice(items):
    counts = Counter(topic for item in items for topic in item.topics)
    return sum(count >= 2 for count in counts.values())


print(s3mor.find_counterexample(seen_twice))

# %% [markdown]
# An item gains more once another is there, so no guarantee applies, and the algorithms do not
# notice. `root_of_clicks` passed, so we make it a `FunctionObjective`. On the first few films,
# `optimum` can still tell us the best possible value.

# %%
root = s3mor.FunctionObjective(root_of_clicks)
small = s3mor.Stream.from_triples(
    (stream[i].topics, stream[i].p, i in (7, 15)) for i in range(16)
)
algorithms = {
    "LMGreedy": s3mor.LMGreedy(2, objective=root),
    "Storm++": s3mor.StormPlusPlus(2, max_visits=4, delta=2, objective=root),
    "Ladder++": s3mor.LadderPlusPlus(2, memory=8, objective=root),
}
values = {name: s3mor.run(a, small).coverage for name, a in algorithms.items()}
values["optimum"] = s3mor.optimum(small, 2, objective=root).coverage
table(pd.Series(values).to_frame("value"))

# %% [markdown]
# (own-objective-embeddings)=
# ## Embeddings in place of topics
#
# *Facility location* needs no topics. It asks that each of some fixed points $r$ in the space of
# embeddings, such as last week's articles, be close to something shown:
#
# $$f(S) = \sum_r \max_{e \in S}\, \mathrm{sim}(r, e).$$
#
# We take the cosine for sim, or 0 if that is negative. Our embeddings are a generated stand-in:
# 1,000 articles and 200 points, scattered around 12 centres.

# %%
rng = np.random.default_rng(0)
centres = rng.normal(size=(12, 32))
vectors = centres[rng.integers(12, size=1200)] + rng.normal(size=(1200, 32)) / 2
vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
articles, points = vectors[:1000], vectors[1000:]

# %% [markdown]
# A `FunctionObjective` would go through the whole list for every gain. A subclass of `Objective`
# keeps a running state instead: here, each point's best similarity so far. It needs `gain` and
# `add`. Algorithms copy an objective often, so we also write a `copy` that shares the embeddings.


# %%
class FacilityLocation(s3mor.Objective):
    def __init__(self, articles, points):
        self.articles, self.points = articles, points
        self.best = np.zeros(len(points))

    def best_with(self, item):
        return np.maximum(self.best, self.points @ self.articles[item.id])

    def gain(self, item):
        return (self.best_with(item) - self.best).sum()

    def add(self, item):
        self.best = self.best_with(item)  # a new array: copies keep theirs

    def copy(self):
        return copy.copy(self)


# %% [markdown]
# The objective finds an article's embedding by `item.id`, which is its row in the catalogue,
# however the stream is shuffled. A `Dataset` needs topics, so we give all the articles the same one.

# %%
facility = FacilityLocation(articles, points)
catalogue = Dataset("stand-in", [["news"]] * len(articles))
news = catalogue.stream(user=0, visits=4)

ladder = s3mor.LadderPlusPlus(k=3, memory=12, objective=facility)
ours = s3mor.run(ladder, news)
greedy = s3mor.run(s3mor.LMGreedy(k=3, objective=facility), news)
print(f"Ladder++ {ours.coverage:.1f}, LMGreedy {greedy.coverage:.1f}")
print(s3mor.find_counterexample(facility, news, trials=300))

# %% [markdown]
# (own-objective-sweep)=
# ## The paper's experiment, with your objective
#
# `sweep(..., maximize=f)` makes every algorithm maximize $f$, and scores it by $f$. Here is a small
# version of the paper's Figure 2 for facility location.

# %%
names = "LMGreedy", "Storm(T′)", "Storm++", "Sieve++"
by_k = Experiment(
    Setting(visits=4, slack=8, delta=4).vary(k=[1, 2, 4]),
    {name: ALGORITHMS[name] for name in names},
)
users = 3  # try 2
rows = sweep(by_k, datasets=[catalogue], users=users, maximize=facility)

# %% mystnb={"figure": {"caption": "Facility location on the generated embeddings, against the size of a slate. There are four visits, and the bound is $T' = 12$.", "name": "fig-own-objective"}, "image": {"alt": "The value of facility location against k, for LMGreedy, Storm, Storm++ and Sieve++. All four lines rise with k, and LMGreedy's is the highest."}}
plot_sweep(rows, x="k")
plt.show()

# %% tags=["remove-input", "hide-output"]
# The numbers behind the figure
means = rows.pivot_table("coverage", "algorithm", "k", sort=False)
expect((means.idxmax() == "LMGreedy").all())
table(means, 1)

# %% [markdown]
# The values are in the column `coverage`, whatever the objective. An algorithm of your own gets $f$ from
# the setting, as in `lambda s: Mine(s.k, objective=s.objective)`. `paper_figures` takes `maximize=` too, and
# {ref}`draws all of the paper's figures <own-algorithm-yours>`. To judge slates by an objective that
# the algorithms do not know, pass it as `score_by=` instead.
#
# (own-objective-fixed)=
# ## An objective must not change
#
# **Changing an objective that is in use raises no error, and gives wrong slates.** Algorithms drop items, and
# keep gains, by the values that they saw at the time. Below, an election is called between two visits.

# %%
worth = {"sport": 3, "art": 2, "politics": 1}
editors = s3mor.FunctionObjective(
    lambda items: sum(worth[c] for c in {c for e in items for c in e.topics})
)
live = s3mor.Storm(k=1, max_visits=2, objective=editors)
for topic in worth:
    live.add(f"{topic} story", topic, p=1.0)

first = live.visit()
worth["politics"] = 100  # the algorithm does not learn of this
second = live.visit()
first, second

# %% tags=["remove-input"]
# Is the example as the text says?
expect((first, second) == (["sport story"], ["art story"]))

# %% [markdown]
# Storm shows the story worth 2, because it has already dropped the one that is now worth 100. LMGreedy keeps every
# item, but is not safe either. It assumes that gains only fall, so it may not look again at an item whose last gain was low.
#
# So when weights, embeddings or a model change, make a new algorithm,
# {ref}`start it from the history <own-objective-history>`, and add the items again.
# `ExpectedCoverage` copies its weights, so a later change to your dict has no effect at all.
#
# ## Mistakes that raise an error
#
# A gain that is NaN, infinite or clearly negative raises a `ValueError`, which ends a `run`. In live
# use, what comes next depends on when it occurs.
#
# | The bad gain, or an error in your own code, comes | Then |
# |---|---|
# | as an item arrives, given what has been shown | `add` raises before anything changes. You may go on without that item. |
# | later, given other stored items or at a visit | The step is half done, so every later call raises. Mend the objective, and start afresh. |

# %% [markdown]
# ## What to take away
#
# - Try weights first: they stay compiled. Test any other function with `find_counterexample`.
# - `sweep` and `paper_figures` take your objective as `maximize=`.
# - Never change an objective that is in use.
#
# ## Exercise
#
# **Why these objectives are safe** (pencil and paper). Prove that facility location is monotone and submodular.
# Then do the same for `root_of_clicks`.
#
# :::{dropdown} Solution
# A sum of monotone submodular functions is monotone and submodular, so one term is enough.
#
# For facility location, fix a point $r$, and let $m(S)$ be its highest similarity to an item of $S$, or 0 if $S$
# is empty. An item $e$ gains $\max(0, \mathrm{sim}(r, e) - m(S))$. That is never negative, and it can only
# fall as $S$ grows, because $m(S)$ can only rise.
#
# For `root_of_clicks`, fix a topic, and let $x$ be its expected clicks so far. An item with that topic gains
# $\sqrt{x + p_e} - \sqrt{x}$. That is never negative, and it falls as $x$ rises, because the square root is concave.
# :::
