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
# (ladder)=
# # Ladder++
#
# {ref}`Storm <storm>` and {ref}`Storm++ <stormplusplus>` need a bound on the visits, and a loose bound weakens their guarantees or costs memory.
# Ladder++ takes a memory size instead. It keeps one pool of that many items, and builds each slate at the visit.
#
# **Its guarantee improves with its memory, and holds even if the stream is full of duplicates.** On our real streams a plain shortlist
# does as well, or better. Ladder++ and the shortlist both answer a visit more slowly than Storm++ does.
#
# :::{note}
# Ladder++ is this project's own algorithm. It is not in the paper, and neither it nor {ref}`its proof <ladder-proof>` has
# been peer reviewed.
# :::

# %% tags=["hide-cell", "setup"]
# Imports, and the stored rows
import math

import matplotlib.pyplot as plt
import pandas as pd

import s3mor
from s3mor.data import title
from s3mor.experiments import load_rows
from s3mor.plots import say, table, use_style
from s3mor_book.ladder import draw_repeats, the_real_step
from s3mor_book.notes import commentary, expect

use_style()
RECOMPUTE = False  # True recomputes every user, which takes some minutes
repeats = load_rows("repeats", recompute=RECOMPUTE)
few, many = (
    load_rows(f"site-{group}", recompute=RECOMPUTE) for group in ("few", "many")
)

# %% [markdown]
# ## Why the simple ideas fail
#
# {ref}`LMGreedy <lmgreedy>` picks well, but it stores the whole stream. The obvious remedy is a *shortlist*.
# Keep the $M$ items that add most to what has been shown. At a visit, pick greedily among them, and then
# score them all again.
#
# Now let ten outlets run the same story, on a day with five other stories that are nearly as good.

# %%
outlets = 10  # try 5
reports = [("election", 0.95, False)] * outlets
topics = ["art", "film", "food", "sport", "tech"]
duplicates = s3mor.Stream.from_triples(
    reports + [(c, 0.9, c == "tech") for c in topics]
)

shortlisted = s3mor.run(s3mor.Shortlist(k=5, memory=10), duplicates)
print(f"The shortlist covers {shortlisted.coverage:.2f} topics.")

# %% [markdown]
# The shortlist scores each item alone, so the ten reports fill it, and all five places on the slate go to one
# story. More duplicates defeat a longer list in the same way.
#
# So we must take an item's marginal gain given other items that we hold. But given which? Storm takes it given *all*
# of them, and fails in the opposite way. Ten small items, with one topic each, fill its ten sets. The next
# item covers all ten topics. It adds nothing to what Storm holds, so Storm refuses it. Then the user visits,
# once.

# %%
small_first = s3mor.theory.storm_tight_stream(visits=1, max_visits=10)

stormed = s3mor.run(s3mor.Storm(k=1, max_visits=10), small_first)
print(f"Storm covers {stormed.coverage:.2f} topics.")

# %% [markdown]
# Ladder++ takes the middle way: **it scores an item by its gain given the items that are about as good or better, and ignores the
# worse ones.** The second report of the election is scored given the first, so it is worth little. The large
# item is scored without the small ones, so it keeps its value.
#
# ## The algorithm
#
# The *pool* holds at most $M$ items. Each has a *score*, fixed when it enters. Its *rung* is the largest
# power of two that does not exceed its score, so 0.6 and 0.9 are both on rung 1/2. Write $P(\theta)$ for the
# part of the pool on rung $\theta$ and above, and $S$ for what has been shown so far.
#
# A new item starts on the rung of its gain given $S$ alone. Its gain given $P(\theta)$ too may be smaller. If it falls below the rung, the item
# moves down to the rung of that gain, where $P(\theta)$ is larger. This repeats until its gain stays on its rung.
#
# ```{prf:algorithm} Ladder++
# :label: alg-ladder
#
# **To offer $e$,** which we do when it arrives:
#
# 1. Let *low* be the lowest score if the pool is full, and otherwise 0.
# 2. Let $s = f(e \mid S)$ and $\theta = \infty$.
# 3. While *low* $< s < \theta$, let $\theta$ be the rung of $s$, and then let $s = f(e \mid S + P(\theta))$.
# 4. If $s >$ *low*, add $e$ to the pool, with score $s$.
# 5. If the pool holds more than $M$ items, drop the lowest score: of equals, the last to enter.
#
# **At a visit,** move $k$ items from the pool to $S$, greedily, or all if there are fewer. Then offer each again,
# since the user may not have clicked it.
# ```

# %%
base = 2  # try 16


class MyLadder(s3mor.Algorithm):
    def __init__(self, k, memory):
        super().__init__(k)
        self.memory, self.S = memory, self.shown.copy()
        self.pool = {}  # the score of each item

    def rung(self, score):
        theta = base ** math.ceil(math.log(score, base))
        return theta if theta <= score else theta / base

    def gain(self, item, theta):  # f(e | S + P(θ))
        given = self.S.copy()
        for other, score in self.pool.items():
            if score >= theta:
                given.add(other)
        return given.gain(item)

    def on_item(self, item):  # an offer
        low = min(self.pool.values()) if len(self.pool) == self.memory else 0
        score, theta = self.gain(item, math.inf), math.inf
        while low < score < theta:
            theta = self.rung(score)
            score = self.gain(item, theta)
        if score > low:
            self.pool[item] = score
        if len(self.pool) > self.memory:
            del self.pool[min(reversed(self.pool), key=self.pool.get)]

    def on_visit(self):
        slate = []
        while self.pool and len(slate) < self.k:
            pick = max(self.pool, key=lambda e: (self.S.gain(e), -e.position))
            slate.append(pick)
            self.S.add(pick)
            del self.pool[pick]
        for pick in slate:
            self.on_item(pick)
        return slate


# %% [markdown]
# This class does well on both streams. With `base = 16` the rungs are too far apart, and it fails on the second one as Storm does.

# %%
on_duplicates = s3mor.run(MyLadder(k=5, memory=10), duplicates)
on_small_first = s3mor.run(MyLadder(k=1, memory=10), small_first)
print(
    f"It covers {on_duplicates.coverage:.2f} and {on_small_first.coverage:.2f} topics."
)

# %% tags=["remove-input"]
# Does the class do what the text says?
expect(on_duplicates.coverage > 4 * shortlisted.coverage)
expect(on_small_first.coverage > 9 * stormed.coverage)
package = s3mor.run(s3mor.LadderPlusPlus(k=5, memory=10), duplicates)
expect(
    on_duplicates.slates == package.slates,
    "Your class differs from the package's.",
)

# %% [markdown]
# The package's `LadderPlusPlus` gives the same slates. It is faster, because it caches the objective given each $S + P(\theta)$, which it calls a *tier*.
# This is the offer as the package runs it, in the experiments below and in the checks of the proof.

# %% tags=["remove-input"]
# The package's own step
say(the_real_step())

# %% [markdown]
# ## The guarantee
#
# Ladder++ discards an item only if its score is 0, or if $M$ other items score at least as much. If the pool is full of high scores, then
# the slates will gain much. {ref}`The appendix <ladder-proof>` turns that into a proof.
#
# ```{prf:theorem} Ladder++
# :label: thm-ladder
#
# Let $f$ be monotone and submodular, with $f(\emptyset) = 0$. On any stream with $T$ visits, Ladder++
# shows slates with
#
# $$
# f(S) \ge \frac{\mathrm{OPT}}{5.61 + 6.43\,kT/M}.
# $$
# ```
#
# Given a bound $T' \ge T$, take $M = kT'$. The ratio is then at least $1/12.04$, and a looser bound only improves it. The paper's algorithms can guarantee more. Storm has $1/4$ if its bound is exact.
# Storm++ has $1/8$ with $\delta = 1$, though it then holds about $kT'^2/2$ items. They also answer a visit far sooner, since Ladder++ may need $kM$ oracle calls for that.
# Under an age limit, our guarantee is only against {ref}`a weaker optimum <rules-proofs>`, whose age limit is half as long.
#
# (ladder-repeats)=
# ## Where a shortlist fails
#
# To measure the effect of duplicates, we send each story several times in a row, as a wire service would. We also scale $p$
# to a given largest value. **The stories are real, but the copies are ours.**

# %% mystnb={"figure": {"caption": "Duplicates lower the shortlist's coverage, and more so at high click probabilities, where a second copy adds less. Ladder++ is hardly affected. Both hold $2k$ items, with $k = T = 10$. Repeats are allowed and items never expire.", "name": "fig-ladder-repeats", "width": "580px"}, "image": {"alt": "Average coverage against the copies of each story, from 1 to 100. The two lines of Ladder++ stay near 100 per cent. Those of the shortlist fall to about three quarters for low p, and about half for high p."}} tags=["hide-input"]
# Draw the shares on Reuters, or else on MovieLens
cells = ["dataset", "top_p", "copies"]
shares = repeats.pivot_table("coverage", cells, "algorithm")  # averages
shares = 100 * shares.div(shares.LMGreedy, axis=0)
draw_repeats(shares, "reuters" if "reuters" in shares.index else "movielens")
plt.show()

# %% tags=["remove-input", "hide-output"]
# The numbers behind the figure
pools = shares.drop(columns="LMGreedy").rename(title, level="dataset")
pools.columns = pools.columns.str.removesuffix(" (2k)").rename(None)
table(pools.rename_axis([None, "top p", "copies"]), 1)

# %% [markdown]
# Our copies are exact, so a site could also filter them out, and the shortlist would recover. The guarantee of Ladder++
# also covers reports that merely overlap.
#
# (ladder-results)=
# ## Where a shortlist is enough
#
# The logs of {ref}`real users <real-readers>` have no such runs of duplicates. Under a site's rules and with estimated $p$, LMGreedy covers only a little more than Likeliest does.
# The table says what share of that small gain each algorithm gets, and how many items it holds for it, those already shown included.
# Under an age limit Ladder++ keeps up to three pools of 20, so we try shortlists of 30 and 60.

# %% tags=["hide-input"]
# The share of LMGreedy's gain over Likeliest
sizes = {
    "LMGreedy": ("LMGreedy", 0),
    "Ladder++, M = 20": ("Ladder++", 20),
    "Shortlist, M = 30": ("Shortlist", 30),
    "Shortlist, M = 60": ("Shortlist", 60),
}
found = {}
for group, rows in {"5–10": few, "20+": many}.items():
    ruled = rows.query("max_age < inf and clicks == 'estimated'")
    sites = ruled[ruled.dataset != "movielens"]
    for site, own in (sites if len(sites) else ruled).groupby("dataset"):
        means = own.groupby(["algorithm", "memory"]).mean(numeric_only=True)
        gain = means.coverage - means.coverage["Likeliest", 0]
        for name, key in sizes.items():
            found[f"{title(site)}, {group} visits", name] = {
                "% of the gain": 100 * gain[key] / gain["LMGreedy", 0],
                "items held": means.peak_items[key],
            }
found = pd.DataFrame.from_dict(found, orient="index").sort_index(
    level=0, sort_remaining=False
)
table(found, 0)

# %% tags=["remove-input"]
# What the table says
with commentary() as write:
    ours = found.xs("Ladder++, M = 20", level=1)
    simple = found.xs("Shortlist, M = 30", level=1)
    longer = found.xs("Shortlist, M = 60", level=1)
    worst = ours["% of the gain"].idxmin()
    expect(
        (simple["items held"] < ours["items held"])[
            ["Globo, 5–10 visits"]
        ].all()
    )
    expect(worst == "Travel, 20+ visits")
    write(f"""
On Globo the shortlist of 30 matches Ladder++, with fewer items. For Travel's frequent users, Ladder++ gets only {ours["% of the gain"][worst]:.0f}% of the gain, and saves almost no memory.
The shortlist of 60 gets {longer["% of the gain"][worst]:.0f}% there, with about as many items.
So Ladder++ is worth having only for its guarantee, and for streams with many duplicates. A site that has a ranker needs neither algorithm: it can {{ref}}`re-rank <reranking>`.
""")

# %% [markdown]
# The parts of Ladder++ are not new: {ref}`related work <related>` names its relatives.
#
# ## Exercise
#
# **The price of a small pool** (pencil and paper). Send 60 items with $p = 1$, each with a topic of its own. Then let the user visit 12 times, with $k = 5$.
# How does the coverage depend on $M$? Which term of {prf:ref}`thm-ladder` does that show?
#
# :::{dropdown} Solution
# Every item has the score 1, so the first $M$ items fill the pool and all later ones are refused. The 12 visits have $kT = 60$ places, so they show the whole pool.
# Ladder++ therefore covers $\min(M, 60)$ topics, where the optimum covers 60. For $M \le kT$ its ratio is $M/(kT)$, so the term $kT/M$ of the theorem cannot be dropped.
# The same happens on a slow site, where many visits pass with no new item.
# :::

# %% tags=["remove-cell"]
# The numbers in the solution
stream = s3mor.Stream.from_triples((c, 1, 12 * (c == 59)) for c in range(60))
for M in 3, 20, 60, 100:
    expect(s3mor.run(s3mor.LadderPlusPlus(5, M), stream).coverage == min(M, 60))
