"""The command ``s3mor backtest``: what re-ranking gains, whether p was calibrated, and advice."""

import sys
from argparse import Namespace

import pandas as pd

from s3mor.cli import files, inputs, screen
from s3mor.cli.options import WrongOption
from s3mor.data import Feed
from s3mor.experiments.backtesting import RERANKERS, TOP_K, backtest, default_candidates
from s3mor.experiments.candidates import WINDOW
from s3mor.experiments.comparing import gains

CALIBRATED = 1.25  # the most by which predicted clicks may differ from real ones, as a factor
CAVEAT = "This assumes that users would click the same items, so confirm it by A/B test."


def main(options: Namespace) -> None:
    """Replay a sample of the users to the default policies, and then save what was asked for."""
    name, feed, users, facts, notes = inputs.read(options)
    k, age, window = options.k, options.max_age, options.window
    if feed.actions.impressions and (age.limit or window):
        raise WrongOption("--max-age and --window are not for a log of impressions")
    screen.facts(facts | {"Slates": _slates(feed, options)}, notes)

    bar = sys.stderr.isatty()
    rows = backtest(feed, k, max_age=age.limit, users=users, window=window, progress=bar)
    found = gains(rows)
    advised = report(rows, found, k, feed.has_own_p)
    about = files.about("backtest 1", name, notes, options)
    about |= {"users": len(users), "advised": advised, "window": window}
    files.save(options, about, found, "the top k", table=rows.round(6))


def _slates(feed: Feed, options: Namespace) -> str:
    """Say where the candidates and their p come from."""
    offer = f"({options.max_age.words}, and no repeats)"
    p = f"the share of the last {options.window or WINDOW:,} visits that clicked the item"
    if options.max_age.limit and not options.window:
        p += ", leaving out those older than a third of the age limit"
    if feed.actions.impressions:
        offer, p = "that the site showed in the visit", "an item's click rate until then"
    if feed.has_own_p:
        p = "that of the items' table"
    k = options.k
    return f"k = {k:,} of the {default_candidates(k):,} likeliest items {offer}. p is {p}"


def report(rows: pd.DataFrame, found: pd.DataFrame, k: int, own_p: bool) -> str | None:
    """Print what the rows show, and return the policy to use, if they can tell."""
    means = rows.groupby("policy", sort=False)[["topics", "clicks", "predicted_clicks"]].mean()
    top, users = means.loc[TOP_K], rows.user.nunique()
    if not top.topics:
        screen.say("", "There is no advice, since no item with a topic was clicked in the top k.")
        screen.say("Check the times, the topics and --max-age, or try more users.")
        return None
    lines = [[policy] for policy in means.index]
    for line in lines:
        for column in "topics", "clicks":
            line += screen.measured(means[column][line[0]], found[column], line[0], users)
    head = "means for a user,topics,gain,95% interval,clicks,change,95% interval"
    screen.table(head.split(","), lines)

    counts = f"it gave the top k {top.predicted_clicks:.3g} clicks, and they got {top.clicks:.3g}"
    if 1 / CALIBRATED <= top.predicted_clicks / top.clicks <= CALIBRATED:
        screen.say("", f"p was roughly calibrated: {counts}.")
    else:
        remedy = "" if own_p else " To use your ranker's estimates, give the items a column p."
        screen.say("", f"p was not calibrated: {counts}.{remedy}")
    if users < screen.ENOUGH_USERS:
        screen.say(screen.TOO_FEW)
        return None
    return _advise(found, users, k)


def _advise(found: pd.DataFrame, users: int, k: int) -> str:
    """Of the clear gains in topics, choose the one that most exceeds its loss of clicks."""
    topics, clicks = found["topics"].lead, found["clicks"].lead
    balance = (topics + clicks)[screen.clear_gains(found["topics"], users)]
    if balance.empty:
        chance = f"allowing for the {len(found)} policies tried"
        screen.say(f"Keep the top k by p: no gain can be told from zero, {chance}.", CAVEAT)
        return TOP_K
    policy = str(balance.idxmax())
    use = "Use"
    if balance[policy] <= 0:
        use = "Each clear gain in topics costs a larger share of clicks. If it is worth that, use"
    screen.say(f"{use} {policy}. It gets {screen.trade(topics[policy], clicks[policy])}.")
    weight, feedback = RERANKERS[policy]
    arguments = f"k={k}, click_weight={weight:g}" + (", feedback=True" if feedback else "")
    print(f"\n    reranker = s3mor.Reranker({arguments})")
    if feedback:
        print("    # and at each click: reranker.record_click(id, topics)")
    screen.say("", CAVEAT)
    return policy
