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
# (reranking)=
# # Re-ranking for a site
#
# Most sites already have a *ranker*, which lists the stories that a reader is likeliest to click. So a site need not run a streaming algorithm for each reader.
# It can take LMGreedy's step on the ranker's top 30, when the request comes. This chapter does that, and judges it by replaying logs of real clicks. It is our own work.
#
# Our *re-ranker* has one dial, the *click weight*, which trades topics for clicks. It can also use *feedback*, which means seeing the reader's clicks.
# Its rivals in the figure are three ways in which sites already vary a slate, and {ref}`we define them below <reranking-backtest>`.

# %% tags=["hide-cell", "setup"]
# Imports, and the stored rows
import json
import math
import random
from collections import Counter
from functools import cache, partial

import numpy as np
from pyversity import diversify

import s3mor
from s3mor.data import title
from s3mor.experiments import backtest, leads, load_rows
from s3mor.experiments.comparing import gains
from s3mor.plots import table, use_style
from s3mor_book.notes import commentary, expect
from s3mor_book.reranking import draw_backtests, numbers

use_style()
RECOMPUTE = False  # True recomputes every user, which takes a minute
stored = load_rows("backtest", recompute=RECOMPUTE)
levels = load_rows("level", recompute=RECOMPUTE)

sites = stored[stored.dataset != "movielens"]
runs = dict(list((sites if len(sites) else stored).groupby(["dataset", "k"])))
found = {case: gains(rows) for case, rows in runs.items()}

# %% mystnb={"figure": {"caption": "Topics against real clicks, in per cent above or below the top $k$ by $p$. Up and to the right is better. Each line follows one method as its setting changes. The numbers are the re-ranker's click weights, and the faint bars are 95% intervals. A method is left out where it changes no slate, or loses over 12% of the clicks.", "name": "fig-topics-clicks"}, "image": {"alt": "Four panels. On Globo and KuaiRand the re-ranker's points lie above zero, a little to the left, and above those of the rivals. On Travel every interval is wide, and the re-ranker lies to the left of zero and not above it."}} tags=["remove-input"]
# Topics against real clicks
draw_backtests(
    found, readers={case: rows.user.nunique() for case, rows in runs.items()}
)

# %% tags=["remove-input", "hide-output"]
# The numbers behind the figure
table(numbers(found))


# %% tags=["remove-input"]
# The finding
def trade(site, k, policy):
    topics, clicks = found[site, k].loc[policy].xs("lead", level=1)
    return f"{topics:.1f}% more topics for {-clicks:.1f}% fewer clicks"


with commentary() as write:
    travel = found["travel", 5].loc["weight 1"]
    expect(travel["topics", "low"] < 0 < travel["topics", "high"])
    expect((found["travel", 5].loc["cap 1"].xs("lead", level=1) > 0).all())
    expect(found["globo", 10].loc["weight 1", ("topics", "low")] > 0)
    write(f"""
**Re-ranking gains a few per cent more topics, for a smaller loss of clicks, on two of our three logs.** With its default click weight of 1, it gets {trade("globo", 5, "weight 1")}
on the news site Globo, with slates of five. With slates of ten, it gets {trade("globo", 10, "weight 1")}. On the video app KuaiRand, with slates of one, it gets {trade("kuairand", 1, "weight 1")}.

**On the forum Travel it does harm.** It loses {-travel["clicks", "lead"]:.0f}% of the clicks, and {-travel["topics", "lead"]:.0f}% of the topics too, though that second loss is within the noise. Our $p$ is too coarse there, as we show below. A plain cap on each topic loses neither.
""")

# %% [markdown]
# ## Serving a request
#
# Make a `Reranker` from the reader's saved state, call it once, and save the state again. The state is plain JSON. It remembers the last 1,000 ids that it has shown, and shows none of them again.

# %%
candidates = [  # from your ranker: id, topics, and the chance of a click
    ("derby", {"sport"}, 0.30),
    ("final", {"sport"}, 0.25),
    ("budget", {"economy"}, 0.22),
    ("premiere", {"film"}, 0.10),
]
click_weight = 1  # try 10

saved = "null"  # a new reader has no state
for _ in range(2):  # two requests
    reranker = s3mor.Reranker(2, click_weight, state=json.loads(saved))
    print(reranker.rerank(candidates))
    saved = json.dumps(reranker.state)

# %% [markdown]
# ## The method
#
# For each topic $c$ we keep $u_c$, the chance that it is still uncovered. Each pick is the candidate with the highest *score*,
#
# $$
# p_e \Bigl(\sum_{c \in e} u_c + w\Bigr),
# $$
#
# and it multiplies the $u_c$ of its topics by $1 - p_e$. With $w = 0$ the score is the item's gain, so this is {ref}`LMGreedy's step <lmgreedy>`. The *click weight* $w$ says
# what a click is worth, counted in new topics. A large weight gives back the top $k$ by $p$, except that topics still decide among candidates of equal $p$.


# %%
def rerank(candidates, k, w, uncovered):
    def score(candidate):
        _, topics, p = candidate
        return p * (sum(uncovered.get(c, 1) for c in topics) + w), p

    slate, left = [], list(candidates)
    while left and len(slate) < k:
        id, topics, p = best = max(left, key=score)
        left.remove(best)
        slate.append(id)
        for c in topics:
            uncovered[c] = uncovered.get(c, 1) * (1 - p)
    return slate


slate = rerank(candidates, 2, click_weight, uncovered={})
expect(slate == s3mor.Reranker(2, click_weight).rerank(candidates))
slate

# %% [markdown]
# A site that sees its clicks need not guess what is covered. With `feedback=True`, a slate lowers $u_c$ only while it is being picked, and
# `record_click` sets the clicked topics' $u_c$ to 0.
#
# ## The guarantee
#
# ```{prf:theorem} The re-ranker
# :label: thm-reranker
#
# Fix in advance a list of candidates for each visit, from which the re-ranker and the optimum each pick at most $k$. Count the topics covered plus $w$ times the clicks. Let each showing be clicked independently, with its given $p$.
# If both the re-ranker and the optimum may repeat an item, as with `repeats=True`, then the following hold.
#
# - Without feedback, the re-ranker expects at least half as much as the best slates.
# - With feedback, and each click recorded before the next request, it expects at least half as much as the best *policy*, which knows all the lists and sees its own clicks.
#
# If neither may repeat an item, the first guarantee stays, and the one with feedback falls to a third. For a ban on repeats we assume that an item keeps its $p$ and its topics, and that the
# re-ranker remembers every id that it has shown. By default it keeps the last 1,000.
# ```
#
# The idea is LMGreedy's: an item that we passed over scored no more than one that we picked. {ref}`The appendix <reranking-proof>` has the proof. An item must keep its $p$,
# since otherwise it could be offered at $p = 0.01$, and again at $p = 1$ once we have used it up. This cell tries the case with feedback, on exact values with $k = 1$.


# %% tags=["hide-input"]
# The worst ratio on small random problems
def expected(choose, lists, w, repeats):
    """The expected total of a policy that takes the best of choose(...)."""

    @cache
    def value(t, covered, shown):
        if t == len(lists):
            return 0
        allowed = [e for e in lists[t] if repeats or e[0] not in shown]
        totals = (
            [value(t + 1, covered, shown)]
            if not allowed or choose is anything
            else []
        )
        for id, topics, p in choose(allowed, covered, w):
            hit = (
                len(topics - covered)
                + w
                + value(t + 1, covered | topics, shown | {id})
            )
            miss = value(t + 1, covered, shown | {id})
            totals.append(p * hit + (1 - p) * miss)
        return max(totals)

    return value(0, frozenset(), frozenset())


def anything(allowed, covered, w):
    return allowed


def ours(allowed, covered, w):
    reranker = s3mor.Reranker(1, w, feedback=True)
    reranker.record_click("earlier", covered)
    slate = reranker.rerank(allowed)
    return [e for e in allowed if e[0] in slate]


rng = random.Random(0)
problems = []
for _ in range(300):
    items = [
        (
            id,
            frozenset(rng.sample(range(4), rng.randint(1, 2))),
            rng.choice([0.5, 0.9, 1]),
        )
        for id in range(4)
    ]
    lists = [
        rng.sample(items, rng.randint(1, 3)) for _ in range(rng.randint(2, 3))
    ]
    problems.append((lists, rng.choice([0, 0.5])))

for repeats, guarantee in (True, 1 / 2), (False, 1 / 3):
    worst = min(
        expected(ours, *problem, repeats)
        / expected(anything, *problem, repeats)
        for problem in problems
    )
    expect(worst >= guarantee - 1e-9, "The guarantee fails.")
    print(
        f"repeats={repeats}: worst found {worst:.2f}, guarantee {guarantee:.2f}"
    )

# %% [markdown]
# (reranking-backtest)=
# ## Judging it on real clicks
#
# The rest of this book scores a slate by the same $p$ that chose it. That is risky, because the level of $p$ is our own convention. Here is the gain of LMGreedy over
# the likeliest clicks, in per cent, as the {ref}`click model <data-clicks>` predicts it under {ref}`a site's rules <fresh>`. The columns scale the reader's highest $p$.

# %% tags=["remove-input"]
# The model's own estimate of the gain
real = levels[levels.dataset != "movielens"]
estimate = leads(real if len(real) else levels, "LMGreedy", by="top_p").lead
estimate = estimate.droplevel("rival").unstack().rename(title)
table(estimate.rename_axis(index=None, columns="highest p"), 1)

# %% [markdown]
# So the model alone cannot say what a site would gain. A *backtest* asks the log. It replays each reader's visits, and takes the 30 likeliest items that the reader
# has neither clicked nor been shown. A *policy*, such as the re-ranker, picks its slate from those. Each $p$ comes only from what happened before the visit. An item of the slate counts as clicked if the reader really clicked it during that visit.
#
# - **Globo and Travel** record only clicks. There, $p$ is the share of recent visits that clicked the item: the last 1,000 on Globo, and the last 50 on Travel, which is `window=50` in `backtest`. The age limit is a day on Globo, and a week on Travel.
# - **KuaiRand** {cite:p}`gao2022kuairand` also records what was shown and not clicked. There, $p$ is the item's click rate so far, and the candidates are what the app showed in that visit. Those are few, so we pick one.
#
# The readers have 5 to 10 visits on Globo, and 5 to 40 elsewhere. Our rivals are three ways in which sites already vary a slate. Any object with a method `rerank` can be the policy.


# %%
class Cap:
    """Show at most so many items of a topic, unless the slate would be short."""

    def __init__(self, k, most):
        self.k, self.most = k, most

    def rerank(self, candidates):
        slate, passed_over, count = [], [], Counter()
        for id, topics, _ in candidates:
            if all(count[c] < self.most for c in topics):
                slate.append(id)
                count.update(topics)
            else:
                passed_over.append(id)
        return (slate + passed_over)[: self.k]


class MMR:
    """Maximal marginal relevance: p, less the likeness to an earlier pick."""

    def __init__(self, k, diversity):
        self.k, self.diversity = k, diversity

    def rerank(self, candidates):
        def score(candidate):
            _, topics, p = candidate
            likeness = max((cosine(topics, e[1]) for e in picks), default=0)
            return (1 - self.diversity) * p - self.diversity * likeness

        picks, left = [], list(candidates)
        while left and len(picks) < self.k:
            picks.append(max(left, key=score))
            left.remove(picks[-1])
        return [id for id, _, _ in picks]


def cosine(a, b):
    return len(a & b) / math.sqrt(len(a) * len(b)) if a & b else 0


class MostTopics:
    """The top k by p times the number of topics."""

    def __init__(self, k):
        self.k = k

    def rerank(self, candidates):
        ranked = sorted(candidates, key=lambda e: -e[2] * len(e[1]))
        return [id for id, _, _ in ranked[: self.k]]


# %% tags=["hide-cell", "setup"]
# Check our MMR against pyversity's, and these policies against the stored rows
rng = np.random.default_rng(0)
same = 0
for _ in range(20):
    matrix, p = rng.random((30, 8)) < 0.25, rng.random(30) / 5
    listed = [(i, set(np.flatnonzero(matrix[i])), p[i]) for i in range(30)]
    theirs = diversify(matrix, p, 10, strategy="mmr", diversity=0.1).indices
    same += MMR(10, 0.1).rerank(listed) == theirs.tolist()
print(f"Our MMR picks as pyversity's does on {same} of 20 random lists.")

rivals = {
    "cap 1": partial(Cap, 5, 1),
    "MMR 0.03": partial(MMR, 5, 0.03),
    "p × topics": partial(MostTopics, 5),
}
theirs = stored.query("dataset == 'movielens' and policy in @rivals")
new = backtest("movielens", k=5, users=theirs.user.unique(), policies=rivals)
agree = len(new.round(4).merge(theirs))
print(f"{agree} of {len(new)} new rows on MovieLens are as stored.")
expect(same == 20 and agree == len(new), "Your rivals differ from the book's.")

# %% tags=["remove-input"]
# What the figure shows
with commentary() as write:
    top = {case: rows[rows.policy == "top k"] for case, rows in runs.items()}
    promised = {
        case: rows.predicted_clicks.sum() / rows.clicks.sum()
        for case, rows in top.items()
    }
    kuairand = found["kuairand", 1]["topics", "lead"]
    ties = found["travel", 5].loc["ties only"]
    globo = found["globo", 5].xs("lead", axis=1, level=1)
    expect(promised["travel", 5] > 1.5 > promised["globo", 5] > 0.75)
    expect(ties["clicks", "lead"] < 0.8 * travel["clicks", "lead"])
    expect(
        (globo.loc["weight 2, feedback"] < globo.loc["weight 1"] + 0.1).all()
    )
    write(f"""
Now look again at {{numref}}`fig-topics-clicks`.

- **The click weight keeps much of the gain, for a small part of the cost.** On Globo with $k = 5$, weight 0 gets {trade("globo", 5, "weight 0")}, and weight 1 gets {trade("globo", 5, "weight 1")}.
- **MMR is nearly as good, if a small gain is enough.** Again on Globo with $k = 5$, it gets {trade("globo", 5, "MMR 0.03")}, where weight 2 gets {trade("globo", 5, "weight 2")}.
  Turned up further, it gets only {trade("globo", 5, "MMR 0.3")}.
  The measure favours us, since topics over all visits are our objective, and MMR looks at one slate.
- **At the same cost in clicks, feedback adds little or nothing.** On Globo with $k = 5$, weight 2 with feedback gets {trade("globo", 5, "weight 2, feedback")}, which is no better than weight 1 without it.
  On KuaiRand it helps a little: weight 1 with feedback gets {trade("kuairand", 1, "weight 1, feedback")}.
- **On KuaiRand, much of the gain comes from preferring videos with more tags.** That alone gains {kuairand["p × topics"]:.1f}%, against {kuairand["weight 1"]:.1f}% for weight 1.
- **The loss on Travel comes from ties in $p$.** Its $p$ rests on few visits, so many items have the same one. The top $k$ then takes the newest, and the re-ranker takes those with the most new topics.
  With a weight so large that topics decide nothing but ties, it still loses {-ties["clicks", "lead"]:.0f}% of the clicks. That $p$ is also poorly calibrated: for the top $k$ it predicts {promised["travel", 5]:.1f} times the real clicks,
  against {promised["globo", 5]:.1f} times on Globo.
""")

# %% [markdown]
# ## What a backtest cannot show
#
# A backtest assumes that a reader would have clicked the same items, had they seen our slate. A log of clicks favours whatever the site promoted, and none of our logs was randomized.
# Globo's clicks are timed by the start of their session, which lets a few minutes of the future into $p$. And $p$ changes from visit to visit here, so our theorem does not cover these runs.
# So {ref}`run a backtest on your own log <own-data>`, and then confirm it with an A/B test.
#
# A streaming algorithm for each reader pays only where there is no ranker to ask: for instance, where the items pass by once and cannot be stored or searched.
