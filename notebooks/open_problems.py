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
# **Known.** A constant ratio needs memory of the order of $kT$ ({prf:ref}`thm-memory`), and no algorithm
# beats 1/2, even with randomization and unlimited memory ({prf:ref}`thm-half-random`). The table gives each ratio with the number of items held, those shown included.
#
# | algorithm | $T$ is known | only $T'$ is known |
# |---|---|---|
# | Storm | $1/4$, with $kT$ items | $1/(4T')$, with $kT'$ |
# | Storm++, $\delta = 1$ | $1/8$, with about $kT^2/2$ | $1/8$, with about $kT'^2/2$ |
# | Ladder++ | $1/12.04$, with $2kT$ | $1/12.04$, with $2kT'$ |
#
# The randomized swaps of {cite:t}`chan2018online` reach 0.3178 under a partition matroid. We have not checked
# whether their memory is small and their output {prf:ref}`irrevocable <reductions-def-irrevocable>`.
#
# **Open.** If $T$ is known, how far above 1/4 can an algorithm get that holds $O(kT)$ items, and answers at every visit? If only $T'$ is known,
# can it reach 1/4 with $O(kT')$ items? To try a candidate, let `s3mor.worst_case` {ref}`search for a bad stream <guarantees-search>`.
#
# ## How much does it help to see the clicks?
#
# **Known.** It helps by at most a constant factor. A policy is *adaptive* if it sees which items were clicked. {cite:t}`asadpour2016maximizing` show that, under any matroid, the
# best adaptive policy gets at most $\mathrm{e}/(\mathrm{e} - 1)$ times as much as the best non-adaptive one. So every
# guarantee for expected coverage also holds against the adaptive optimum, multiplied by $1 - 1/\mathrm{e}$.
#
# With `feedback=True`, our {ref}`re-ranker <reranking>` is adaptive, and gets half of the adaptive optimum. If repeats are banned, we can prove only a third, and do not know whether the true ratio falls.
# But the re-ranker is given its candidates at each visit, so it needs no memory for the stream.
#
# **Open.** Can a streaming algorithm with a small memory be adaptive too, and avoid the factor $1 - 1/\mathrm{e}$? One click can
# make much of what it stored worthless.
#
# In this example, four stories arrive before all the visits, and $k = 1$. Both values are exact.


# %%
def adaptive(stream, visits, covered=frozenset()):
    if not visits:
        return len(covered)
    e = max(stream, key=lambda e: e.p * len(set(e.topics) - covered))
    hit = adaptive(stream, visits - 1, covered | set(e.topics))
    miss = adaptive(stream, visits - 1, covered)
    return e.p * hit + (1 - e.p) * miss


T = 8  # try 6
stream = s3mor.Stream(np.eye(4), p=[0.5] * 4, visits=[0, 0, 0, T])
greedy, best = adaptive(stream, T), s3mor.optimum(stream, k=1).coverage
print(f"adaptive greedy {greedy:.2f}, non-adaptive optimum {best:.2f}")

# %% tags=["remove-cell"]
# Adaptivity helps, within the bound
expect(best < greedy <= best * np.e / (np.e - 1))

# %% [markdown]
# ## Can a small memory match the whole age limit?
#
# **Known.** {ref}`The appendix <rules-proofs>` shows that a deterministic algorithm with a constant ratio must hold every item
# that has not expired. But that argument needs gains that span many orders of magnitude. The appendix also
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
# **Known.** In the paper, every showing of an item has the same click probability. Under a ban on repeats,
# {ref}`the streaming algorithms keep their guarantees <rules-proofs>`. {cite:t}`papadigenopoulos2021recurrent` study a case in between, in which
# a choice is blocked for some rounds, but for bandits and not for a stream.
#
# **Open.** Let a repeat be less likely to be clicked, and recover as time passes. What ratio can a small
# memory keep? Copies of an item are then no longer interchangeable, as our proofs assume.
#
# If you have an idea, {ref}`write it, check it and try to break it <own-algorithm>`.
