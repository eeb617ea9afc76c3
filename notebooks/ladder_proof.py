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
# (ladder-proof)=
# # The proofs of our own results
#
# This appendix proves the guarantee of {ref}`Ladder++ <ladder>`. Then it shows
# {ref}`which guarantees hold under a site's rules <rules-proofs>`, and proves {ref}`that of the re-ranker <reranking-proof>`. None of it is in the paper, and none
# of it has been peer reviewed, so cells check the results on random streams.

# %% tags=["hide-cell", "setup"]
# Imports
import math
from collections import Counter
from itertools import pairwise

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import s3mor
from s3mor.plots import table, use_style
from s3mor_book.ladder import Trace
from s3mor_book.ladder_proof import draw_run, random_run
from s3mor_book.notes import expect

use_style()

# %% [markdown]
# ## The guarantee of Ladder++
#
# We prove {prf:ref}`thm-ladder`: if Ladder++ ends with coverage $F = f(S)$, then
#
# $$
# \mathrm{OPT} \le (5.61 + 6.43\,kT/M)\,F.
# $$
#
# Why does Ladder++ miss an item that the optimum shows? Either the item was in the pool and greedy preferred
# others, or its score was too low to keep it there. The first kind is worth no more than greedy's last pick. The
# second adds little to the high rungs of the pool, which may never be shown. So we imagine showing those too, as a
# *witness*, and prove two things: the witness adds little to our slates, and nothing adds much to both.
#
# ### A run to follow
#
# Each offer makes a new *copy* of its item. A copy is refused, or stays in the pool until it is dropped or shown.
# Here are six items with $p = 1$, each of which covers a range of topics. We take $k = 1$ and $M = 2$.

# %%
items = {  # the first topic, the last topic, and the visits that follow
    "A": (1, 5, 0),
    "B": (2, 11, 1),
    "C": (12, 13, 1),
    "D": (14, 20, 0),
    "E": (16, 26, 0),
    "G": (27, 32, 2),
}
triples = [(range(a, b + 1), 1, visits) for a, b, visits in items.values()]
stream = s3mor.Stream.from_triples(triples, ids=items)
memory = 2  # try 3
example = Trace(stream, k=1, memory=memory)

# %% mystnb={"figure": {"caption": "Each line is a copy's stay in the pool. It ends in a dot if the copy is shown, and in a cross if it is dropped or refused.", "name": "fig-ladder-run", "width": "480px"}, "image": {"alt": "Six copies at the heights of their scores, over four visits. B, C, E and D are shown. A is dropped when E comes, and G is refused."}} tags=["hide-input"]
# Draw the run
stays = draw_run(example)
plt.show()

# %% tags=["remove-input", "hide-output"]
# The numbers behind the figure
table(stays, 0, index=False)

# %% [markdown]
# We also try each lemma on random runs of the package's `LadderPlusPlus`. A lemma's check yields pairs of numbers, and the first number must never exceed the second.
# In the code, `run.given(t, copies)` is $f$ given $t$ slates and some more copies.

# %%
count = 150  # try 400
runs = [example, *map(random_run, range(count))]


def check(lemma):
    cases = [case for run in runs for case in lemma(run)]
    held = sum(left <= right * (1 + 1e-9) for left, right in cases)
    expect(held == len(cases), f"{lemma.__name__} fails.")
    print(f"True in {held:,} of {len(cases):,} cases.")


# %% [markdown]
# ### What a score says
#
# ```{prf:lemma} A score bounds the gain
# :label: ladder-lem-score
#
# Let $\theta$ be a power of two, and take $S$ and the pool as an offer of $e$ finds them.
#
# 1. If the copy enters on rung $\theta$, then $f(e \mid S + P(\theta)) \ge \theta$.
# 2. If its score ends below $\theta$, then $f(e \mid S + P(\theta)) < \theta$.
# ```
#
# ```{prf:proof}
# Each round of the loop in {prf:ref}`alg-ladder` takes a gain given more of the pool, so by submodularity the score never rises.
#
# 1. The copy entered, so the loop stopped because $s$ was at least the rung being tried. The score before it
#    lay on that rung, and $s$ is no larger. So that rung is $\theta$, and $s = f(e \mid S + P(\theta))$.
# 2. Take the first score below $\theta$. It was a gain given $S + P(\theta')$, where $\theta'$ is $\infty$ or the
#    rung of a score of at least $\theta$. So $\theta' \ge \theta$, and $P(\theta')$ is part of $P(\theta)$.
# ```


# %%
def scores_bound_gains(run):
    for offer in run.offers:
        copy = offer.copy
        for theta in {run.rung(c.score) for c in offer.before + offer.pool}:
            high = [c for c in offer.before if c.score >= theta]
            gain = run.given(copy.visits, high).gain(copy.item)
            if copy.score < theta:
                yield gain, theta
            elif offer.taken and theta == run.rung(copy.score):
                yield theta, gain


check(scores_bound_gains)

# %% [markdown]
# ### The last pick
#
# Let $\ell_t$ be the gain of the $k$-th pick at visit $t$: the *last pick*. If the slate is short, the pool is
# empty, and we set $\ell_t = 0$. Greedy's gains never rise from pick to pick, and it always takes the best
# copy left. That gives two facts.
#
# - **(G1)** Slate $t$ gains at least $k\ell_t$.
# - **(G2)** A copy that visit $t$ leaves in the pool adds at most $\ell_t$ to $S_{\le t}$, and so to anything
#   that contains it.


# %%
def last_picks(run):
    return [gains[-1] if len(gains) == run.k else 0 for gains in run.gains]


print("The last picks of the example:", last_picks(example))

# %% [markdown]
# ### Epochs and their levels
#
# The last pick goes up and down, but we need a quantity that never falls. So cut the run after each slate whose
# $\ell_t$ is no larger than any later one. The pieces are the *epochs*. The offers that follow a cut belong to the
# next epoch. Let $F_i$ be what the slates of epoch $i$ gain, so that $\sum_i F_i = F$.
#
# The *level* $\gamma_i$ is the last pick of the epoch's last visit. For each visit $t$ of the epoch, it is the least
# of $\ell_t, \ell_{t+1}, \dots, \ell_T$. So $\gamma_i \le \ell_t$, and levels never fall.


# %%
def epochs(run):  # each is a range of visits, counted from 0
    last = last_picks(run)
    cuts = [t + 1 for t in range(len(last)) if last[t] == min(last[t:])]
    return [range(*ends) for ends in pairwise([0, *cuts])]


def gained(run, epoch):
    return sum(sum(run.gains[t]) for t in epoch)


def level(run, epoch):
    return last_picks(run)[epoch[-1]]


for epoch in epochs(example):
    print(
        f"Visits {epoch[0] + 1} to {epoch.stop}: level {level(example, epoch)}"
    )

# %% [markdown]
# Each copy on a high rung had a large gain given the copies before it, so together they have a large value. If greedy later finds that each
# of them gains little, our slates must have covered most of that value. So an epoch that gains little cannot put many
# copies on a high rung.
#
# ```{prf:lemma} Few copies enter a high rung
# :label: ladder-lem-count
#
# Let $\theta > \gamma_i$. If $n$ copies enter rung $\theta$ during epoch $i$, and none of them is dropped by its
# end, then $n \le F_i / (\theta - \gamma_i)$.
# ```
#
# ```{prf:proof}
# Let $S^-$ be what was shown before the epoch, and $S^+$ what is shown by its end. When one of the $n$ copies
# entered, each earlier one had been shown or was in $P(\theta)$. By {prf:ref}`ladder-lem-score`, it still added
# $\theta$. So together the $n$ copies add at least $n\theta$ to $S^-$.
#
# Some of them are in $S^+$. The epoch's last visit left the others in the pool, so by (G2) each adds at most
# $\gamma_i$ to $S^+$. Hence $f(S^-) + n\theta \le f(S^+) + n\gamma_i$, and $f(S^+) - f(S^-) = F_i$.
# ```


# %%
def few_enter_high_rungs(run):
    for epoch in epochs(run):
        offers = [o for o in run.offers if o.copy.visits in epoch]
        kept = {o.copy for o in offers if o.taken} - {o.dropped for o in offers}
        for theta, n in Counter(run.rung(c.score) for c in kept).items():
            yield n * (theta - level(run, epoch)), gained(run, epoch)


check(few_enter_high_rungs)

# %% [markdown]
# Summing this over the rungs brings in a series:
#
# $$
# h(x) = \frac{1}{x - 1} + \frac{1}{2x - 1} + \frac{1}{4x - 1} + \cdots
# $$
#
# It is convex and decreasing for $x > 1$.


# %%
def h(x):
    return sum(1 / (x * 2**m - 1) for m in range(60))


print(f"h(2) = {h(2):.4f}, h(4) = {h(4):.4f}")

# %% [markdown]
# ### The floor
#
# The floor bounds the scores that a full pool has cost us. A rung *has a loss* when a copy is dropped from it. When a full pool refuses
# an offer, its lowest rung has a loss too. The *floor* $\phi_i$ is twice the highest rung that has had a loss by the end of
# epoch $i$, or 0 if none has. Floors never fall either. In the example, rung 4 has a loss in the second epoch, when A is dropped.
#
# Epoch $i$ is *memory-limited* if $\phi_i$ is positive and at least $4\gamma_i$. Then the pool was once full of high scores,
# which by the last lemma can happen only if the slates gained much. This is the only place where $M$ matters.
#
# ```{prf:lemma} A bound on the floor
# :label: ladder-lem-floor
#
# If epoch $i$ is memory-limited, then $\phi_i \le 6.43\,F/M$.
# ```
#
# ```{prf:proof}
# Let $\psi = \phi_i/2$, the highest rung that has had a loss by the end of the epoch. Look at its last loss.
# Just afterwards the pool held $M$ copies, all on rung $\psi$ or above. None of them is dropped by the end of the
# epoch, since that would be a later loss or a higher one.
#
# As the epoch is memory-limited, $\gamma_j \le \gamma_i \le \psi/2$ for every $j \le i$. Count the $M$ copies by the epoch in which they
# entered and by their rung, with {prf:ref}`ladder-lem-count`:
#
# $$
# M \le \sum_{j \le i} \sum_{m \ge 0} \frac{F_j}{2^m \psi - \psi/2} \le \frac{2\,h(2)\,F}{\psi}.
# $$
#
# So $\phi_i = 2\psi \le 4\,h(2)\,F/M \le 6.43\,F/M$.
# ```


# %%
def floor(run, epoch):  # an offer's `low` is 0 unless the pool was full
    low = max(o.low for o in run.offers if o.copy.visits <= epoch[-1])
    return 2 * run.rung(low) if low else 0


def floors_are_bounded(run):
    for epoch in epochs(run):
        if floor(run, epoch) >= 4 * level(run, epoch):
            yield floor(run, epoch), 4 * h(2) * run.coverage / run.memory


check(floors_are_bounded)

# %% [markdown]
# ### The threshold
#
# Now we can say which rungs are high. The *threshold* $\theta_i$ is the lowest power of two that is at least $2\gamma_i$ and at
# least $\phi_i$, or 0 if both are 0. So thresholds never fall. In a memory-limited epoch, $\theta_i = \phi_i$. Otherwise
# $2\gamma_i \le \theta_i < 4\gamma_i$, or both are 0. Since $\theta_i \ge \phi_i$, we have a third fact.
#
# - **(G3)** By the end of epoch $i$, no copy with a positive score of $\theta_i$ or more has been refused or
#   dropped.


# %%
def threshold(run, epoch):
    twice = 2 * level(run, epoch)
    power = 2.0 ** math.ceil(math.log2(twice)) if twice else 0
    return max(power, floor(run, epoch))


thresholds = {epoch: threshold(example, epoch) for epoch in epochs(example)}
print("The thresholds of the example:", list(thresholds.values()))

# %% [markdown]
# ### The witness
#
# The *witness* $W$ consists of the copies that are in $P(\theta_i)$ at the end of some epoch $i$, and are never
# shown. Here $P(0)$ is the whole pool.


# %%
def witness(run):
    high = [
        copy
        for epoch in epochs(run)
        for copy in run.visits[epoch[-1]].pool
        if copy.score >= threshold(run, epoch)
    ]
    return set(high).difference(*(visit.picks for visit in run.visits))


# %% mystnb={"figure": {"caption": "The run as the proof sees it. A is above the threshold when epoch 1 ends, and is never shown, so it is the witness. B has covered all but one of its topics, so it adds little.", "name": "fig-ladder-epochs", "width": "480px"}, "image": {"alt": "The same six copies, over two epochs. The dashed threshold is 4 in the first and 8 in the second. A, in red, outlasts the first epoch and is then dropped."}} tags=["hide-input"]
# Draw the run, with its epochs, thresholds and witness
draw_run(example, thresholds, witness(example))
plt.show()

# %% tags=["remove-input"]
# Is the example as the text says?
expect(
    [copy.item.id for copy in witness(example)] == ["A"]
    and stays.fate.tolist() == ["dropped", *["shown"] * 4, "refused"]
    and list(thresholds.values()) == [4, 8]
)

# %% [markdown]
# ```{prf:lemma} The witness adds little
# :label: ladder-lem-witness
#
# $f(W \mid S) \le \sum_i h(\theta_i / \gamma_i)\,F_i$, where a term with $\gamma_i = 0$ is 0.
# ```
#
# ```{prf:proof}
# Take the copies of $W$ that entered in epoch $i$. Each is in the pool at the end of that epoch or a later one,
# so it was there at the end of epoch $i$. By (G2), it adds at most $\gamma_i$ to $S$. That settles $\gamma_i = 0$.
#
# Thresholds never fall, so each lies on one of the rungs $\theta_i, 2\theta_i, 4\theta_i, \dots$ By
# {prf:ref}`ladder-lem-count`, together they add at most
#
# $$
# \gamma_i \sum_{m \ge 0} \frac{F_i}{2^m \theta_i - \gamma_i} = h(\theta_i/\gamma_i)\,F_i.
# $$
# ```


# %%
def witness_adds_little(run):
    for epoch in epochs(run):
        own = [copy.item for copy in witness(run) if copy.visits in epoch]
        gamma = level(run, epoch)
        factor = h(threshold(run, epoch) / gamma) if gamma else 0
        yield sum(map(run.given().gain, own)), factor * gained(run, epoch)


check(witness_adds_little)

# %% [markdown]
# ```{prf:lemma} A missed item adds little
# :label: ladder-lem-missed
#
# Let visit $t$ be in epoch $i$. Every item that has arrived by then, and is not in $S_t$, has
# $f(e \mid S + W) \le \max(\ell_t, \theta_i)$.
# ```
#
# ```{prf:proof}
# Look at the last offer of $e$ before visit $t$. Its copy has not been shown since, or there would have been
# another offer.
#
# *Its score was positive, and at least $\theta_i$.* By (G3), the copy was still in the pool at visit $t$. Greedy
# left it there, so (G2) applies.
#
# *Its score was below $\theta_i$.* By {prf:ref}`ladder-lem-score`, $e$ added less than $\theta_i$ to the
# $S + P(\theta_i)$ of that moment. By (G3), each copy in that $P(\theta_i)$ is shown or lasts to the end of the
# epoch, so it ends in $S$ or in $W$. So $e$ added less than $\theta_i$ to a part of $S + W$, and it adds no more to
# the whole.
#
# *Its score and $\theta_i$ were both 0.* Then $e$ added nothing to $S + P(0)$, and the same argument applies.
# ```


# %%
def missed_items_add_little(run):
    both = run.given(copies=witness(run))
    for epoch in epochs(run):
        for t in epoch:
            most = max(last_picks(run)[t], threshold(run, epoch))
            arrived = {o.copy.item for o in run.offers if o.copy.visits <= t}
            for item in arrived - {copy.item for copy in run.visits[t].picks}:
                yield both.gain(item), most


check(missed_items_add_little)

# %% [markdown]
# ### Adding up
#
# ```{prf:proof}
# We prove {prf:ref}`thm-ladder`. Each item in the optimal slate $O_t$ is either in $S_t$ too, or is among at most
# $k$ that are not. Add those to $S + W$, and the result contains $O$. By {prf:ref}`problem-lem-sum`,
# {prf:ref}`ladder-lem-witness` and {prf:ref}`ladder-lem-missed`, $\mathrm{OPT} \le F + \sum_i C_i$, where epoch $i$
# is charged
#
# $$
# C_i = h(x_i)\,F_i + \sum_{t \text{ in epoch } i} k \max(\ell_t, \theta_i)
# $$
#
# and $x_i = \theta_i/\gamma_i$. If $\gamma_i = 0$, the first term is 0. There are three kinds of epoch.
#
# *The threshold is 0.* By (G1), $C_i \le F_i$.
#
# *It is positive, and the epoch is not memory-limited.* Then $2 \le x_i < 4$, and $\max(\ell_t, \theta_i) \le x_i \ell_t$. By
# (G1), $C_i \le (h(x_i) + x_i)\,F_i$. This factor is convex in $x_i$, so it is largest at an end of the range: it is
# below $h(4) + 4 < 4.61$.
#
# *The epoch is memory-limited.* Then the first term is at most $h(4)\,F_i$, and $\max(\ell_t, \theta_i) \le \ell_t + \phi_i$. By (G1)
# and {prf:ref}`ladder-lem-floor`, $C_i$ is at most $(h(4) + 1)\,F_i$, plus $6.43\,kF/M$ for each visit.
#
# Summing over the epochs gives $\mathrm{OPT} \le F + 4.61\,F + 6.43\,kTF/M$.
# ```


# %%
def the_theorem(run):
    slots = run.k * len(run.visits)
    if slots <= 4:  # so that the optimum is quick to find
        best = s3mor.optimum(run.stream, run.k, **run.options).coverage
        yield best, (5.61 + 6.43 * slots / run.memory) * run.coverage


check(the_theorem)

# %% [markdown]
# We do not know how tight the theorem is. At $M = kT$ it guarantees $1/12.04$. On the worst streams that we know, the ratio of Ladder++ tends to $1/5$.
# They are built and explained in `tests/theory/test_ladderplusplus_proof.py`.

# %% [markdown]
# (rules-proofs)=
# ## The guarantees under a site's rules
#
# {ref}`A site's rules <fresh>` may ban repeats, and may set an age limit $w$. Before each arrival and each visit, an algorithm
# forgets the items that are no longer allowed, which frees their room. The table has the details, which are our choices.
#
# | Algorithm | With no repeats | With an age limit |
# |:--|:--|:--|
# | LMGreedy, shortlist | An item that is shown leaves the store. | An old item leaves the store. |
# | Storm | An item stops at the first set that takes it. | Old copies leave the sets not yet shown. |
# | Storm++ | It removes the items that it has shown from its Storms' proposals, before it compares them. | Each of its Storms follows the rule. |
# | Sieve++, Preemption | Nothing changes, since they never show an item again. | Old items leave. Sieve++ then takes its best gain and its best value from what is left. |
# | Ladder++ | A pick is not offered again. | A new pool opens every $w/2$. |
#
# ### The guarantees hold without repeats
#
# ```{prf:theorem} No repeats
# :label: thm-no-repeats
#
# With repeats banned, each algorithm keeps its guarantee, against the best slates without repeats. LMGreedy keeps its
# $1/2$ under an age limit too.
# ```
#
# ```{prf:proof}
# Let $f'$ be like $f$, except that a second copy of an item adds nothing. It is monotone and submodular, and its optimum is
# the best without repeats. Under a ban, each algorithm behaves as it would on $f'$, but leaves out some copies that add nothing.
#
# Leaving them out does no harm. Storm's proof asks only that a refused copy gain little, and a copy that is never offered gains 0.
# LMGreedy's proof asks only that each item in the optimal slate was a candidate at that visit, or has been shown. That holds
# under both rules.
# ```
#
# The Storms, the baselines and the shortlist have no guarantee under an age limit.
#
# ### An age limit needs more memory, or a weaker optimum
#
# A small memory cannot compete with an optimum that has the same age limit. Take $k = 1$, and a deterministic algorithm that
# holds $M$ items. Send $M + 1$ items at the times $1, 2, \dots$, each with a topic of its own and with
# $p = \varepsilon, \varepsilon^2, \dots$, and let $w > M$. The algorithm lacks some item $i$. Now visit at time $i + w$,
# when $i$ is the best item allowed. The algorithm gets at most $\varepsilon$ of the optimum. So **for a constant ratio, it
# must hold every item that is young enough to show.** This stream needs gains of wildly different sizes: see {ref}`open-problems`.
#
# One pool can fail on an ordinary day too. Suppose that six popular items fill it at hour 0. All day it refuses the ordinary
# items, and the popular ones expire just before the user comes.

# %%
hour = 24.5  # try 20
popular = [(0, 0.9)] * 6  # the hour, and p
ordinary = [(t, 0.5) for t in range(1, 21)]
times, p = np.transpose([(t, p) for t, p in popular + ordinary if t <= hour])
visits = np.arange(len(p)) == len(p) - 1  # one visit, after the last item
hard = s3mor.Stream(np.eye(len(p)), p, visits, times=times, visit_times=[hour])

day = s3mor.Rules(max_age=24)
rivals = {
    "One pool of 6": s3mor.Shortlist(2, memory=6, rules=day),
    "Ladder++, with pools of 2,": s3mor.LadderPlusPlus(2, memory=2, rules=day),
    "LMGreedy": s3mor.LMGreedy(2, rules=day),
}
covered = {name: s3mor.run(a, hard).coverage for name, a in rivals.items()}
for name, topics in covered.items():
    print(f"{name} covers {topics:.1f} topics.")

# %% tags=["remove-input"]
# Is the example as the text says?
expect(list(covered.values()) == [0, 1, 1])

# %% [markdown]
# That is why Ladder++ opens new pools, each with room for $M$ items. When an item arrives and the newest pool opened $w/2$ or
# more ago, another one opens. An item is offered to the newest pool alone. A visit picks greedily from all the pools, and a pick
# that is offered again returns to its own pool. At most three pools hold anything, so at most $3M$ items are held.
#
# Its guarantee is against a weaker optimum, whose items may be only half as old.
#
# ```{prf:theorem} Ladder++ under an age limit
# :label: thm-age-limit
#
# Let $T_w$ be the most visits in any stretch of length $w$, and $\mathrm{OPT}'$ the optimum under the limit $w/2$. The
# coverage $F$ of Ladder++ satisfies $\mathrm{OPT}' \le (10.22 + 12.86\,kT_w/M)\,F$.
# ```
#
# So the memory needed depends on the visits within one age limit, and not on how long the user stays. The idea is that no
# item of a pool expires for a while, and during that time the proof above applies to the pool.
#
# ```{prf:proof}
# If a pool opens at time $a$, its *life* is the interval $[a, a + w)$. None of its items grows too old during its life. Every
# item offered to it arrives before $a + w/2$, so $\mathrm{OPT}'$ can show such an item only during that life.
#
# Apply the proof of {prf:ref}`thm-ladder` to one pool $B$ and the visits in its life, which gain $F_B$ together.
# Let $\ell_t$ be the last pick of slate $t$, from whichever pool. The lemmas need only (G1) and (G2), which still hold. So
# the pool has a witness $W_B$ and thresholds $\theta_B(t)$ with
#
# $$
# \begin{aligned}
# & f(W_B \mid S) + \sum_t k \max(\ell_t, \theta_B(t)) \\
# & \qquad \le (4.61 + 6.43\,kT_w/M)\,F_B.
# \end{aligned}
# $$
#
# Add all the witnesses to $S$. By {prf:ref}`ladder-lem-missed`, an item of pool $B$ that $\mathrm{OPT}'$ shows at visit $t$
# then adds at most $\max(\ell_t, \theta_B(t))$. So $\mathrm{OPT}'$ is at most $F$ plus the left side above, summed over the pools.
# Pools open at least $w/2$ apart, so a visit lies in at most two lives, and $\sum_B F_B \le 2F$.
# ```
#
# ### A check of both theorems
#
# We draw small random streams with three visits, and keep each algorithm's lowest share of the optimum. In half of the streams
# $p$ falls steeply, as in the stream that defeats a small memory. The last row shows that Ladder++ can then get next to nothing,
# if the optimum has the whole limit.


# %%
def random_stream(rng, n=7):
    steep = rng.random() < 0.5
    p = 0.01 ** np.arange(n) if steep else rng.random(n)
    visits = np.bincount(rng.integers(n, size=3).tolist(), minlength=n)
    return s3mor.Stream(rng.random((n, 8)) < 0.3, p, visits)


def worst_share(algorithm, against):
    return min(
        s3mor.run(algorithm, stream).coverage / best
        for stream in streams
        if (best := s3mor.optimum(stream, 1, rules=against).coverage)
    )


rng = np.random.default_rng(0)
streams = [random_stream(rng) for _ in range(150)]
ban = s3mor.Rules(repeats=False)
both = s3mor.Rules(max_age=4, repeats=False)
half = s3mor.Rules(max_age=2, repeats=False)
small = s3mor.LadderPlusPlus(1, memory=1, rules=both)
trials = {  # the algorithm, the optimum's rules, and the guarantee
    "Storm, ban": (s3mor.Storm(1, max_visits=3, rules=ban), ban, 1 / 4),
    "Ladder++, ban": (s3mor.LadderPlusPlus(1, 3, rules=ban), ban, 1 / 12.04),
    "LMGreedy, both rules": (s3mor.LMGreedy(1, rules=both), both, 1 / 2),
    "Ladder++, half the limit": (small, half, 1 / (10.22 + 12.86 * 3)),
    "Ladder++, whole limit": (small, both, 0),
}
found = pd.DataFrame(
    [(worst_share(a, rules), least) for a, rules, least in trials.values()],
    index=list(trials),
    columns=["worst found", "guarantee"],
)
table(found, 3)

# %% tags=["remove-input"]
# Does the table say what the text does?
expect((found["worst found"] >= found.guarantee).all())
expect(found["worst found"]["Ladder++, whole limit"] < 0.02)

# %% [markdown]
# (reranking-proof)=
# ## The guarantee of the re-ranker
#
# We prove {prf:ref}`thm-reranker`. In this section, $w$ is the click weight. An item's *score* is $p_e (\sum_{c \in e} u_c + w)$.
#
# **Without feedback,** the objective is expected coverage plus $w$ times the sum of $p$, which is monotone and submodular. The re-ranker is greedy on it, so the proof of
# {prf:ref}`thm-lmgreedy` applies. That proof needs only that each optimal item was a candidate at its visit. For a ban on repeats, argue as in {prf:ref}`thm-no-repeats`.
#
# **With feedback,** we compare two runs.
#
# ```{prf:proof}
# First allow repeats. Run the re-ranker and the best policy side by side, and give each run its own clicks, so that the two runs are independent. Let $A$ be the topics that the re-ranker covers in the end, and let $R$ be its expected
# total. The best policy's total is at most $|A|$, plus a *surplus* for each item $e$ that it gets clicked: the number of topics of $e$ outside $A$, plus $w$.
#
# Suppose that the best policy shows $e$ at visit $t$. Its choice does not depend on the re-ranker's clicks. Given the re-ranker's past, a topic $c$ ends outside $A$ with probability
# at most $u_c$, taken after slate $t$ has been picked. The best policy gets its click on $e$ with probability $p_e$, whatever $A$ is.
# So the expected surplus of $e$ is at most its score at that moment. Scores only fall while a slate is picked.
#
# - If $e$ is in the re-ranker's slate $t$, that score is at most the one with which $e$ was picked. Charge $e$ to that pick.
# - Otherwise the slate is full, and each of its $k$ picks was preferred to $e$, so its score is at most that of any of them. Once the items of the first kind have been charged, charge it to a pick that is still free.
#
# The scores of a slate's picks add up to what the re-ranker expects to gain at that visit. So the expected surplus is at most $R$ in all. The expectation of $|A|$ is at most $R$ too,
# and so the best policy gets at most $2R$.
#
# Under a ban on repeats there is a third case: $e$ was no candidate, because the re-ranker had shown it before. Take each earlier visit $s$ in turn, and condition on the re-ranker's run before $s$.
# That past decides whether it picks $e$ at $s$. The best policy's run is independent of the re-ranker's whole run, and the item keeps its $p$ and its topics. So if $e$ is picked at $s$, its expected surplus is at most the
# score of that pick, and we charge it there. The best policy shows $e$ only once, so no pick is charged more than twice, and the best policy gets at most $3R$.
# ```
#
# So under a ban, this proof gives $1/3$ in place of $1/2$. We do not know whether the true ratio falls.
#
# ## Exercise
#
# **Unlimited memory** (pencil and paper). Let the pool of Ladder++ never fill up. Does it then show the same slates as LMGreedy?
#
# :::{dropdown} Solution
# Not always, since it refuses an item whose score is 0. Let $k = 1$ and every $p = 1$, and send $\{1, 2\}$, $\{3, 4\}$, $\{1, 2, 3\}$ and a visit.
# The first two items enter on rung 2. The third gains 3 alone, which is on rung 2 as well, and given $P(2)$ it gains 0. So Ladder++
# covers 2 topics, and LMGreedy covers 3.
# :::

# %% tags=["remove-cell"]
# The numbers in the solution
three = s3mor.Stream.from_triples(
    [({1, 2}, 1, 0), ({3, 4}, 1, 0), ({1, 2, 3}, 1, 1)]
)
pair = s3mor.LadderPlusPlus(1, memory=10), s3mor.LMGreedy(1)
expect([s3mor.run(a, three).coverage for a in pair] == [2, 3])
