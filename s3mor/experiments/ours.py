"""Our own experiments: on the paper's claims, on real users, and on our own algorithms."""

from collections.abc import Iterator, Mapping
from datetime import timedelta
from functools import partial
from itertools import product
from typing import Any

from s3mor.data import Feed
from s3mor.experiments.experiment import Experiment, Study
from s3mor.experiments.factories import EVERY, REMINDED, REPAIRED, TWO_SLATES, named
from s3mor.experiments.outliers import Trimmed, WithOutliers
from s3mor.experiments.paper import BASELINES, BY_K, BY_VISITS, LOOSE, PAPER, STORMS, TIGHT
from s3mor.experiments.scenarios import (
    FOLLOWED,
    ForecastBound,
    Levelled,
    Repeated,
    Replayed,
    UpToLastVisit,
    early_visits,
)
from s3mor.experiments.setting import Setting
from s3mor.experiments.variants import Blind


def _readers(feed: Feed, least: int, most: int | None = None) -> list[Any]:
    return feed.sample(len(feed.users), least, most)


def _with_a_history(feed: Feed) -> Iterator[Any]:
    """Choose users by their visits in the first half of the feed: a site would know no more."""
    return (user for user in _readers(feed, 5) if 5 <= early_visits(feed, user) <= FOLLOWED)


AS_PROVED = Setting(k=10, visits=10, slack=10, delta=10, exact=True)
LENGTHS = [110, 1_100, 11_000, 110_000, 1_100_000]  # ten visits cut a stream into eleven stretches
AT_SCALE = LOOSE.vary(k=[5, 10, 20]) + TIGHT.vary(visits=[10, 30])
FIGURE_4A = Setting(k=5, slack=60).vary(delta=[3, 30])
PROTOCOLS = [
    Replayed(*choice)
    for choice in product(
        ["true order", "shuffled"], ["true visits", "random visits"], ["estimated", "uniform"]
    )
]
TRUE_TIME = [UpToLastVisit(clicks) for clicks in ("estimated", "uniform")]
# How old a story may be on each site. Most of its real clicks are on younger ones.
AGE_LIMITS = {
    "globo": timedelta(hours=24),
    "travel": timedelta(days=7),
    "movielens": timedelta(365),
}
SITE, NO_REPEATS = AS_PROVED.vary(max_age=[timedelta(hours=24), None], repeats=[False])
GROUPS = {"few": lambda feed: _readers(feed, 5, 10), "many": lambda feed: _readers(feed, 20)}


def _of_a_site(group: str, feed: Feed) -> list[Any]:
    """Return a group's users. MovieLens is no site, so it gives only three.

    They are there because MovieLens needs no download, so their stored rows can always be checked.
    """
    return GROUPS[group](feed)[: 3 if feed.name == "movielens" else None]


def _under_a_sites_rules(group: str) -> Study:
    """Run under an age limit with a ban on repeats, and under the ban alone.

    With an age limit Ladder++ keeps up to three pools of M items, so the shortlist gets 3M too.
    """
    return Study(
        [SITE],
        named("LMGreedy", "Storm(T′)", "Storm++", *BASELINES, "Ladder++", "Shortlist", "Likeliest"),
        own_settings={
            **dict.fromkeys(["Storm++", "Sieve++"], (SITE, NO_REPEATS)),
            "Ladder++": SITE.vary(memory=[20]),
            "Shortlist": SITE.vary(memory=[30, 60]),
        },
        scenarios=TRUE_TIME,
        readers=partial(_of_a_site, group),
        age_limits=AGE_LIMITS,
    )


EXPERIMENTS: Mapping[str, Experiment] = {
    # Claim 7: δ and ΔT change, while k and T stay as they are
    "ablation": Experiment(
        LOOSE.vary(visits=[5, 15], slack=[45, 10], delta=[25, 10]), named(*STORMS)
    ),
    # The Storms with more memory and with less, against a coarse Sieve++
    "memory": Study(
        [TIGHT],
        named(*STORMS, "Sieve++"),
        own_settings={
            "Storm(T′)": TIGHT.vary(slack=[0, 5, 10, 30, 70]),
            "Storm++": TIGHT.vary(delta=[20, 10, 5, 2, 1]),
            "Sieve++": TIGHT.vary(epsilon=[0.9]),
        },
        stand_ins=False,
    ),
    # The map: how far the best items stand out, against how many items arrive between visits
    "outliers": Study(
        [TIGHT],
        {**named("Storm++", "Sieve++"), **REMINDED},
        scenarios=[WithOutliers(*point) for point in product(LENGTHS, [0, 16, 32, 64, 128])],
        only=["amazon-stand-in"],
        users=20,
    ),
    # The whole stand-in, with outliers picked to match its coverage in Figure 4a
    "outliers-amazon": Study(
        AT_SCALE,
        named(*STORMS, "Sieve++"),
        own_settings=dict.fromkeys(["Storm++", "Sieve++"], AT_SCALE + FIGURE_4A),
        scenarios=[WithOutliers(1_117_006, topics) for topics in (0, 30)],
        only=["amazon-stand-in"],
        users=20,
    ),
    # Real catalogues, with and without their richest items
    "outliers-real": Study(
        TIGHT.vary(visits=[5, 10, 30]),
        named("Storm++", "Sieve++"),
        scenarios=[Trimmed(0), Trimmed(200)],
        only=["movielens", "reuters", "bibtex"],
    ),
    # Two changes to Storm++, with the skip and as proved
    "repairs": Experiment(
        BY_K + BY_VISITS,
        {**named("LMGreedy", "Sieve++", "Ladder++", "Shortlist", "Storm++"), **REPAIRED},
        own_settings=dict.fromkeys(
            ["Storm++", *REPAIRED],
            [both for s in BY_K + BY_VISITS for both in s.vary(exact=[False, True])],
        ),
        users=10,
        stand_ins=False,
    ),
    # A baseline that ignores what was shown
    "blind": Study(
        [TIGHT],
        {**named("Storm++", "Sieve++"), "Sieve++, blind": lambda s: Blind(EVERY["Sieve++"](s))},
        stand_ins=False,
    ),
    # Each story comes several times, as from a wire service
    "repeats": Study(
        [AS_PROVED],
        named("LMGreedy", *TWO_SLATES),
        scenarios=[Repeated(*pair) for pair in product([1, 3, 10, 30, 100], [0.2, 0.5, 0.95])],
        only=["movielens", "reuters"],
        users=20,
    ),
    # Real users, in true time and under the paper's protocol
    **{
        f"readers-{group}": Study(
            [AS_PROVED],
            {**named("Storm++", "Sieve++"), **REMINDED},
            scenarios=PROTOCOLS,
            readers=who,
        )
        for group, who in GROUPS.items()
    },
    # The same users under a site's rules
    **{f"site-{group}": _under_a_sites_rules(group) for group in GROUPS},
    # The gain over Likeliest that the click model predicts, at other levels of p
    "level": Study(
        [SITE],
        named("LMGreedy", "Likeliest"),
        scenarios=[Levelled("estimated", top_p) for top_p in (0.05, 0.2, 0.5, 1.0)],
        readers=partial(_of_a_site, "few"),
        age_limits=AGE_LIMITS,
    ),
    # T′ from the first half of a feed, for the second
    "history": Study(
        [AS_PROVED],
        named("LMGreedy"),
        scenarios=[ForecastBound(margin) for margin in (1, 2, 4)],
        readers=_with_a_history,
        users=100,
    ),
    # How near each algorithm comes to an upper bound on the optimum
    "upper-bound": Study(
        BY_K + BY_VISITS,
        named(*PAPER, "Ladder++", "Shortlist", "Ladder++ (2k)"),
        users=10,
        stand_ins=False,
        upper_bound=True,
    ),
}
