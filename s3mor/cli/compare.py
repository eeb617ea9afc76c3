"""The command ``s3mor compare``: each algorithm beside Likeliest, and which of them to use."""

import inspect
import re
from argparse import Namespace

import numpy as np
import pandas as pd

from s3mor.cli import files, inputs, runs, screen
from s3mor.experiments.comparing import gains
from s3mor.experiments.factories import EVERY
from s3mor.experiments.paired import interval
from s3mor.experiments.setting import Setting

RIVAL = "Likeliest"  # what a site does today, and so what the others are measured against
NEVER_ADVISED = ["Storm(T)", "Newest"]  # the first is told the future, and the second is a foil
ENOUGH = 0.9  # of the largest gain; memory decides among those that reach it
VISIBLE = 0.05  # per cent; a smaller change is printed as 0.0%
SUMMARY = ["share", "low", "high", "peak_items", "users", "note", "coverage", "gain", "gain_low"]
SUMMARY += ["gain_high", "expected_clicks", "click_change"]
KEY = {
    "coverage": "the expected number of topics in which a user clicks an item",
    "gain, change": "against Likeliest, which shows the likeliest clicks not yet shown",
    "share": "the coverage, out of an upper bound on the best that the rules allow",
    "held": "the most items in memory at once, counting those that were shown",
    "T, T′": "a user's number of visits, and a bound on it that is told in advance",
    "δ, M": "the step between Storm++'s guesses of T, and the size of a pool of items",
    "(2k)": "with a pool of only two slates",
}


def main(options: Namespace) -> None:
    """Say what was read, run every algorithm, print the means, advise, and save."""
    name, feed, users, facts, notes = inputs.read(options, options.max_visits)
    alone, k, age = isinstance(feed, inputs.OneUser), options.k, options.max_age
    visits = [int(feed.visits[feed.number(user)]) for user in users]
    settings = [runs.setting_for(count, options) for count in sorted(set(visits))]
    facts["Rules"] = f"{age.words}, and {'no repeats' if options.no_repeats else 'repeats allowed'}"
    facts["Setting"] = (
        f"k = {k:,}, T = {np.median(visits):,g}{'' if alone else ' at the median'}, "
        f"T′ = {options.max_visits or '2T'}, δ = {options.delta or 'T′/5 rounded up'}, "
        f"M = {options.memory or 'kT′'}"
    )
    screen.facts(facts, notes)
    if not alone and max(visits) > 500:
        screen.say(f"One user has {max(visits):,} visits, and will be slow. See --most-visits.")

    rows, slates = runs.measure(feed, users, options)
    summary, found = summarize(rows)
    advised = report(summary, found, settings, alone)
    if (left_out := len(users) - summary.users.max()) and not alone:
        who = screen.counted(user=left_out)
        screen.say("", f"The means leave out {who}: nothing could be covered, or a run stopped.")
    for text in _afterthoughts(feed, visits, settings[0]):
        screen.say("", text)

    about = files.about(1 if alone else "feed 1", name, notes, options) | {"advised": advised}
    about |= {"items": len(feed.items), "topics": len(feed.items.topic_names)}
    about["memory"] = options.memory
    if alone:
        about |= {key: getattr(settings[0], key) for key in ("visits", "max_visits", "delta")}
        rows = rows.drop(columns=["user", "visits", "max_visits", "delta"])
    else:
        logs, new_items = options.activity, feed.median_new_items(users)
        about |= {"activity": logs[0] if logs and len(logs) == 1 else logs, "users": len(users)}
        about["median_new_items"] = None if np.isnan(new_items) else new_items
        about["summary"] = files.records(summary.map(_rounded).reset_index())
    rules = {"max_age": age.saved, "repeats": not options.no_repeats}
    slates = slates.drop(columns=["user", "time"] if alone else "after")
    tables = {"table": rows.assign(**rules), "slates": slates.assign(**rules)}
    files.save(options, about | rules, found, RIVAL, **tables)


def summarize(rows: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return each algorithm's means and its gains, all over the same users so that they compare."""
    shares = rows.pivot(index="user", columns="algorithm", values="share").astype(float)
    shares = shares.dropna(axis=1, how="all").dropna()
    kept = rows[rows.user.isin(shares.index) & rows.algorithm.isin(shares.columns)]
    kept = kept.astype(dict.fromkeys(runs.RESULTS, float))
    summary = pd.DataFrame(index=pd.Index(rows.algorithm.unique(), name="algorithm"))
    summary = summary.join(kept.groupby("algorithm")[runs.RESULTS].mean())
    spread = interval(kept.set_index(["algorithm", "user"]).share, ["algorithm"])
    summary[["share", "low", "high"]] = spread.clip(0, 1)
    summary["users"] = len(shares) * summary.share.notna()
    notes = rows[rows.note != ""].groupby("algorithm").note.agg(["size", "first"])
    said = {name: f"for {n:,} of the users, {note}" for name, n, note in notes.itertuples()}
    summary["note"] = [said.get(name, "") for name in summary.index]

    as_backtest = {"algorithm": "policy", "coverage": "topics", "expected_clicks": "clicks"}
    found = (
        gains(kept.rename(columns=as_backtest), over=RIVAL)
        .replace(np.inf, np.nan)
        .dropna(subset=[("topics", "lead")])
    )
    summary[["gain", "gain_low", "gain_high"]] = found["topics"] / 100
    summary["click_change"] = found["clicks", "lead"] / 100
    return summary[SUMMARY], found


def report(
    summary: pd.DataFrame, found: pd.DataFrame, settings: list[Setting], alone: bool
) -> str | None:
    """Print the means and the advice, and return the name of the algorithm to use."""
    users, lines = summary.users.max(), []
    for name in sorted(summary.index[summary.users > 0], key=lambda name: name != RIVAL):
        row = summary.loc[name]
        coverage = screen.measured(row.coverage, found["topics"], name, users)
        clicks = screen.measured(row.expected_clicks, found["clicks"], name, users)[:2]
        lines.append([name, *coverage, *clicks, f"{row.share:.0%}", f"{row.peak_items:,.0f}"])
    reach = "95% interval" if users >= screen.ENOUGH_USERS else ""
    screen.table(f"algorithm,coverage,gain,{reach},clicks,change,share,held".split(","), lines)
    print()
    screen.facts(KEY, [f"{name}: {note}" for name, note in summary.note.items() if note])

    # An algorithm whose arguments differ by user was told each one's visits. No site knows those.
    measured = found.drop(NEVER_ADVISED, errors="ignore")
    told = [name for name in measured.index if len({python(name, s) for s in settings}) > 1]
    if (candidates := measured.drop(told)).empty:
        screen.say("", f"There is no advice, since {RIVAL} covered nothing, or runs did not end.")
        return None
    topics, clicks = candidates["topics"].lead, candidates["clicks"].lead
    clear = topics[screen.clear_gains(candidates["topics"], users) & (topics >= VISIBLE)]
    good = clear[clear >= ENOUGH * clear.max()].index
    name = min(good, key=lambda name: (summary.peak_items[name], -topics[name]), default=RIVAL)
    if not alone and users < screen.ENOUGH_USERS:
        screen.say("", screen.TOO_FEW)
        return name
    if name == RIVAL:
        chance = "" if alone else f", allowing for the {len(topics)} algorithms tried"
        screen.say("", f"Use {RIVAL}: no gain can be told from zero{chance}.")
    else:
        leanest = f"Of those with {ENOUGH:.0%} of the largest gain, it holds the fewest items."
        screen.say("", f"Use {name}. It gets {screen.trade(topics[name], clicks[name])}. {leanest}")
    print(f"\n{python(name, settings[0])}")
    if told:
        sized = "were sized by each user's own visits. To give all one size, use --max-visits."
        screen.say("", f"The advice leaves out {', '.join(told)}, which {sized}")
    return name


def python(name: str, setting: Setting) -> str:
    """Return the lines that make an algorithm: its repr, without the default arguments."""
    algorithm, rules = EVERY[name](setting), setting.rules
    call = repr(algorithm)
    for argument in inspect.signature(type(algorithm)).parameters.values():
        call = re.sub(re.escape(f", {argument.name}={argument.default!r}") + "(?=[,)])", "", call)
    if rules.forbids_anything:
        call = call.replace(repr(rules), "rules")
        return f"    rules = s3mor.{rules!r}\n    algorithm = s3mor.{call}"
    return f"    algorithm = s3mor.{call.replace(f', rules={rules!r}', '')}"


def _afterthoughts(feed: inputs.Feed, visits: list[int], setting: Setting) -> list[str]:
    """Return what may make the advice a poor guide."""
    said = [
        "If your site has a ranker, s3mor.Reranker is far cheaper than an algorithm for each user. "
        "To judge it on your log's real clicks, run s3mor backtest."
    ]
    if isinstance(feed, inputs.OneUser):
        return said
    if not feed.has_own_p:
        how = "estimated" if feed.click_model else "drawn at random"
        said.append(
            f"These gains are a model's. The click probabilities are {how}, at a level that we "
            "assume, and the gains change greatly with that level."
        )
    if visits.count(1) > len(visits) / 2:
        said.append("Most of these users have only one visit. For others, use --least-visits 5.")
    if not setting.rules.forbids_anything:
        said.append(
            "No rule was given, so items of any age were shown, again and again. If your site "
            "would not do that, give its rules, as in --max-age 24h --no-repeats."
        )
    return said


def _rounded(value: object) -> object:
    """Keep six decimals, or else six digits of a tiny number."""
    if not isinstance(value, float):
        return value
    return float(f"{value:.6g}") if 1e-12 < value < 1e-4 else round(value, 6)
