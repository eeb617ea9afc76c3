"""The tour's films, its two tables and its figure."""

from collections.abc import Mapping

import matplotlib.pyplot as plt
import pandas as pd

from s3mor.data import movielens
from s3mor.plots.style import looks
from s3mor.replay import Result


def films_rated_by(user: int) -> pd.DataFrame:
    """Return a MovieLens user's films in order of release, with title, rating and set of genres."""
    ratings = movielens.ratings().dropna(subset="year")
    films = ratings[ratings.userId == user].sort_values(["year", "movieId"])
    if films.empty:
        first, last = ratings.userId.min(), ratings.userId.max()
        raise ValueError(f"MovieLens numbers its users from {first} to {last}, not {user!r}")
    genres = [set(listed.split("|")) - {"(no genres listed)"} for listed in films.genres]
    return films.assign(genres=genres)[["title", "rating", "genres"]]


def slates_by_title(result: Result, films: pd.DataFrame) -> pd.DataFrame:
    """Return the films shown at each visit, and the coverage after it."""
    titles = ["; ".join(films.title.iloc[slate]) for slate in result.slates]
    visits = range(1, len(titles) + 1)
    return pd.DataFrame(
        {"visit": visits, "slate": titles, "coverage so far": result.coverage_by_visit}
    )


def scores(results: Mapping[str, Result]) -> pd.DataFrame:
    """Return each algorithm's coverage, its expected clicks, and the most items that it held."""
    rows = {name: (r.coverage, r.expected_clicks, r.peak_items) for name, r in results.items()}
    return pd.DataFrame.from_dict(rows, "index", columns=["coverage", "clicks", "items held"])


def draw_coverage(feeds: Mapping[str, Mapping[str, Result]]) -> None:
    """Draw a panel for each feed, with a bar for each algorithm's coverage."""
    figure, panels = plt.subplots(1, len(feeds), figsize=(5.6, 3.1), sharex=True, sharey=True)
    for axes, (feed, results) in zip(panels, feeds.items(), strict=True):
        coverage = scores(results).coverage
        palette, _ = looks(results)
        colours = [palette[name] for name in results]
        axes.bar_label(axes.barh(coverage.index, coverage, color=colours), fmt="%.1f", padding=3)
        axes.set(title=feed, xticks=[], ylim=(len(results) - 0.4, -0.6))
        axes.margins(x=0.25)
        axes.grid(visible=False)
    figure.supxlabel("genres covered, in expectation", size="medium")
