"""Readers for the book's feeds."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from s3mor.data import movielens
from s3mor.data.raw import Contents, catalogue

DAY = 24 * 3600 * 1000  # in milliseconds, as Globo's times are

# The items, each one's time by its id, and a table of actions with user, time and item. That of a
# log of impressions also has the column clicked.
Log = tuple[Contents, pd.Series, pd.DataFrame]


def globo(first: Path, second: Path, *hours: Path) -> Log:
    """Read Globo's week of clicks, and the articles published in it or in the day before."""
    columns = {"user_id": "user", "session_start": "time", "click_article_id": "item"}
    clicks = pd.concat(pd.read_csv(hour, usecols=list(columns), dtype=np.int64) for hour in hours)
    clicks = clicks.rename(columns=columns)
    wanted = ["article_id", "category_id", "created_at_ts"]
    articles = pd.concat(pd.read_csv(f, usecols=wanted, dtype=np.int64) for f in (first, second))
    articles = articles.drop_duplicates("article_id").set_index("article_id")
    week = clicks["time"].min() - DAY, clicks["time"].max()
    articles = articles[articles["created_at_ts"].between(*week)]
    items = catalogue({id: [topic] for id, topic in articles["category_id"].to_dict().items()})
    clicks["time"] = pd.to_datetime(clicks["time"], unit="ms")
    return items, pd.to_datetime(articles["created_at_ts"], unit="ms"), clicks


def travel(posts_file: Path, comments_file: Path) -> Log:
    """Read a Stack Exchange dump. To ask, answer or comment is to click on the question."""
    wanted = ["Id", "PostTypeId", "ParentId", "OwnerUserId", "CreationDate", "Tags"]
    posts = pd.read_csv(posts_file, usecols=wanted, index_col="Id", dtype={"Tags": str})
    posts = posts[posts["PostTypeId"].isin([1, 2])].rename(columns={"OwnerUserId": "UserId"})
    posts["item"] = posts["ParentId"].fillna(posts.index.to_series())
    comments = pd.read_csv(comments_file, usecols=["PostId", "UserId", "CreationDate"])
    comments["item"] = comments["PostId"].map(posts["item"])
    for table in posts, comments:
        table["time"] = pd.to_datetime(table["CreationDate"], format="ISO8601")
    actions = pd.concat([posts, comments[comments["time"] <= posts["time"].max()]])
    actions = actions[actions["UserId"] > 0].rename(columns={"UserId": "user"})
    questions = posts[posts["PostTypeId"] == 1]
    tags = questions["Tags"].fillna("").map(re.compile("<([^>]+)>").findall)
    return catalogue(tags.to_dict()), questions["time"], actions


def kuairand(*parts: Path) -> Log:
    """Read what the app showed, and whether it was clicked. Rows that repeat exactly count once."""
    rows = pd.concat(map(pd.read_parquet, parts)).drop_duplicates()
    if not rows["is_click"].isin([0, 1]).all():
        raise ValueError("is_click must be 0 or 1 in every row")
    videos = rows.drop_duplicates("video_id").set_index("video_id").sort_index()
    tags = videos["tag"].fillna("").map(re.compile(r"\d+").findall)  # "unknown" is no tag
    actions = {
        "user": rows["user_id"],
        "time": pd.to_datetime(rows["time_ms"], unit="ms"),
        "item": rows["video_id"],
        "clicked": rows["is_click"].astype(bool),
    }
    uploaded = pd.to_datetime(videos["upload_dt"], format="ISO8601")
    return catalogue(tags.to_dict()), uploaded, pd.DataFrame(actions)


def ratings_of_films(*copy: Path) -> Log:
    """Read MovieLens, in which a film arrives at its first rating."""
    table = movielens.ratings()
    times = pd.to_datetime(table["timestamp"], unit="s")
    actions = pd.DataFrame({"user": table["userId"], "time": times, "item": table["movieId"]})
    return movielens.films(table), actions.groupby("item")["time"].min(), actions
