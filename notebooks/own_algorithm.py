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
# (own-algorithm)=
# # Your own algorithm
#
# This chapter takes an algorithm from an idea to the paper's figures, with your line in them.
#
# It starts with a worked example, which we write, check, speed up, compare and break. Then it
# {ref}`varies Storm <own-algorithm-storm>` by a subclass. It ends with {ref}`a cell for your own algorithm <own-algorithm-yours>`,
# and you can go straight there once you have run the imports.

# %% tags=["hide-input"]
# Imports
import heapq
import math
import sys
from contextlib import redirect_stderr
from io import StringIO

import matplotlib.pyplot as plt
import pandas as pd
from IPython.display import Image

import s3mor
from s3mor.data import Dataset, load, load_feed
from s3mor.experiments import (
    ALGORITHMS,
    Experiment,
    Setting,
    leads,
    paper_figures,
    sweep,
)
from s3mor.plots import plot_sweep, say, table, use_style
from s3mor_book.notes import expect

use_style()
IN_BROWSER = sys.platform == "emscripten"  # slower, so it runs fewer users

# %% [markdown]
# ## A worked example
#
# Here is an idea that the paper does not try. Keep the items that had the highest gains when they
# arrived, and choose among them greedily at the visit. We call it TopGains. It will turn out to have two flaws.
# The text of this section is about TopGains alone.
#
# ### Write it
#
# Subclass `Algorithm`, and say what happens on an item and on a visit. `self.shown` is the
# objective, with everything shown so far added to it. The base class keeps it up to date, so add
# only to a copy. `pick_greedily` returns up to $k$ of some items, each with the largest gain given those before it.


# %%
class TopGains(s3mor.Algorithm):
    def __init__(self, k, size, **options):  # such as the objective
        super().__init__(k, **options)
        self.size = size
        self.heap = []  # the lowest score first: of equals, the latest

    def on_item(self, item):
        score = self.shown.gain(item)
        heapq.heappush(self.heap, (score, -item.position, item))
        if len(self.heap) > self.size:
            heapq.heappop(self.heap)

    def on_visit(self):
        return self.pick_greedily(item for _, _, item in self.heap)

    def items_held(self):
        return len(self.heap)


# %% [markdown]
# It now has `add` and `visit` for live use, and works with any objective. `run` counts its oracle calls
# and the items that it holds. Without `items_held`, `run` would search the attributes for items after
# every arrival, which gives the same count more slowly.

# %%
news = s3mor.Stream.from_triples(
    [("sport", 0.6, False), ("sport", 0.5, False), ({"art", "film"}, 0.2, True)]
)
s3mor.run(TopGains(k=2, size=3), news)

# %% [markdown]
# `run` starts afresh by calling the constructor again. So to change a parameter, make a new algorithm.
#
# ### Check it
#
# `check_algorithm` runs the checks that the package's own algorithms pass. It takes an instance, or a function of
# $k$ and a bound on the visits. It is silent when all is well. Otherwise it raises an error, with a
# short stream that shows the fault. To check it on streams of your own, pass them as `streams=`.

# %%
s3mor.check_algorithm(lambda k, max_visits: TopGains(k, size=k * max_visits))

# %% [markdown]
# (own-algorithm-speed)=
# ### Speed it up
#
# Once the heap is full, most items are pushed on to it only to be popped again. `skip_below` returns
# a gain below which an item need not reach `on_item`. A compiled loop then passes over such items.
# It asks again after each item that gets through, and after each visit.


# %%
class FastTopGains(TopGains):
    def skip_below(self):
        return self.heap[0][0] if len(self.heap) == self.size else 0


stream = load("movielens").stream(user=0, visits=10)
size = 20  # try 100
slow, fast = (s3mor.run(a(5, size), stream) for a in (TopGains, FastTopGains))
slow.slates == fast.slates, slow.evaluations, fast.evaluations

# %% tags=["remove-input"]
# What the skip saves
expect(slow.slates == fast.slates and slow.oracle_calls == fast.oracle_calls)
say(f"""
The slates are the same, and the gains computed fall from {slow.evaluations:,} to
{fast.evaluations:,}. The longer the stream,
the more this saves: {{ref}}`speed` has the ratio of the times. `oracle_calls` stays at
{fast.oracle_calls:,}, since a skipped item counts as one. So `skip_below` gives no advantage in a
comparison of oracle calls.
""")

# %% [markdown]
# A threshold that is too high would silently lose good items, so `check_algorithm` now also demands the same
# slates with and without `skip_below`.

# %%
s3mor.check_algorithm(FastTopGains(k=2, size=4), streams=40)

# %% [markdown]
# ### Compare it
#
# An `Experiment` is a list of settings and, for each algorithm, a function from a setting to that algorithm. `sweep`
# runs them all on the same streams. `ALGORITHMS` has the book's functions. Among them is the nearest rival,
# the {ref}`Shortlist <ladder>`, which is TopGains with one more step: after each visit, it computes the gains of its
# items again.
#
# **Set `exact=True`.** By default, `ALGORITHMS["LMGreedy"]` picks from a random sample of its items,
# and the Storms skip items at random, as in the paper's experiments. You might then "beat LMGreedy"
# without beating the one of the theorem.
#
# We start with {ref}`the paper's protocol <data>`: films in a random order, with visits at random. We
# vary the memory of TopGains, Shortlist and {ref}`Ladder++ <ladder>`. The others have no such parameter.

# %%
rivals = "LMGreedy", "Storm++", "Sieve++", "Ladder++", "Shortlist"
algorithms = {name: ALGORITHMS[name] for name in rivals}
algorithms["TopGains"] = lambda s: FastTopGains(s.k, size=s.memory)

setting = Setting(k=5, visits=10, memory=50, exact=True)
by_memory = Experiment(setting.vary(memory=[10, 20, 50, 100]), algorithms)
users = 2 if IN_BROWSER else 20
shuffled = sweep(by_memory, datasets=["movielens"], users=users)

# %% mystnb={"figure": {"caption": "With little memory, TopGains falls far behind the Shortlist. The streams are shuffled MovieLens, with $k = 5$ and ten visits. The band is a 95% interval over the users.", "name": "fig-own-algorithm"}, "image": {"alt": "Coverage in per cent of exact LMGreedy, against the memory. TopGains, in orange, climbs from about 82 to about 97. The rivals are flat grey lines: Storm++ in the low nineties, and the others near 100."}}
plot_sweep(shuffled, x="memory", relative_to="LMGreedy", highlight="TopGains")
plt.show()

# %% tags=["remove-input", "hide-output"]
# The numbers behind the figure
means = shuffled.pivot_table("coverage", "algorithm", "memory", sort=False)
expect((means.loc["TopGains"] < means.loc["Shortlist"]).all())
table(100 * means / means.loc["LMGreedy"], 1)

# %% [markdown]
# This is the first flaw of TopGains: **its stored gains become outdated.** A film keeps the high gain that it had
# before its genres were shown, and keeps out films that would add more now.
#
# A shuffle hides how unevenly {ref}`real users <real-readers>` visit. If you give `sweep` a *feed*,
# the items keep their order, and each user has their own visits. Most MovieLens users came only once or
# twice, so we sample those with 5 to 20 visits.
#
# `leads` says by how many per cent an algorithm covers more than each rival. It pairs the runs by user, and
# gives a 95% interval from `low` to `high`. Here it is for a memory of 50.

# %%
feed = load_feed("movielens")
regulars = feed.sample(users, least=5, most=20)
real = sweep(Experiment([setting], algorithms), datasets=[feed], users=regulars)

both = [
    shuffled[shuffled.memory == 50].assign(dataset="shuffled"),
    real.assign(dataset="feed"),
]
lead = leads(pd.concat(both), "TopGains")
table(lead[["lead", "low", "high"]], 1)

# %% tags=["remove-input"]
# Is the example as the text says?
sieve = lead.lead.xs("Sieve++", level="rival")
expect(sieve["shuffled"] < 0 < sieve["feed"])

# %% [markdown]
# The protocol can reverse a verdict. TopGains trails Sieve++ on shuffled streams, and leads it on the feed.
# Sieve++ starts again after each visit, so it has little to show a user who comes back soon.
#
# MovieLens needs no download, but it is no true feed: a film arrives at its first rating. For a
# paper, add {ref}`Globo and Travel <data-feeds>`, and use more users, with `jobs=-1`. `lead.to_latex("leads.tex")` writes the table.
#
# ### Break it
#
# A good average is no guarantee. `worst_case` {ref}`searches for a small stream <guarantees-search>` on which an
# algorithm gets little of the optimum. We give TopGains room for three items, and the user three visits.

# %%
small = TopGains(k=1, size=3)
share, worst = s3mor.worst_case(small, visits=3, steps=1500)
print(f"share of the optimum: {share:.2f}\n{worst}")

# %% tags=["remove-input"]
# Is the example as the text says?
expect(share < 1 / 2)

# %% [markdown]
# That is below the 1/2 that LMGreedy is sure to get. It shows the second flaw of TopGains: **items with the same topics fill its memory,**
# because it judges each item alone. Ladder++ resists this, since it also judges an item against those that it
# holds. The exercises take both flaws further.
#
# (own-algorithm-rules)=
# ### Follow a site's rules, if you need them
#
# The paper's experiments have no {ref}`rules <fresh>` against old or repeated items, so this step is optional. Hand the
# rules to the base class, and drop what `self.allowed` refuses. A slate that breaks a rule is an error.
# `check_algorithm` sees the argument `rules`, and tries some.


# %%
class FreshTopGains(TopGains):
    def __init__(self, k, size, rules=None):
        super().__init__(k, size, rules=rules)

    def drop_forbidden(self):
        self.heap = sorted(e for e in self.heap if self.allowed(e[2]))

    def on_item(self, item):
        self.drop_forbidden()
        super().on_item(item)

    def on_visit(self):
        self.drop_forbidden()
        return super().on_visit()


s3mor.check_algorithm(FreshTopGains(k=2, size=4), streams=20)

# %% [markdown]
# ### Exercises
#
# **1. No guarantee** (pencil and paper). Let $k = 1$, and let TopGains hold $M$ items. Find a stream with $T$ visits on
# which it gets about $1/T$ of the optimum, however large $M$ is. Does computing the gains again after each visit help?
#
# :::{dropdown} Solution
# Send $M$ items that all have topic 0 and $p = 1$. Then send $T - 1$ items with a new topic each and $p = 1 - \varepsilon$.
# Put all $T$ visits at the end. TopGains holds only the first $M$ items, so it covers one topic, and the optimum
# covers $1 + (T - 1)(1 - \varepsilon)$.
#
# Computing the gains again does not help, because the other items are gone before the first visit.
# :::
#
# **2. Mend the first flaw.** After each visit, compute the gains in the heap again. Does that close the gap to the Shortlist?
#
# :::{dropdown} Solution
# Yes, on the stream below. The new gains must count the slate that has just been shown. `self.shown` gets that
# slate only after `on_visit` has returned, so the right place is `on_shown`, which is called next.
# :::


# %% tags=["hide-cell"]
# Solution in code: TopGains with its gains computed again
class Rescored(FastTopGains):
    def on_shown(self, slate):
        gain = self.shown.gain
        self.heap = sorted((gain(e), tie, e) for _, tie, e in self.heap)


three = FastTopGains(5, 50), Rescored(5, 50), s3mor.Shortlist(5, 50)
before, after, rival = (s3mor.run(a, stream).coverage for a in three)
expect(abs(after - rival) < 0.1 * (rival - before))
print(f"TopGains {before:.2f}, Rescored {after:.2f}, Shortlist {rival:.2f}")

# %% [markdown]
# (own-algorithm-storm)=
# ## Vary Storm
#
# A variation of Storm need not start from nothing. `swap_factor=` changes how much better an item must be to
# replace another, and a subclass changes more. It keeps Storm's speed, and its oracle calls are counted for you.
#
# | to change | in a subclass of | override |
# |---|---|---|
# | the swap rule | `Storm` | `prices` |
# | the guesses | `StormPlusPlus` | `guesses` |
# | what a visit shows | either | `on_visit` |
#
# A new `on_visit` can choose among `self.stored_items()`. It should still call `super().on_visit()`, which uses up a set.
# {ref}`Who wins, and why <who-wins-repairs>` has an example.
#
# Here are the first two kinds. In `Frozen`, a stored item keeps the gain that it entered with, in place of its current $\nu$. In `Geometric`, the guesses
# grow by a factor `base`, in place of a step $\delta$. The paper's guarantees do not cover either.


# %%
class Frozen(s3mor.Storm):
    def prices(self):
        return self.A.entry_gains

    def calls_per_test(self):  # one gain, where Storm needs k + 1
        return 1


class Geometric(s3mor.StormPlusPlus):
    def __init__(self, k, max_visits, base):
        self.base = base
        super().__init__(k, max_visits, delta=1)

    def guesses(self):
        largest = math.ceil(math.log(self.max_visits, self.base))
        return [self.base**i for i in range(largest + 1)]


# %% [markdown]
# A `Setting` can vary a parameter of your own, such as `base`. It becomes a column of the rows, and can be the axis of a figure.

# %%
variations = {
    "Storm(T′)": ALGORITHMS["Storm(T′)"],
    "Frozen": lambda s: Frozen(s.k, s.max_visits),
    "Storm++": ALGORITHMS["Storm++"],
    "Geometric": lambda s: Geometric(s.k, s.max_visits, s.base),
}
loose = Setting(k=5, visits=5, slack=11, delta=2, exact=True)
by_base = Experiment(loose.vary(base=[2, 4]), variations)
varied = sweep(by_base, datasets=["movielens"], users=min(users, 5))

varied["million calls"] = varied.oracle_calls / 1e6
columns = ["coverage", "million calls"]
means = varied.pivot_table(columns, "algorithm", "base", sort=False)
table(means, 2)

# %% tags=["remove-input"]
# Is the example as the text says?
calls = means["million calls"].T
expect((calls["Frozen"] < calls["Storm(T′)"]).all())
expect((calls["Geometric"] < calls["Storm++"]).all())

# %% [markdown]
# Both variations need fewer oracle calls than their originals. To say what that costs in coverage, you would need more users than we ran here.

# %% [markdown]
# (own-algorithm-yours)=
# ## Your turn
#
# Put your algorithm in the place of `Mine`, which for now only shows the latest items. `make` builds it for a setting of the paper's experiments,
# and can use `s.k`, `s.max_visits`, `s.delta`, `s.seed` and `s.objective`.


# %%
class Mine(s3mor.Algorithm):
    def __init__(self, k, objective=None):
        super().__init__(k, objective=objective)
        self.kept = []

    def on_item(self, item):
        self.kept = [*self.kept, item][-self.k :]

    def on_visit(self):
        return self.kept


def make(s):
    return Mine(s.k, objective=s.objective)


# %% [markdown]
# The next cell checks it, and searches for its worst stream with two visits.

# %%
s3mor.check_algorithm(
    lambda k, bound: make(Setting(k=k, visits=bound, slack=0, delta=1)),
    streams=50,
)

mine = make(Setting(k=1, visits=2, slack=2, delta=2))
share, worst = s3mor.worst_case(mine, visits=2, steps=900)
print(f"share of the optimum: {share:.2f}\n{worst}")

# %% [markdown]
# The last cell runs all of the paper's experiments for its six algorithms and yours. To be quick, it takes two users and a small
# catalogue: 200 films, in a table with a column `topics`. In the browser it still needs about a minute. `Dataset.from_table` also takes the path of {ref}`a file of your own <data-own-catalogue>`.

# %% mystnb={"figure": {"caption": "The paper's Figure 2, with one more line.", "name": "fig-own-algorithm-yours"}, "image": {"alt": "The paper's Figure 2 on the small catalogue: coverage against k, for the paper's six algorithms and for Mine."}}
films = load("movielens").stream(user=0, visits=1)
catalogue = pd.DataFrame({"topics": [films[i].topics for i in range(200)]})
datasets = [Dataset.from_table(catalogue, name="200 films")]

with redirect_stderr(StringIO()):  # hides the progress bar
    rows = paper_figures(
        {"Mine": make}, datasets=datasets, users=2, out="saved-figures"
    )
Image("saved-figures/figure-2.png", width=500)

# %% tags=["remove-input", "hide-output"]
# The numbers behind the figure
table(rows["k"].pivot_table("coverage", "algorithm", "k", sort=False), 1)

# %% [markdown]
# The folder `saved-figures`, beside this notebook, has that figure and the others as PDF and PNG, and
# Table 2 as `table-2.tex`. In the browser, you can download them from the list of files.
#
# For a paper, leave out `datasets` and `users`, and add `jobs=-1`. That runs 50 users on {ref}`every data set that you have <datasets>`.
