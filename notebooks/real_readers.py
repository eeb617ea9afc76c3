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
# (real-readers)=
# # Real users
#
# The paper shuffles its items, and draws its visits at random. This chapter replays two real logs instead, with the items and the visits at
# their recorded times. Globo is a busy news site, and Travel is a slow forum.
#
# **On these logs, Storm++ usually beats Sieve++, and often by far.** On the forum, few items arrive between two visits. That hurts Sieve++, which discards its items at
# every visit. On the news site many arrive, and Storm++ wins there only if a few stories are far more popular than the rest. Our copy of that site's log is biased towards popular stories, which may help Storm++.
# These are the two causes that {ref}`the previous chapter maps <who-wins-map>`.
#
# From each site we take 50 users with 5 to 10 visits, and 50 with 20 or more, whom we follow for at most 40 visits. Slates hold $k = 10$ items, and the algorithms run without
# {ref}`sampling <repair-variants>`, with $T' = T + 10$ and $\delta = 10$. We run everything twice: with click probabilities {ref}`estimated from the log <data-clicks>`, and
# with uniformly random ones, as the paper does for its two sets without ratings. The estimate uses the whole log, so it has the benefit of hindsight. In this chapter, coverage is always an expectation under $p$, and not a count of real clicks.

# %% tags=["hide-cell", "setup"]
# Imports and the stored rows
from datetime import datetime, timedelta

import pandas as pd

import s3mor
from s3mor.data.summary import OF_AGES
from s3mor.experiments import leads, load_rows
from s3mor.experiments.folder import nearby
from s3mor.plots import table, use_style
from s3mor_book.notes import commentary, expect
from s3mor_book.prose import span
from s3mor_book.real_readers import draw_leads, side_by_side

use_style()
RECOMPUTE = False  # True recomputes every user, which takes some minutes


def on_sites(experiment):  # with no rows of the two sites, MovieLens stands in
    rows = load_rows(experiment, recompute=RECOMPUTE)
    sites = rows[rows.dataset != "movielens"]
    return sites if len(sites) else rows


papers_rules, sites_rules = (
    pd.concat(
        on_sites(f"{name}-{ending}").assign(group=visits)
        for visits, ending in {"5–10": "few", "20+": "many"}.items()
    )
    for name in ("readers", "site")
)
history = on_sites("history")
ages, _ = OF_AGES.read(nearby(OF_AGES.file), again=False)

# %% [markdown]
# ## Does Storm++ beat Sieve++ on real logs?
#
# We measure the lead of Storm++ over the better baseline, Sieve++, in four settings.
#
# 1. **The paper's rules.** An item may be shown again. Storm++ does so, but Sieve++ cannot, since it has discarded the item.
# 2. **Both repeat.** The rules are the same, and {ref}`Sieve++ may also repeat items <who-wins-repeats>`.
# 3. **No repeats.** Neither algorithm may show an item twice.
# 4. **A site's rules.** There are no repeats, and no item is older than a day on Globo, or a week on Travel.


# %% mystnb={"figure": {"caption": "The lead of Storm++ over Sieve++, for users with 5 to 10 visits, with 95% confidence intervals. A bar to the right favours Storm++.", "name": "fig-readers"}, "image": {"alt": "Four panels, for two sites and two kinds of click probabilities, each with four bars. On Travel, and on Globo with estimated probabilities, three bars point to the right, and the one where both algorithms repeat items is near zero. On Globo with uniform probabilities all four point a little to the left."}} tags=["hide-input"]
# The lead of Storm++ in each setting
def lead_over(rival, rows, by=()):
    pair = rows[rows.algorithm.isin(["Storm++", rival])]
    found = leads(pair, "Storm++", by=["group", "clicks", *by])
    return found.droplevel("rival")


as_logged = papers_rules.query(
    "order == 'true order' and moments == 'true visits'"
)
under_limit = sites_rules.query("max_age < inf")
headline = {
    "paper's rules": lead_over("Sieve++", as_logged),
    "both repeat": lead_over("Sieve++, reminded", as_logged),
    "no repeats": lead_over("Sieve++", sites_rules.query("max_age == inf")),
    "site's rules": lead_over("Sieve++", under_limit),
}
draw_leads(headline, group="5–10")

# %% tags=["remove-input", "hide-output"]
# The numbers behind the figure, in per cent, for both groups of users
table(side_by_side(headline))

# %% tags=["remove-input"]
# Where Storm++ leads, and where it does not
with commentary() as write:
    lead = pd.DataFrame({rules: own.lead for rules, own in headline.items()})
    travel = lead.loc["travel"]
    estimated = lead.loc["globo"].xs("estimated", level="clicks")
    uniform = lead.loc["globo"].xs("uniform", level="clicks")
    expect((travel > 0).all(axis=None) and (uniform < 0).mean(axis=None) > 0.8)
    expect(travel["both repeat"].max() < travel["paper's rules"].min() / 4)
    papers, sites = "paper's rules", "site's rules"
    write(f"""
**Where Storm++ leads.** The ranges here span both groups of users. Under the paper's rules, Storm++ leads by {span(travel[papers])}% on Travel. With estimated $p$ it leads by {span(estimated[papers])}% on Globo.
If neither may repeat an item, it still leads by {span(travel["no repeats"])}% on Travel, since it has kept items in reserve for a visit before which nothing new arrives.
Under a site's rules it leads by {span(travel[sites])}% on Travel, and by {span(estimated[sites])}% on Globo with estimated $p$.

**Where the lead shrinks, or is lost.** Under the paper's rules, most of the lead disappears if Sieve++ may also repeat items. What remains is {span(travel["both repeat"])}% on Travel, and
{span(estimated["both repeat"])}% on Globo with estimated $p$. With uniform $p$ on Globo, Storm++ trails in nearly every setting, by up to {-uniform.min(axis=None):.0f}%.
""")

# %% [markdown]
# (fresh)=
# ## A site's rules
#
# In the paper, a story may be shown at any age, and again and again. A news site would allow neither. So the package lets you give an algorithm `Rules`.
# An item is *allowed* at a visit if it is no older than the *age limit*. If repeats are banned, it must also not have been shown before. An item that was shown still counts towards the coverage after it expires.

# %%
max_age = timedelta(hours=24)  # try timedelta(hours=72)
rules = s3mor.Rules(max_age=max_age, repeats=False)
greedy = s3mor.LMGreedy(k=2, rules=rules)

greedy.add("derby", "sport", 0.9, time=datetime(2024, 5, 13, 8))
greedy.add("budget", "money", 0.6, time=datetime(2024, 5, 14, 7))
print(greedy.visit(time=datetime(2024, 5, 14, 9)))  # the derby is 25 hours old
greedy.add("premiere", "film", 0.2, time=datetime(2024, 5, 14, 10))
print(greedy.visit(time=datetime(2024, 5, 14, 12)))  # the budget has been shown

# %% [markdown]
# The paper's algorithms keep their guarantees under a ban on repeats. Under an age limit, LMGreedy keeps its ratio of 1/2, and the Storms have no guarantee. The paper did not design them
# for an age limit, and {ref}`the adaptation is ours <rules-proofs>`. The table has the paper's algorithms under a site's rules, beside *Likeliest*, which shows the $k$ items with the highest click probabilities.
# It is for Globo's users with 5 to 10 visits, with estimated $p$.

# %% tags=["hide-input"]
# Coverage, memory and response time under a site's rules
few = under_limit.query("group == '5–10' and clicks == 'estimated'")
news_site = few[few.dataset == few.dataset.iloc[0]]
means = news_site.groupby("algorithm").mean(numeric_only=True)
costs = pd.DataFrame(
    {
        "% of LMGreedy": 100 * means.coverage / means.coverage["LMGreedy"],
        "items held": means.peak_items,
        "oracle calls per visit": means.response_calls,
    }
)
names = [
    "LMGreedy",
    "Storm(T′)",
    "Storm++",
    "Sieve++",
    "Preemption",
    "Likeliest",
]
table(costs.loc[names].rename_axis(None), 0)

# %% tags=["remove-input"]
# What the table shows
with commentary() as write:
    share, held = costs["% of LMGreedy"], costs["items held"]
    real = ages.query("hours == 24").loc["globo"]
    expect(abs(share["Storm(T′)"] - share["Storm++"]) < 2)
    expect(share["Likeliest"] > share["Storm++"] > share["Sieve++"])
    write(f"""
The limit of a day fits this site, where {real.younger / real.known:.0%} of the real clicks are on stories at most that old. It also bounds LMGreedy's memory, which takes away
much of the Storms' advantage. Storm(T′) covers as much as Storm++ here, with {held["Storm(T′)"]:.0f} items in place of {held["Storm++"]:.0f}, and both still answer a visit with very few oracle calls.
But Likeliest is hard to beat when a few stories are far more popular than the rest. The {{ref}}`next chapter <reranking>` asks what a site can gain over it.
""")

# %% [markdown]
# ## Two lessons for experiments
#
# In this section repeats are allowed and items never expire, as in the paper.

# %% tags=["hide-input"]
# Shuffled items and random visits, each alone, and a bound on the visits from the past
by_protocol = lead_over("Sieve++", papers_rules, by=["order", "moments"])
protocols = by_protocol.lead.sort_index()
users = history[history.algorithm == "LMGreedy"].set_index(
    ["dataset", "margin"]
)
too_low = 100 * (users.visits > users.max_visits).groupby(level=[0, 1]).mean()
returned = users[users.visits > 0]
excess = (returned.max_visits / returned.visits).groupby(level=[0, 1]).median()

with commentary() as write:
    shuffled = protocols["travel", "5–10", "uniform", "shuffled"]
    expect(shuffled["random visits"] < 0 < shuffled["true visits"])
    write(f"""
**Keep the recorded times of the visits. The order of the items matters much less.** Take Travel with uniform $p$, and shuffle its items. With the recorded visits, Storm++ leads
Sieve++ by {shuffled["true visits"]:.0f}%. With visits drawn at random, as in the paper, it trails by {-shuffled["random visits"]:.0f}%.

**Set the bound on the visits high.** The paper suggests estimating $T'$ from a user's past. For 100 users of each site, we took the visits in the first half of the log as
$T'$ for the second half. That bound was too low for {too_low["globo", 1]:.0f}% of the users on Globo, and {too_low["travel", 1]:.0f}% on Travel. Storm and Storm++ then run out of slates.
When we multiplied the bound by four, it was too low for {too_low["globo", 4]:.0f}% of them on Globo, and {too_low["travel", 4]:.0f}% on Travel. The price is memory: for a typical user who came back to Travel,
Storm then prepared {excess["travel", 4]:.0f} slates for each one that it showed.
""")
