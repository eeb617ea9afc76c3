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
# Here is an idea that the paper does not try. Keep the items that looked best when they arrived,
# and choose among them greedily at the visit. Is that any good?
#
# This chapter takes the idea as far as a figure and a table for a paper. We write it, check it,
# speed it up, compare it and break it. On the way it turns out to have two flaws.

# %% tags=["hide-input"]
# Imports
import heapq
import sys

import matplotlib.pyplot as plt
import pandas as pd

import s3mor
from s3mor.data import load, load_feed
from s3mor.experiments import ALGORITHMS, Experiment, Setting, leads, sweep
from s3mor.plots import plot_sweep, say, table, use_style
from s3mor.theory import half_adversary, storm_tight_stream
from s3mor_book.notes import commentary, expect, require

use_style()
IN_BROWSER = sys.platform == "emscripten"

# %% [markdown]
# ## Write it
#
# Subclass `Algorithm`, and say what happens on an item and on a visit. `self.shown` is the
# objective, with everything shown so far added to it. The base class keeps it up to date, so add
# only to a copy.


# %%
class Draft(s3mor.Algorithm):
    def __init__(self, k, size, **options):  # the objective and the rules
        super().__init__(k, **options)
        self.size = size
        self.heap = []  # the lowest score first: of equals, the latest

    def on_item(self, item):
        score = self.shown.gain(item)
        heapq.heappush(self.heap, (score, -item.position, item))
        if len(self.heap) > self.size:
            heapq.heappop(self.heap)

    def on_visit(self):
        state, slate = self.shown.copy(), []
        left = [item for _, _, item in self.heap]
        while left and len(slate) < self.k:
            slate.append(max(left, key=state.gain))
            left.remove(slate[-1])
            state.add(slate[-1])
        return slate

    def items_held(self):
        return len(self.heap)


# %% [markdown]
# It now has `add` and `visit` for live use, works with any objective, and is metered by `run`.
# Without `items_held`, `run` would search your attributes for items after every arrival. That
# gives the same count, but can take most of the run, and then `run` warns.

# %%
news = s3mor.Stream.from_triples(
    [("sport", 0.6, False), ("sport", 0.5, False), ({"art", "film"}, 0.2, True)]
)
s3mor.run(Draft(k=2, size=3), news)

# %% [markdown]
# To change a parameter, make a new algorithm. `run` calls your constructor again, so it loses an
# attribute that you set afterwards, and warns of that.

# %% [markdown]
# ## Check it
#
# `check_algorithm` runs the checks that the package's own algorithms pass. It takes a function of
# $k$ and a bound on the visits, or an instance, and is silent when all is well.

# %%
s3mor.check_algorithm(lambda k, max_visits: Draft(k, size=k * max_visits))

# %% [markdown]
# When something is wrong, it raises an error with the shortest stream that shows the fault.

# %% [markdown]
# (own-algorithm-speed)=
# ## Speed it up
#
# Once the list is full, most items are pushed on to it only to be popped again. `skip_below` names
# a gain below which an item need not reach `on_item`. A compiled loop then passes over such items.
# It asks again after each item that gets through, and after each visit.


# %%
class Mine(Draft):
    def skip_below(self):
        return self.heap[0][0] if len(self.heap) == self.size else 0


stream = load("movielens").stream(user=0, visits=10)
size = 20  # try 100
slow, quick = (s3mor.run(a(k=5, size=size), stream) for a in (Draft, Mine))
slow.slates == quick.slates, slow.evaluations, quick.evaluations

# %% tags=["remove-input"]
# What the skip saves
expect(slow.slates == quick.slates and slow.oracle_calls == quick.oracle_calls)
say(f"""
The slates are the same, and the gains computed fall from {slow.evaluations:,} to
{quick.evaluations:,}, of which {sum(quick.calls_by_visit):,} are greedy's at the visits. The longer the
stream, the more this saves: {{ref}}`speed` has the ratio of the times. `oracle_calls` stays at
{quick.oracle_calls:,}, since a skipped item counts as one. So `skip_below` does not flatter you in a
comparison.
""")

# %% [markdown]
# A bar that is too high would silently lose good items, so `check_algorithm` now also demands the same
# slates with and without `skip_below`.

# %%
s3mor.check_algorithm(Mine(k=2, size=4), streams=40)

# %% [markdown]
# (own-algorithm-rules)=
# ## Follow a site's rules
#
# Hand {ref}`the rules <fresh>` to the base class, and forget what `self.allowed` refuses. A slate that
# breaks a rule is an error. `skip_below` needs no change, since the first arrival after an item is ruled
# out always reaches `on_item`. `check_algorithm` sees the argument `rules`, and tries some.


# %%
class Fresh(Mine):
    def __init__(self, k, size, rules=None):
        super().__init__(k, size, rules=rules)

    def forget(self):
        self.heap = sorted(e for e in self.heap if self.allowed(e[2]))

    def on_item(self, item):
        self.forget()
        super().on_item(item)

    def on_visit(self):
        self.forget()
        return super().on_visit()


s3mor.check_algorithm(Fresh(k=2, size=4), streams=20)

# %% [markdown]
# ## Compare it
#
# The sentences below describe `Mine`. If you put another algorithm in its place, notes replace those that no longer hold.
#
# An `Experiment` is a list of settings and a function from a setting to each algorithm. `sweep`
# runs them all on the same streams. `ALGORITHMS` has the book's, and among them your nearest rival,
# the {ref}`Shortlist <ladder>`. It is your idea with one more step: after each visit, it scores its
# items again.
#
# **Set `exact=True`.** By default, `ALGORITHMS["LMGreedy"]` picks from a random sample of its items,
# and the Storms skip items at random, as in the paper's experiments. You might then "beat LMGreedy"
# without beating the one of the theorem.
#
# ### On shuffled streams
#
# This is {ref}`the paper's protocol <data>`: films in a random order, with visits at random. We
# vary the size of the list, and give Shortlist and {ref}`Ladder++ <ladder>` the same. The others
# have no such parameter.

# %%
rivals = [
    "LMGreedy",
    "Likeliest",
    "Storm++",
    "Sieve++",
    "Ladder++",
    "Shortlist",
]
algorithms = {name: ALGORITHMS[name] for name in rivals}
algorithms["Mine"] = lambda s: Mine(s.k, size=s.memory)

setting = Setting(k=5, visits=10, memory=50, exact=True)
by_size = Experiment(setting.vary(memory=[10, 20, 50, 100]), algorithms)
users = 2 if IN_BROWSER else 20
shuffled = sweep(by_size, datasets=["movielens"], users=users)

# %% mystnb={"figure": {"caption": "Coverage against the size of the list, on shuffled MovieLens, with $k = 5$ and ten visits. The band is a 95% interval over the users.", "name": "fig-own-algorithm"}, "image": {"alt": "Coverage in per cent of exact LMGreedy, against the size of the list. Mine, in orange, climbs from about 82 to about 97. The rivals are flat grey lines: Likeliest in the low seventies, Storm++ in the low nineties, and the others near 100."}}
figure = plot_sweep(
    shuffled, x="memory", relative_to="LMGreedy", highlight="Mine"
)
plt.show()

# %% tags=["remove-input", "hide-output"]
# The numbers behind the figure
means = shuffled.pivot_table("coverage", "algorithm", "memory", sort=False)
share = means / means.loc["LMGreedy"]
table(100 * share, 1)

# %% tags=["remove-input"]
# The first flaw
with commentary() as write:
    require(isinstance(algorithms["Mine"](setting), Mine))
    require(
        share.loc["Mine", 100] < share.loc[["Shortlist", "Ladder++"], 10].min()
    )
    write(f"""
With ten items, Mine gets {share.loc["Mine", 10]:.1%} of what LMGreedy covers, and Shortlist
{share.loc["Shortlist", 10]:.1%}. That is the first flaw: **the scores go stale.** A film keeps the
high score that it earned before its genres were shown, and keeps out films that would add more now.
""")

# %% [markdown]
# ### In real time
#
# A shuffle hides how unevenly {ref}`real readers <real-readers>` come. Give `sweep` a *feed*, and
# the items keep their order, and each user their own visits. Most MovieLens users came only once or
# twice, so we will keep those with five visits or more.

# %%
users, least = (6, 2) if IN_BROWSER else (100, 5)
feed = load_feed("movielens")
real = sweep(Experiment([setting], algorithms), datasets=[feed], users=users)

# %% [markdown]
# `leads` says by how many per cent you cover more than each rival. It pairs the runs by user, and
# gives a 95% interval from `low` to `high`. Here it is for a list of 50.

# %%
rows = pd.concat(
    [
        shuffled.query("memory == 50").assign(dataset="shuffled"),
        real[real.visits >= least].assign(dataset="real time"),
    ]
)
lead = leads(rows, "Mine")
table(lead, 1)

# %% tags=["remove-input"]
# What the table shows
with commentary() as write:
    sieve = lead.lead.xs("Sieve++", level="rival")
    require(isinstance(algorithms["Mine"](setting), Mine))
    require(sieve["shuffled"] < 0 < sieve["real time"])
    write(f"""
The protocol can reverse a verdict. Mine trails Sieve++ by {-sieve["shuffled"]:.0f}% on shuffled
streams, and leads it by {sieve["real time"]:.0f}% in real time. Sieve++ starts again after each
visit, so it has little to show a reader who comes back soon.
""")

# %% [markdown]
# MovieLens needs no download, but it is no true feed: a film arrives at its first rating. For a
# paper, add {ref}`Globo and Travel <data-feeds>`, and use more users, with `jobs=-1`.
#
# ## Break it
#
# A good average is no guarantee. The hard streams of the theory chapters take any algorithm, and it
# is easy to aim one at yours. Mine judges each item alone, so we flood it with one story before the
# variety arrives.

# %%
copies = 6  # try 2
flood = [("sport", 1.0, 0)] * copies + [(topic, 0.9, 0) for topic in "abcd"]
pair = {"Mine": Mine(1, size=6), "Ladder++": s3mor.LadderPlusPlus(1, memory=6)}
ratios = pd.DataFrame()
for name, algorithm in pair.items():
    for trap, hard in {
        "Storm's hard stream": storm_tight_stream(visits=2, max_visits=6),
        "the adversary for 1/2": half_adversary(algorithm, visits=4),
        "a flood": s3mor.Stream.from_triples([*flood, ([], 0.0, 5)]),
    }.items():
        best = s3mor.optimum(hard, k=1).coverage
        ratios.loc[trap, name] = s3mor.run(algorithm, hard).coverage / best
table(ratios)

# %% tags=["remove-input"]
# The second flaw
with commentary() as write:
    require(ratios.Mine.idxmin() == "a flood")
    require(ratios.loc["a flood", "Ladder++"] > 0.99)
    write(f"""
These are shares of the optimum, and they show the second flaw: **repeats fill the list.** Mine gets
{ratios.Mine.min():.2f} on the flood, and more stories and visits would push that towards 0. Scoring
again would not help, since the other stories are gone before the first visit. Ladder++ resists,
because it also judges an item against those that are waiting.
""")

# %% [markdown]
# ## Save it for a paper
#
# The files go beside this notebook. In the browser they appear in the list of files, where you can download them.
# The PDF embeds real fonts, as many venues demand. The table needs `\usepackage{booktabs}`.

# %%
figure.savefig("saved-mine.pdf")
lead.to_latex("saved-leads.tex")

# %% [markdown]
# ## Exercise
#
# Mend the first flaw: after each visit, score the list again. Does that close the gap to Shortlist?


# %% tags=["hide-cell"]
# Solution
class Rescored(Mine):
    def on_visit(self):
        slate, state = super().on_visit(), self.shown.copy()
        for item in slate:  # self.shown gets them only after on_visit
            state.add(item)
        self.heap = sorted((state.gain(e), tie, e) for _, tie, e in self.heap)
        return slate


three = Mine(5, 50), Rescored(5, 50), ALGORITHMS["Shortlist"](setting)
{repr(a): round(s3mor.run(a, stream).coverage, 2) for a in three}
