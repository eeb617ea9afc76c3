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
# Most sites already have a *ranker*, which lists the items that a user is likeliest to click. So a site need not run a streaming algorithm for each user.
# It can take LMGreedy's step on the ranker's top 30, when the request comes. This chapter does that, and judges it by replaying logs of real clicks. It is our own work.
#
# Our *re-ranker* has one parameter, the *click weight*, which trades topics for clicks. We compare it with the *top $k$*, which shows the likeliest clicks.

# %% tags=["hide-cell", "setup"]
# Imports, and the stored rows
import json
import random
from functools import cache
from itertools import combinations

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
**On two of our three logs, re-ranking gains a few per cent more topics, for a smaller loss of clicks.** With its default click weight of 1, it gets {trade("globo", 5, "weight 1")}
in one week of the news site Globo, with slates of five. With slates of ten, it gets {trade("globo", 10, "weight 1")}. On the video app KuaiRand, with slates of one, it gets {trade("kuairand", 1, "weight 1")}.

**On the forum Travel it does harm.** It loses {-travel["clicks", "lead"]:.0f}% of the clicks, and gains no topics. Our estimates of $p$ are too coarse there, as we show below. A plain cap on each topic loses nothing.
""")

# %% [markdown]
# ## Serving a request
#
# Make a `Reranker` from the user's saved state, call it once, and save the state again. The state is plain JSON.
# It holds the latest 1,000 ids and the latest 1,000 topics, and any others that are still among the candidates. No id in it is shown again.

# %%
candidates = [  # from your ranker: id, topics, and the chance of a click
    ("derby", {"sport"}, 0.30),
    ("final", {"sport"}, 0.25),
    ("budget", {"economy"}, 0.22),
    ("premiere", {"film"}, 0.10),
]
click_weight = 1  # try 10

saved = "null"  # a new user has no state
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
# A site that sees its clicks, which we call *feedback*, need not guess what is covered. With `feedback=True`, a slate lowers $u_c$ only while it is being picked, and
# `record_click` sets the clicked topics' $u_c$ to 0.
#
# ## A user who keeps returning
#
# In the paper's objective, a topic that is covered stays covered. So every $u_c$ falls towards 0, and on a site with few topics the re-ranker soon shows just the top $k$.
# If you want variety in each week, and not once in a lifetime, start the topics afresh each week. Empty the state's `uncovered`, and the ids shown stay banned.
#
# This cell makes 30 requests on a site with ten topics. An `x` marks each at which the slate differs from the top 10.

# %%
period = 5  # try 2


def changed_slates(afresh):
    rng, state, marks = random.Random(0), None, ""
    for request in range(30):
        chances = sorted((rng.random() / 2 for _ in range(30)), reverse=True)
        new = [
            (f"{request}-{i}", rng.randrange(10), p)
            for i, p in enumerate(chances)
        ]
        if afresh and state and request % period == 0:
            state["uncovered"] = []
        reranker = s3mor.Reranker(10, state=state)
        top = {id for id, _, _ in new[:10]}
        marks += "." if set(reranker.rerank(new)) == top else "x"
        state = reranker.state
    return marks


print("never afresh", changed_slates(False))
print("afresh      ", changed_slates(True))

# %% [markdown]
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
# If neither may repeat an item, it expects at least half as much without feedback, and at least a third with feedback. For that, an item must keep its $p$ and its topics.
# In all cases we assume that the state forgets no id and no topic.
# ```
#
# The idea is LMGreedy's: an item that we passed over scored no more than one that we picked. {ref}`The appendix <reranking-proof>` has the proof. An item must keep its $p$,
# since otherwise it could be offered at $p = 0.01$, and again at $p = 1$ once we have used it up.
#
# The bound of a third is only what our proof gives: we know of no problem on which the ratio is below a half. This cell computes exact ratios with feedback, on small random problems with $k$ of 1 or 2.


# %% tags=["hide-input"]
# The worst ratio on small random problems
def expected(slates, lists, k, w, repeats):
    """The expected total of a policy that takes the best of slates(...)."""

    @cache
    def value(t, covered, shown):
        if t == len(lists):
            return 0
        allowed = [e for e in lists[t] if repeats or e[0] not in shown]
        choices = slates(allowed, k, w, covered)
        return max(total(t, covered, shown, slate) for slate in choices)

    def total(t, covered, shown, slate):
        if not slate:
            return value(t + 1, covered, shown)
        (id, topics, p), *rest = slate
        hit = total(t, covered | topics, shown | {id}, rest)
        miss = total(t, covered, shown | {id}, rest)
        return p * (len(topics - covered) + w + hit) + (1 - p) * miss

    return value(0, frozenset(), frozenset())


def anything(allowed, k, w, covered):
    return [s for size in range(k + 1) for s in combinations(allowed, size)]


def ours(allowed, k, w, covered):
    reranker = s3mor.Reranker(k, w, feedback=True)
    reranker.record_click("earlier", covered)
    slate = reranker.rerank(allowed)
    return [[e for e in allowed if e[0] in slate]]


rng = random.Random(0)
problems = []
for k in [1, 2] * 150:
    items = [
        (
            id,
            frozenset(rng.sample(range(4), rng.randint(1, 2))),
            rng.choice([0.5, 0.9, 1]),
        )
        for id in range(3 + k)
    ]
    lists = [
        rng.sample(items, rng.randint(1, 2 + k))
        for _ in range(rng.randint(2, 3))
    ]
    problems.append((lists, k, rng.choice([0, 0.5])))

for repeats, guarantee in (True, 1 / 2), (False, 1 / 3):
    worst = min(
        expected(ours, *problem, repeats)
        / expected(anything, *problem, repeats)
        for problem in problems
    )
    expect(worst >= 1 / 2 - 1e-9, "A ratio is below a half.")
    print(f"repeats={repeats}: worst {worst:.2f}, guarantee {guarantee:.2f}")

# %% [markdown]
# (reranking-backtest)=
# ## Judging it on real clicks
#
# The rest of this book scores a slate by the same $p$ that chose it. That is risky, because the level of $p$ is our own convention. Here is the gain of LMGreedy over
# the likeliest clicks, in per cent, as the {ref}`click model <data-clicks>` predicts it under {ref}`a site's rules <fresh>`. The columns scale the user's highest $p$.

# %% tags=["remove-input"]
# The model's own estimate of the gain
real = levels[levels.dataset != "movielens"]
estimate = leads(real if len(real) else levels, "LMGreedy", by="top_p").lead
estimate = estimate.droplevel("rival").unstack().rename(title)
table(estimate.rename_axis(index=None, columns="highest p"), 1)

# %% [markdown]
# So the model alone cannot say what a site would gain. A *backtest* asks the log. It replays each user's visits, and takes the 30 likeliest items that the user
# has neither clicked nor been shown. A *policy*, such as the re-ranker, picks its slate from those. An item of the slate counts as clicked if the user really clicked it during that visit.
# Each $p$ comes only from what happened before the visit.
#
# - **Globo and Travel** record only clicks. A candidate must have arrived before the visit began, and be at most a day old on Globo, or a week on Travel. Its $p$ is the share of recent visits that clicked it.
#   The recent visits are the last 1,000, less those older than a third of the age limit.
# - **KuaiRand** {cite:p}`gao2022kuairand` also records what was shown and not clicked. There, $p$ is the item's click rate so far, and the candidates are what the app showed in that visit. Those are few, so we pick one.
#
# The users have 5 to 10 visits on Globo, and 5 to 40 elsewhere. Our rivals are three ways in which sites already vary a slate.
#
# - A **cap per topic** goes down the list, and passes over an item if the slate already has one item of its topic, or two.
# - **MMR**, or maximal marginal relevance, picks by $p$ less a multiple of the item's cosine similarity to the nearest earlier pick.
# - **$p$ × topics** ranks by $p$ times the item's number of topics.
#
# The comparison favours us in two ways. We count topics over all of a user's visits, which is the re-ranker's own objective. And none of the rivals remembers topics from one visit to the next.

# %% mystnb={"figure": {"caption": "Topics against real clicks, in per cent above or below the top $k$. Up and to the right is better. Each line follows one method as its parameter changes; the re-ranker's click weight $w$ is 0, 0.5, 1 and 2, and a larger one loses fewer clicks. The faint bars are 95% intervals. A method that changes no slate is left out.", "name": "fig-topics-clicks"}, "image": {"alt": "Four panels. On Globo and KuaiRand the re-ranker's points lie above zero, a little to the left, and above those of the rivals. With feedback and no click weight it loses many clicks on Globo. On Travel every interval is wide, and the re-ranker lies to the left of zero and not above it."}} tags=["remove-input"]
# Topics against real clicks
draw_backtests(found, {case: runs[case].user.nunique() for case in runs})

# %% tags=["remove-input", "hide-output"]
# The numbers behind the figure
table(numbers(found))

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
    expect(ties["clicks", "lead"] < 0.5 * travel["clicks", "lead"])
    expect(
        (globo.loc["weight 2, feedback"] < globo.loc["weight 1"] + 0.1).all()
    )
    write(f"""
- **The click weight keeps much of the gain, for a small part of the cost.** On Globo with $k = 5$, weight 0 gets {trade("globo", 5, "weight 0")}, and weight 1 gets {trade("globo", 5, "weight 1")}.
- **MMR is nearly as good, if a small gain is enough.** Again on Globo with $k = 5$, it gets {trade("globo", 5, "MMR 0.03")}, where weight 2 gets {trade("globo", 5, "weight 2")}.
  Turned up further, it gets only {trade("globo", 5, "MMR 0.3")}.
- **At the same cost in clicks, feedback adds little or nothing.** On Globo with $k = 5$, weight 2 with feedback gets {trade("globo", 5, "weight 2, feedback")}, which is no better than weight 1 without it.
  With feedback and no click weight, it loses {-globo.loc["weight 0, feedback", "clicks"]:.0f}% of the clicks there. On KuaiRand feedback helps a little: weight 1 with feedback gets {trade("kuairand", 1, "weight 1, feedback")}.
- **On KuaiRand, much of the gain comes from preferring videos with more tags.** That alone gains {kuairand["p × topics"]:.1f}%, against {kuairand["weight 1"]:.1f}% for weight 1.
- **Most of the loss on Travel comes from ties in $p$.** Its $p$ rests on few visits, so many items have the same one. The top $k$ then takes the newest, and the re-ranker takes those with the most new topics.
  With a weight so large that topics decide nothing but ties, it still loses {-ties["clicks", "lead"]:.0f}% of the clicks. That $p$ is also poorly calibrated: for the top $k$ it predicts {promised["travel", 5]:.1f} times the real clicks,
  against {promised["globo", 5]:.1f} times on Globo.
""")

# %% [markdown]
# ## A policy of your own
#
# Any object with a method `rerank` can be a policy. This one remembers the topics that it has shown, and puts first the items that have a new one.
# The cell replays a few users of MovieLens, which only imitates a feed. It gives the lead of this policy in topics, in per cent, with a 95% interval.


# %%
class NewTopicsFirst:
    def __init__(self, k):
        self.k, self.seen = k, set()

    def rerank(self, candidates):  # they come likeliest first
        slate = sorted(candidates, key=lambda e: e[1] <= self.seen)[: self.k]
        self.seen.update(*(topics for _, topics, _ in slate))
        return [id for id, _, _ in slate]


k = 5  # try 2
policies = {
    "mine": lambda: NewTopicsFirst(k),
    "re-ranker": lambda: s3mor.Reranker(k),
}
rows = backtest("movielens", k, users=100, policies=policies)
table(leads(rows, "mine"), 1)

# %% [markdown]
# ## What a backtest cannot show
#
# A backtest assumes that a user would have clicked the same items, had they seen our slate. A log of clicks favours whatever the site promoted, and none of our logs was randomized.
# Globo's log is of one week, and its intervals allow only for the choice of users, so another week may give a smaller gain.
# Its clicks are timed by the start of their session, which lets a few minutes of the future into $p$. And $p$ changes from visit to visit here, so our theorem does not cover these runs.
# So {ref}`run a backtest on your own log <own-data>`, and then confirm it with an A/B test.
#
# A streaming algorithm for each user pays only where there is no ranker to ask: for instance, where the items pass by once and cannot be stored or searched.
