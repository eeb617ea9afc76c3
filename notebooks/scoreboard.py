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
# (scoreboard)=
# # The scoreboard
#
# The paper draws twenty claims from its experiments. This chapter states each in our words, and judges it on our real data sets.
# It judges the paper's own algorithms, run as the paper describes them.
#
# We could not get the authors' code, and we lack most of their data. So "fails" means that a claim did not carry over to our data,
# and not that the paper misreports its runs. We changed some of our rules after seeing the results, and {ref}`say which <scoreboard-rules>`.

# %% tags=["hide-cell", "setup"]
# Imports, and the stored rows
from collections import Counter
from itertools import product
from math import inf

import pandas as pd

from s3mor.data import real_sets
from s3mor.experiments import load_rows
from s3mor.experiments.paired import (
    by_algorithm,
    highest,
    interval,
    lowest,
    percent,
    shares,
)
from s3mor.experiments.paper import BASELINES, PAPER, STORMS
from s3mor.plots import say, table, use_style
from s3mor_book import scoreboard as show
from s3mor_book.notes import expect
from s3mor_book.prose import span, titled

use_style()
RECOMPUTE = False  # True recomputes every user, which takes some minutes
names = ["k", "visits", "ablation", "delta", "slack", "calls", "timings"]
rows = {name: load_rows(name, recompute=RECOMPUTE) for name in names}

# %% tags=["hide-cell", "setup"]
# The rules for a verdict, with the thresholds that you can change
close = 5  # try 10
much = 3  # try 2
comparable = 10

MORE, LESS, MUCH_LESS = (100, inf), (-inf, 100), (-inf, 100 / much)
CLOSE, SLIGHTLY_MORE = (100 - close, 100 + close), (100, 100 + close)
COMPARABLE = (100 / comparable, 100 * comparable)
LINEAR = (-15, 15)


def check(values, least, most):
    """One check for each data set, setting and algorithm."""
    checks = interval(values, [n for n in values.index.names if n != "user"])
    checks["for"] = (least < checks.low) & (checks.high < most)
    checks["against"] = (checks.high < least) | (most < checks.low)
    return checks.reset_index().assign(least=least, most=most)


def holds(checks, exceptions):
    enough = checks["for"].sum() >= 0.75 * len(checks)
    return enough and (exceptions or not checks["against"].any())


def verdict_of_test(checks, exceptions=False):
    if checks.empty:
        return "untested"
    if holds(checks, exceptions):
        return "holds"
    somewhere = any(
        holds(own, exceptions) for _, own in checks.groupby("dataset")
    )
    outvoted = checks["against"].sum() > checks["for"].sum()
    return "fails" if outvoted and not somewhere else "mixed"


def verdict_of_claim(of_its_tests):
    if len(set(of_its_tests)) == 1:
        return of_its_tests[0]
    if "fails" in of_its_tests and "holds" not in of_its_tests:
        return "fails"
    return "mixed"


# %% tags=["hide-cell", "setup"]
# The tests of each claim
def runs(experiment, column="coverage"):
    """A column for each algorithm, a row for each set, setting and user."""
    return by_algorithm(rows[experiment], column)


def ratio(values, ours, theirs):
    """Each of our columns, in per cent of each of theirs."""
    pairs = product(ours, theirs)
    each = {(a, b): percent(values[a], values[b]) for a, b in pairs}
    return pd.concat(each, names=["ours", "theirs"])


def along(values, x, algorithms):
    """A column for each value of x."""
    return values[algorithms].stack().unstack(x)


tests = {}
EXACT, BOUND, PLUS = STORMS

# The headline
by_k, by_visits = runs("k"), runs("visits")
both = pd.concat([by_k, by_visits], keys=["k", "T"], names=["experiment"])
for n, each in (19, both), (3, by_k):
    tests[n] = {
        f"each Storm's coverage against that of {b}": (
            ratio(each, STORMS, [b]),
            MORE,
        )
        for b in BASELINES
    }

# The ranking
next_best = percent(by_k["LMGreedy"], highest(by_k[PAPER[1:]]))
tests[1] = {"LMGreedy's coverage against the next best": (next_best, MORE)}
tests[2] = {
    f"the coverage of {a} against that of {b}": (
        percent(by_k[a], by_k[b]),
        MORE,
    )
    for a, b in [(EXACT, PLUS), (PLUS, BOUND)]
}
rcv1 = by_k.query("dataset in ['rcv1', 'rcv1-stand-in']")
level = percent(rcv1["Preemption"], rcv1[BOUND])
tests[4] = {"Preemption's coverage against that of Storm(T′)": (level, CLOSE)}
best = percent(by_visits[PLUS], highest(by_visits[[EXACT, BOUND]]))
tests[5] = {
    "the coverage of Storm++ against the best other Storm": (
        best,
        SLIGHTLY_MORE,
    )
}
level = ratio(by_visits, [BOUND], [EXACT])
tests[6] = {
    "the coverage of Storm(T′) against that of Storm(T)": (level, CLOSE)
}

# The parameters
lead = ratio(runs("ablation"), [PLUS], [EXACT]).unstack(["delta", "slack"])
gained = lead[10, 10] - lead[25, 45]
tests[7] = {"how much the lead of Storm++ grows": (gained, (0, inf))}
by_delta = along(runs("delta"), "delta", [PLUS])
coarser = ratio(by_delta, [30], [3])
tests[8] = {"its coverage at δ = 30 against that at δ = 3": (coarser, LESS)}
by_slack = along(runs("slack"), "slack", [BOUND])
looser = ratio(by_slack, [100], [10])
tests[9] = {"its coverage at ΔT = 100 against that at ΔT = 10": (looser, LESS)}


# Oracle calls
def grow_linearly(calls, x, first, middle, last):
    rise = calls[last] - calls[first]
    on_the_line = calls[first] + rise * (middle - first) / (last - first)
    off = percent(calls[middle] - on_the_line, rise)
    growth = ratio(calls, [last], [first])
    return {
        f"their calls at {x} = {last} against those at {x} = {first}": (
            growth,
            MORE,
        ),
        f"how far the calls at {x} = {middle} lie from a straight line, as a share of the whole rise": (
            off,
            LINEAR,
        ),
    }


def grow_slowly(calls, x, first, last, steep):
    rise = calls.xs(last, level=x) - calls.xs(first, level=x)
    rise["steep"] = lowest(rise[steep])
    flat = [name for name in PAPER if name not in {*steep, PLUS}]
    share = ratio(rise, flat, ["steep"])
    others = f"{', '.join(steep[:-1])} and {steep[-1]}"
    what = f"the rise in their calls, against the smallest rise among {others}"
    return {what: (share, MUCH_LESS)}


calls_k, calls_t = runs("k", "oracle_calls"), runs("calls", "oracle_calls")
tests[11] = grow_linearly(along(calls_k, "k", [BOUND, PLUS]), "k", 1, 10, 20)
tests[12] = grow_slowly(calls_k, "k", 1, 20, [BOUND, PLUS])
steep = [EXACT, BOUND, "LMGreedy"]
tests[13] = grow_linearly(along(calls_t, "visits", steep), "T", 3, 18, 30)
tests[14] = grow_slowly(calls_t, "visits", 3, 30, steep)
peak = ratio(along(calls_t, "visits", [PLUS]), [6], [3, 30])
tests[15] = {
    "its calls at T = 6 against those at T = 3 and at T = 30": (peak, MORE)
}

# Memory and time, on the long streams
lengths = rows["visits"].groupby("dataset").peak_items.max()
long = f"dataset in {list(lengths.index[lengths > 100_000])} and visits == 10"
held = runs("visits", "peak_items").query(long)
seconds = runs("timings", "seconds").query(long)
wait = runs("visits", "response_calls").query(long)
tests[16] = {
    "the items that each Storm holds against LMGreedy's": (
        ratio(held, STORMS, ["LMGreedy"]),
        MUCH_LESS,
    )
}
tests[17] = {
    "the items that each Storm holds against each baseline's": (
        ratio(held, STORMS, BASELINES),
        COMPARABLE,
    )
}
the_rest = ["LMGreedy", PLUS, *BASELINES]
tests[18] = {
    f"their seconds against those of {rival}": (
        ratio(seconds, [EXACT, BOUND], [rival]),
        MUCH_LESS,
    )
    for rival in the_rest
}
tests[20] = {
    "each Storm's calls at a visit against LMGreedy's": (
        ratio(wait, STORMS, ["LMGreedy"]),
        MUCH_LESS,
    )
}

# %% tags=["hide-cell", "setup"]
# The verdicts
verdicts, evidence = {10: "proved"}, {10: ""}
for n, its_tests in tests.items():
    generally = n == 3  # the paper itself allows exceptions to this claim
    on_real, on_stand_ins, lines = [], [], []
    for part, (values, limits) in its_tests.items():
        checks = check(values, *limits).assign(part=part)
        is_real = checks.dataset.isin(real_sets(checks.dataset))
        real = checks[is_real]
        on_real.append(verdict_of_test(real, generally))
        on_stand_ins.append(verdict_of_test(checks[~is_real], generally))
        if len(real):
            each = {
                name: verdict_of_test(own, generally)
                for name, own in real.groupby("dataset")
            }
            lines.append(show.evidence(real, on_real[-1], each))
    verdicts[n] = verdict_of_claim(on_real)
    generated = verdict_of_claim(on_stand_ins)
    if generated not in (verdicts[n], "untested"):
        lines.append(f"On the stand-ins the verdict would be: {generated}.")
    evidence[n] = "\n\n".join(lines)

# %% tags=["remove-input"]
# The tally
count = Counter(verdicts.values())
main = {"holds": "holds", "mixed": "holds in part"}.get(
    verdicts[19], "does not hold"
)
show.show_tally(
    f"Of the paper's twenty claims, {count['holds']} hold on our real data, and {count['mixed']} hold in part. "
    f"Of the rest, {count['fails']} fail, and the others are a theorem or untested. The main claim {main}."
)

# %% [markdown]
# What the paper says about memory and oracle calls carries over. Its main claim is that the Storms consistently beat the two baselines, Sieve++ and Preemption.
# On our data that depends on the catalogue, and Sieve++ wins more often than it loses.
#
# {ref}`who-wins` finds a likely cause. A few items far better than the rest favour the Storms, and none of our large sets has any.
# That chapter also makes two small changes to Storm++, after which it does beat Sieve++. They play no part in the verdicts here.

# %% mystnb={"figure": {"caption": "A win and a loss for Storm++, at the setting of the paper's Figure 3. Of our real catalogues, these are its best and its worst against Sieve++. The bands are 95% intervals over 50 users.", "name": "fig-headline", "width": "620px"}, "image": {"alt": "Two panels of coverage, in per cent of LMGreedy's, against the number of visits. On Reuters, Storm++ is above Sieve++ from ten visits on. On Delicious, Sieve++ is well above Storm++ throughout."}} tags=["hide-input"]
# The best and the worst real catalogue for Storm++
share = shares(rows["visits"])
share = interval(share, ["algorithm", "dataset", "visits"])
margin = share["mean"][PLUS] - share["mean"]["Sieve++"]
margin = margin.groupby("dataset").mean()[real_sets(rows["visits"].dataset)]
ends = [margin.idxmax(), margin.idxmin()]
show.draw_win_and_loss(share, ends)

# %% tags=["remove-input", "hide-output"]
# The numbers behind the figure
expect(ends == ["reuters", "delicious"])
drawn = share["mean"].unstack("algorithm").loc[ends, [PLUS, "Sieve++"]]
table(titled(drawn), 0)

# %% [markdown]
# ## The twenty claims
#
# Open a claim to see its evidence on each data set, and a link to its figure. There ✓ marks a set on which the test holds, ✗ one on which it fails, and ~ one on which it is mixed.
# A *check* is one comparison, on one data set at one setting.
# In the paper's experiments, Storm(T) knows the number of visits, and Storm(T′) knows only an upper bound on it.

# %% tags=["remove-input"]
# The table
flat = along(calls_k, "k", [EXACT, *BASELINES])
growth = ratio(flat, [20], [5]).groupby(["dataset", "algorithm"]).mean() / 100
clock = ratio(
    runs("timings", "response_seconds").query(long), STORMS, ["LMGreedy"]
)
clock = clock.groupby(["dataset", "ours"]).mean()
quick = ratio(seconds, [EXACT, BOUND], the_rest)
quick = quick.groupby(["dataset", "ours", "theirs"]).mean()
first = (quick < 100).groupby("dataset").all()
narrow = next_best.xs(1, level="k").groupby("dataset").mean() - 100
narrow = narrow[real_sets(narrow.index)]
single = by_k.xs(1, level="k").groupby("dataset").mean().loc[narrow.index]
single = single[PLUS] > single["Sieve++"]

# For each claim: its words, the verdict that our remark assumes, and the remark.
words = {
    "The headline of the experiments": {
        19: (
            "The Storms consistently beat the baselines.",
            "fails",
            "Sieve++ is usually ahead of all three Storms, and {ref}`who-wins` finds a likely cause. "
            f"At k = 1, Storm++ does lead it on {single.sum()} of the {len(single)} sets. "
            "Storm++ also often leads on {ref}`real users' visits <real-readers>`, of which the paper claims nothing.",
        ),
        3: (
            "Over the budgets k, the Storms generally beat the baselines.",
            "fails",
            "This is claim 19 again, with exceptions allowed. Sieve++ still wins far more often than it loses.",
        ),
    },
    "The ranking": {
        1: (
            "LMGreedy covers the most, on every data set and at every budget.",
            "holds",
            f"Its lead can be small. At k = 1 it is {span(narrow, 1)}%, depending on the set.",
        ),
        2: (
            "With a loose bound on the visits, Storm(T) beats Storm++, which beats Storm(T′).",
            "mixed",
            "Storm++ does beat Storm(T′). Storm(T) leads only with large budgets, and only on some sets.",
        ),
        4: (
            "On RCV1, Preemption is close to Storm(T′).",
            "untested",
            "We lack RCV1, and a stand-in cannot settle a claim about one data set.",
        ),
        5: (
            "With a tight bound, Storm++ is slightly the best of the Storms.",
            "mixed",
            "It is always near the best, but on some sets a plain Storm is slightly ahead.",
        ),
        6: (
            "With a tight bound, Storm(T′) is close to Storm(T).",
            "mixed",
            "Where they are not close, Storm(T′) is the one ahead.",
        ),
    },
    "The parameters": {
        7: (
            "Storm++ overtakes Storm(T) because the bound is tighter and the guesses are finer.",
            "mixed",
            "We hold k and T fixed, and change δ from 25 to 10 and ΔT from 45 to 10. That helps Storm++ on some sets, and hurts it on others.",
        ),
        8: (
            "Storm++ covers less as its guesses get coarser.",
            "holds",
            "It loses a few per cent on every set.",
        ),
        9: (
            "Storm(T′) covers less as the bound gets looser.",
            "mixed",
            "On some sets it covers more, since spare sets give each visit more to choose from.",
        ),
        10: (
            "In theory, a looser bound does not affect Storm++.",
            "proved",
            "Its guarantee, {prf:ref}`thm-stormplusplus`, has no ΔT in it. The paper claims nothing about its measured coverage.",
        ),
    },
    "Oracle calls": {
        11: (
            "The calls of Storm(T′) and Storm++ grow linearly with the budget.",
            "holds",
            "We compare k = 1, 10 and 20.",
        ),
        12: (
            "The calls of the other four stay relatively stable.",
            "holds",
            f"They rise little, compared with those of Storm(T′) and Storm++. But from k = 5 to 20, those of Storm(T) and the baselines do grow {span(growth, 1)}-fold.",
        ),
        13: (
            "The calls of Storm(T), Storm(T′) and LMGreedy grow linearly with the visits.",
            "holds",
            "We compare T = 3, 18 and 30.",
        ),
        14: (
            "The baselines' calls grow much more slowly with the visits.",
            "holds",
            "A baseline has one slate to prepare, whatever T is.",
        ),
        15: (
            "The calls of Storm++ rise, and then fall, with the visits.",
            "holds",
            "They peak when it adds a third guess, as the paper explains.",
        ),
    },
    "Memory and time": {
        16: (
            "The Storms need much less memory than LMGreedy.",
            "holds",
            "They hold hundreds of items, and LMGreedy holds the whole stream.",
        ),
        17: (
            "Their memory is comparable to that of the baselines.",
            "holds",
            "We count the items held.",
        ),
        18: (
            "Storm(T) and Storm(T′) are significantly faster than the rest.",
            None,
            f"They are the two fastest on {first.sum()} of the {len(first)} long sets, stand-ins included, and our test asks for a factor of {much}. "
            "Seconds depend on the program, so this verdict says as much about our code as about the algorithms. "
            "Each of our swaps takes some microseconds of Python. With the compiled Storm of version 0.1.0, the same test gave the verdict mixed.",
        ),
        20: (
            "The Storms have a significantly better response time than LMGreedy.",
            "holds",
            "The paper defines response time in oracle calls, and so does our test. "
            + (
                f"In seconds, a Storm takes {span(clock)}% of LMGreedy's time."
                if len(clock)
                else ""
            ),
        ),
    },
}
places = {
    "{ref}`The paper's Figure 2, on our data <figure-2>`": [1, 2, 3, 4],
    "{ref}`The paper's Figure 3, on our data <figure-3>`": [5, 6, 7, 19],
    "{ref}`The paper's Figure 4, on our data <figure-4>`": range(8, 16),
    "{ref}`The paper's Table 2, on our data <table-2>`": [16, 17, 18],
    "{ref}`The response time of each algorithm <complexity>`": [20],
}
link = {n: place for place, numbers in places.items() for n in numbers}
groups = {}
for heading, claims in words.items():
    groups[heading] = []
    for n, (says, assumed, remark) in claims.items():
        as_assumed = assumed in (None, verdicts[n])
        expect(as_assumed, f"Claim {n} has a new verdict.")
        remark = remark if as_assumed else ""
        groups[heading].append(
            show.claim(verdicts[n], n, says, remark, link[n], evidence[n])
        )
show.claim_table(groups)

# %% [markdown]
# (scoreboard-rules)=
# ## How a claim is judged
#
# A claim has one *test* or several. A test takes one number in per cent of another, and names the range in which the claim puts it.
# Each word of the paper has one threshold.

# %% tags=["remove-input"]
# The thresholds
say(f"""
| the paper's word | what we ask |
|:--|:--|
| close, slightly | within {close}% |
| much, significantly, relatively stable | by a factor of {much} |
| comparable, of memory | within a factor of {comparable}; the paper uses the word for an even wider gap |
| linearly | the middle point is off the line by under {LINEAR[1]}% of the whole rise |
""")

# %% [markdown]
# Each data set, setting and algorithm gives one *check* of a test. The check is for the claim if its 95% interval over the users lies inside the range, and against
# it if the interval lies outside. The intervals allow for the choice of users, but not for the choice of data sets.
#
# - A test **holds** if three quarters of its checks are for it, and none is against. Claim 3 says "generally", so it may have some against.
# - A test **fails** if more checks are against it than for it, and it holds on no single data set.
# - A claim holds if all its tests hold. It fails if one test fails and none holds. Anything else is **mixed**.
#
# The paper measures memory and time on Amazon, so we judge claims 16, 17, 18 and 20 on sets of over 100,000 items.
#
# **What we changed after the runs.** Our first tests of claims 4, 7, 10, 12, 17, 18 and 20 demanded more than the paper says, and those claims did not pass them.
# We rewrote the tests to follow the paper's words, and chose the long sets for memory and time. Later we gave each word one threshold, which took the verdict "holds" from claim 18.
# We also stopped saying "fails" of a claim that holds on some data set, which moved claims 7 and 9 to "mixed". The test of the headline was written before the runs,
# though a prototype had already put that claim in doubt.
