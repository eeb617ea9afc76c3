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
# (open-problems)=
# # Open problems
#
# Neither the paper nor this book settles these four questions, and our search of the literature found no
# answer. The search was short, so make your own before you start: {ref}`related` is a place to begin.

# %% tags=["hide-input"]
# Imports
import numpy as np

import s3mor
from s3mor_book.notes import expect

# %% [markdown]
# ## What is the best ratio with a small memory?
#
# **Known.** A constant ratio needs memory of the order of $kT$ ({prf:ref}`thm-memory`), and no memory
# gets more than 1/2 ({prf:ref}`thm-half-random`). Here we count the items shown as held.
#
# | algorithm | told $T$ | told only $T'$ |
# |---|---|---|
# | Storm | $1/4$, with $kT$ items | $1/(4T')$, with $kT'$ |
# | Storm++, $\delta = 1$ | $1/8$, with about $kT^2/2$ | $1/8$, with about $kT'^2/2$ |
# | Ladder++ | over $1/13$, with $2kT$ | over $1/13$, with $2kT'$ |
#
# The randomized swaps of {cite:t}`chan2018online` reach 0.3178 under a partition matroid. We have not checked
# whether their memory is small and their output {prf:ref}`irrevocable <reductions-def-irrevocable>`.
#
# **Open.** Told $T$, how far above 1/4 can $O(kT)$ items get, with an answer at every visit? Told only $T'$,
# can $O(kT')$ items reach 1/4? Our {ref}`search for bad streams <guarantees-search>` will attack any candidate.
#
# ## How much does it help to see the clicks?
#
# **Known.** Not more than a constant factor. {cite:t}`asadpour2016maximizing` show that, under any matroid, the
# best policy that watches gets at most $\mathrm{e}/(\mathrm{e} - 1)$ times the best that does not. So every
# guarantee for expected coverage survives against an optimum that sees the clicks, times $1 - 1/\mathrm{e}$.
#
# With `feedback=True`, our {ref}`re-ranker <reranking>` does watch them, and gets half of the best policy that watches, or a third if repeats are banned. But it is handed its candidates.
#
# **Open.** Can a streaming algorithm with a small memory watch the clicks too, and avoid that loss? One click can
# make much of what it stored worthless.
#
# Here four stories wait for some visits, with $k = 1$. Both values are exact.


# %%
def watching(stream, visits, covered=frozenset()):
    if not visits:
        return len(covered)
    e = max(stream, key=lambda e: e.p * len(set(e.topics) - covered))
    hit = watching(stream, visits - 1, covered | set(e.topics))
    miss = watching(stream, visits - 1, covered)
    return e.p * hit + (1 - e.p) * miss


T = 8  # try 6
stream = s3mor.Stream(np.eye(4), p=[0.5] * 4, visits=[0, 0, 0, T])
greedy, blind = watching(stream, T), s3mor.optimum(stream, k=1).coverage
print(f"greedy that watches {greedy:.2f}, optimum that does not {blind:.2f}")

# %% tags=["remove-cell"]
# Watching helps, within the bound
expect(blind < greedy <= blind * np.e / (np.e - 1))

# %% [markdown]
# ## Can a small memory match the whole age limit?
#
# **Known.** {ref}`The appendix <rules-proofs>` shows that a deterministic algorithm with a constant ratio must hold every item
# that is young enough to show. But that argument needs gains of wildly different sizes. The appendix also
# gives Ladder++ a constant ratio, against the optimum for *half* the age limit.
#
# For one visit the problem is solved {cite:p}`epasto2017submodular,chen2016submodular`. Memory then needs to
# grow only with a power of the logarithm of the *spread*, the largest value of an item over the smallest.
#
# **Open.** Does that carry over to many visits, against the optimum for the whole limit? Each slate changes
# the gains of all that is stored.
#
# ## What if a repeat recovers with time?
#
# **Known.** In the paper, every showing has the same chance of a click. A plain ban on repeats
# {ref}`costs no guarantee <rules-proofs>`. {cite:t}`papadigenopoulos2021recurrent` study a case in between, in which
# a choice is blocked for some rounds, but for bandits and not for a stream.
#
# **Open.** Let a repeat be less likely to be clicked, and recover as time passes. What ratio can a small
# memory keep? Copies of an item are then no longer interchangeable, as our proofs assume.
#
# If you have an idea, {ref}`write it, check it and try to break it <own-algorithm>`.
