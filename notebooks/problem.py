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
# (problem)=
# # The problem
#
# A news site publishes *items* all day. One user visits now and then, and each time the front
# page has room for $k$ items. The site wants this user to come away knowing something about
# as many topics as possible.
#
# Three things make that hard. The user clicks an item only with some probability. Nobody knows
# when the user will come, or how often. And a page that has been shown cannot be taken back.
#
# {cite:t}`wang2025streaming` call this *streaming stochastic submodular maximization with
# on-demand requests*, or S3MOR. This chapter defines it, and shows that the objective has
# diminishing returns, on which every later proof rests.

# %% tags=["hide-input"]
# Imports
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import s3mor
from s3mor.plots import table, use_style
from s3mor_book.notes import commentary, expect
from s3mor_book.problem import draw_running_mean
from s3mor_book.small_streams import slates_by_visit

use_style()

# %% [markdown]
# ## Streams and slates
#
# Here is one invented morning. Each item has its topics, the probability that our user clicks it
# when it is shown, and a flag that says whether the user visits just after it appears.

# %%
morning = {
    "Cup final": ({"sport"}, 0.9, False),
    "Club sold": ({"sport", "money"}, 0.5, False),
    "Rates rise": ({"money", "politics"}, 0.4, True),
    "Comet seen": ({"science"}, 0.3, False),
    "Record transfer": ({"sport", "money"}, 0.8, True),
}
stream = s3mor.Stream.from_triples(morning.values(), ids=morning)
stream

# %% [markdown]
# :::{prf:definition} Stream and slates, from the paper's Problem 2.2
# :label: problem-def-stream
#
# A *stream* is a sequence of items $e_1, \dots, e_N$. Each item $e$ covers some of $d$ topics, and
# has a click probability $p_e$. We write $c \in e$ if $e$ covers topic $c$.
#
# There are $T$ *visits*, and visit $t$ comes just after item number $r_t$. It is answered with a
# *slate* $S_t$: at most $k$ different items from among $e_1, \dots, e_{r_t}$.
# :::
#
# The text counts items from 1, and the code counts positions from 0. In our morning $T = 2$,
# $r_1 = 3$ and $r_2 = 5$.
#
# Several visits may follow one item, as when a keen user finds nothing new. Give a count in place
# of the flag, and read the counts back from `stream.visit_counts`. The paper's definition has at
# most one visit for each item, but no proof needs that.
#
# An item may appear in several slates. A user who ignored an item at eight may click it at
# ten. So each showing counts as a separate *copy*, which is clicked independently of the others.
#
# What has been shown is therefore a multiset. We write $A + B$ for the multiset that has all the
# copies of $A$ and all those of $B$, and $A \subseteq B$ if $B$ has at least as many copies of each
# item as $A$. Then $S_{\le t} = S_1 + \dots + S_t$ is everything shown up to visit $t$, and
# $S = S_{\le T}$ is everything shown.
#
# ## The objective
#
# A topic is *covered* if the user clicks some copy that has it. Clicks are independent. So topic
# $c$ stays uncovered with probability
#
# $$u_c(S) = \prod_{e \in S \,:\, c \in e} (1 - p_e),$$
#
# with one factor for each copy. Expectations add up, whether or not the topics are independent of
# each other. The *expected coverage* is then
#
# $$f(S) = \sum_{c} \bigl(1 - u_c(S)\bigr).$$ (problem-eq-coverage)
#
# Let us show two items at each visit, and "Rates rise" at both.

# %%
slates = [[0, 2], [2, 4]]  # try [[1, 2], [3, 4]]
shown = [stream[i] for slate in slates for i in slate]

f = s3mor.ExpectedCoverage().value
round(f(shown), 3)

# %% [markdown]
# The formula is easy to check. Simulate many users, sample a click for each user and copy, and
# count the topics that each user covers.

# %%
users = 100_000  # try 1000
samples = np.random.default_rng(0).random((users, len(shown)))
clicks = samples < [copy.p for copy in shown]
covers = stream.topics[[copy.position for copy in shown]].toarray()
reached = (clicks @ covers > 0).sum(axis=1)
print(f"{reached.mean():.3f} ± {reached.std() / users**0.5:.3f}")

# %% mystnb={"figure": {"caption": "Simulated users against the closed form. Each user covers a whole number of topics, and their mean settles on $f(S)$. The band is two standard errors to each side.", "name": "fig-problem-clicks"}, "image": {"alt": "The running mean of topics covered wanders at first, then settles on a horizontal line inside a narrowing band."}} tags=["hide-input"]
# Draw the running mean
means = draw_running_mean(reached, exact=f(shown))
plt.show()

# %% tags=["remove-input", "hide-output"]
# The numbers behind the figure
expect(abs(reached.mean() - f(shown)) < 4 * reached.std() / users**0.5)
table(means, 3, index=False)

# %% [markdown]
# The site never learns which items were clicked. It chooses each slate from the probabilities
# alone, and is scored by the expectation.
#
# ## Diminishing returns
#
# The *gain* of an item is what one more copy of it would add: $f(e \mid S) = f(S + e) - f(S)$.
# Likewise $f(B \mid S) = f(S + B) - f(S)$ for a multiset $B$. Watch the gain of "Record transfer"
# as the morning's items are shown, one after another.

# %%
state, transfer = s3mor.ExpectedCoverage(), stream[4]
gains = {"nothing shown": state.gain(transfer)}
for item in stream:
    state.add(item)
    gains[f"+ {item.id}"] = state.gain(transfer)
table(pd.DataFrame({"gain of Record transfer": gains}), 3)

# %% tags=["remove-cell"]
# The gains fall, and stay positive
expect((np.diff([*gains.values(), 0]) <= 0).all())

# %% [markdown]
# The gain never rises, and never drops below zero. These two properties have names.
#
# :::{prf:theorem} Coverage is monotone and submodular, the paper's Lemma 2.1
# :label: thm-submodular
#
# For every item $e$ and all multisets $A \subseteq B$,
#
# $$f(e \mid A) \;\ge\; f(e \mid B) \;\ge\; 0.$$
#
# The first inequality says that $f$ is *submodular*, and the second that it is *monotone*.
# :::
#
# A copy helps only on topics that are still uncovered. The more has been shown, the less likely
# each topic is to be so.
#
# :::{prf:proof}
# One more copy of $e$ multiplies $u_c$ by $1 - p_e$ for each topic $c \in e$, and leaves the others
# alone. By {eq}`problem-eq-coverage`,
#
# $$f(e \mid A) = p_e \sum_{c \in e} u_c(A).$$ (problem-eq-gain)
#
# The product $u_c(B)$ has all the factors of $u_c(A)$, and perhaps more. Each factor lies between
# 0 and 1, so $u_c(A) \ge u_c(B) \ge 0$. Now sum over $c \in e$, and multiply by $p_e$.
# :::
#
# So to compute gains, the package needs only the $d$ numbers $u_c$.
#
# The algorithms' guarantees use nothing else about $f$, apart from $f(\emptyset) = 0$. So they
# hold for {ref}`any objective <own-objective>` that is monotone and submodular. The proofs mostly
# need submodularity in the following form.
#
# :::{prf:lemma} Gains are subadditive
# :label: problem-lem-sum
#
# Let $f$ be monotone and submodular. For all multisets $A \subseteq B$ and $C_1, \dots, C_n$,
#
# $$f(C_1 + \dots + C_n \mid B) \;\le\; \sum_{i=1}^n f(C_i \mid A).$$
# :::
#
# :::{prf:proof}
# Add the copies to $B$ one at a time: first those of $C_1$, then those of $C_2$, and so on. Their
# gains sum to the left side. A copy in $C_i$ joins a multiset that contains $A$ and the earlier
# copies of $C_i$. By submodularity, it would gain at least as much given only those. For each $i$,
# these larger gains sum to $f(C_i \mid A)$.
# :::
#
# A random search for a violation of the theorem finds none.

# %%
print(s3mor.find_counterexample(s3mor.ExpectedCoverage(), stream))

# %% [markdown]
# ## Online algorithms and the competitive ratio
#
# An *online* algorithm sees the items one by one, and must answer each visit before the next item
# comes. It does not know $N$ or the times of the visits. Some algorithms are given $T$, or a bound
# $T' \ge T$.
#
# We compare it with the *offline optimum*, which knows the whole stream in advance. The optimum has the same
# constraints: at most $k$ items in a slate, and none before it has arrived. Call its slates
# $O_1, \dots, O_T$, their sum $O$, and their value $\mathrm{OPT} = f(O)$.
#
# :::{prf:definition} Competitive ratio
# :label: problem-def-ratio
#
# An online algorithm is *$\alpha$-competitive*, or has *ratio* $\alpha$, if
# $f(S) \ge \alpha \cdot \mathrm{OPT}$ on every stream. If it is randomized, we take the expectation of
# $f(S)$, on a stream that is fixed beforehand.
# :::
#
# Even offline, the problem is NP-hard: one visit with all $p_e = 1$ is the maximum coverage
# problem. But `s3mor.optimum` solves small streams exactly. Here it is beside the
# {ref}`greedy algorithm <lmgreedy>`, which always shows the item with the largest gain.

# %%
k = 1  # try 2
best = s3mor.optimum(stream, k)
greedy = s3mor.run(s3mor.LMGreedy(k), stream)
table(slates_by_visit(stream, {"greedy": greedy, "optimum": best}))

# %% tags=["remove-input"]
# Why greedy falls short
with commentary() as write:
    expect(greedy.slates == [[1], [4]] and best.slates == [[2], [4]])
    write(f"""
    At the first visit "Club sold" is the best item. But "Record transfer" will soon cover the same
    topics better, and only the optimum knows that. Greedy gets
    {greedy.coverage / best.coverage:.2f} of the optimum here. Its competitive ratio is the worst that
    this fraction can be.
    """)

# %% [markdown]
# An algorithm also has three costs. An *oracle call* is one evaluation of a value or a gain.
#
# Time
# : The oracle calls over the whole stream.
#
# Response time
# : The oracle calls between a visit and its slate, while the user waits.
#
# Memory
# : The items held for this one user, those shown included. The items' text is shared by all users, and does not
#   count. A *streaming* algorithm's memory does not grow with $N$.
#
# (problem-matroids)=
# ## Matroids
#
# The rule "at most $k$ at each visit" belongs to a well-studied family of constraints.
#
# :::{prf:definition} Matroid, the paper's Definition A.1
# :label: problem-def-matroid
#
# A *matroid* is a finite set of *elements*, some of whose subsets are called *independent*, such
# that:
#
# 1. the empty set is independent;
# 2. every subset of an independent set is independent;
# 3. if $X$ and $Y$ are independent and $|X| < |Y|$, then $X$ stays independent when some element
#    of $Y \setminus X$ is added.
# :::
#
# We need only one kind. In a *partition matroid* the elements are split into disjoint *parts*, and
# a set is independent if it has at most $k$ elements from each part.
#
# The third rule holds because $Y$ has more elements than $X$ in some part, where $X$ therefore has room.
#
# Make one part for each visit, and our slates are an independent set. {ref}`Much is known <related>`
# about finding a good one, and the {ref}`next chapter <reductions>` puts it to use.
#
# ## What to take away
#
# - At each visit we show $k$ of the items so far, irrevocably. The objective is the expected number of topics
#   that the user covers.
# - The more has been shown, the less an item adds. The guarantees need little else.
# - A competitive ratio is an algorithm's worst share of the offline optimum, over all streams.
#
# ## Exercises
# **1. The same item again** (pencil and paper). "Rates rise" has two topics and $p = 0.4$. The site shows it at
# $n$ visits, and nothing else. What is the coverage? How many showings reach 90% of the limit as $n$ grows?
#
# :::{dropdown} Solution
# Each topic stays uncovered with probability $0.6^n$, so the coverage is $2\,(1 - 0.6^n)$, which tends to 2.
# We need $0.6^n \le 0.1$. Since $0.6^4 \approx 0.13$ and $0.6^5 \approx 0.08$, it takes five showings.
# :::
#
# **2. Depth** (pencil and paper). An editor counts a topic only once two shown copies have it. Is that
# objective monotone? Is it submodular?
#
# :::{dropdown} Solution
# It is monotone, since one more copy never lowers a topic's count. It is not submodular. Take an item $e$
# with one topic. Its first copy gains $f(e \mid \emptyset) = 0$, and its second gains $f(e \mid \{e\}) = 1$, so the
# gain has grown. None of the book's guarantees applies to this objective.
# :::

# %% tags=["remove-cell"]
# The number in the first solution
rates = stream[2]
expect(f([rates] * 4) < 0.9 * len(rates.topics) < f([rates] * 5))
