"""Readers for the real data sets of the book, and for the paper's six in their native formats."""

from __future__ import annotations

import ast
import bz2
import gzip
import html
import json
import re
import zlib
from array import array
from codecs import BOM_UTF8
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from s3mor.data.raw import RATING_COLUMNS, Contents, catalogue, pattern, with_ratings

CHUNK = 1_000_000  # rows of ratings read at a time
MOST_YAHOO_RATINGS = 10_000_000
MOST_WATCH_RATIO = 5.0
WATCH_COLUMNS = ["user_id", "video_id", "watch_ratio"]
LEAST_VIDEOS = 5  # in a category of KuaiRec
TEXT = re.compile(rb'\d+\t([^\t"]*)\t(?!.*\r\d+\t).*')  # not quoted, nor lines joined by bare CRs
FEATURE = re.compile(rb"\w+:[-+.\deE]+")


def anime_sample(titles: Path, ratings: Path) -> Contents:
    """Read the sample of the Anime set: two tab-separated tables."""
    chunks = _chunks(ratings, ["User_ID", "Anime_ID", "Feedback"], sep="\t")
    return with_ratings(_anime_titles(titles, "anime_ids", "\t"), pd.concat(chunks))


def anime(titles: Path, ratings: Path) -> Contents:
    """Read Kaggle's Anime set. A rating of −1 means "watched, but not rated", and is dropped."""
    chunks = _chunks(ratings, ["user_id", "anime_id", "rating"])
    rated = pd.concat(chunk[chunk["rating"] != -1] for chunk in chunks)
    return with_ratings(_anime_titles(titles, "anime_id", ","), rated)


def _anime_titles(path: Path, key: str, sep: str) -> Contents:
    table = pd.read_csv(path, sep=sep, usecols=[key, "genre"], dtype={key: int, "genre": str})
    genres = [set(map(str.strip, cell.split(","))) - {""} for cell in table["genre"].fillna("")]
    return catalogue(dict(zip(table[key].tolist(), genres, strict=True)))


def reuters(path: Path) -> Contents:
    """Read NLTK's list of categories: on each line a story's id, then its topics."""
    with path.open(encoding="utf-8") as lines:
        return catalogue({words[0]: words[1:] for words in map(str.split, lines) if words})


def arff(path: Path) -> Contents:
    """Read sparse ARFF, in which the attributes named TAG_* are the topics."""
    attributes: list[str] = []
    pages: dict[int, list[str]] = {}
    with path.open(encoding="utf-8") as lines:
        for line in map(str.strip, lines):
            if line.lower().startswith("@attribute"):
                attributes.append(line.split()[1].replace("\\'", "'"))
            elif line.startswith("{"):
                if not line.endswith("}"):
                    raise ValueError(f"page {len(pages)} is cut short")
                pairs = (entry.split() for entry in line[1:-1].split(",") if entry.strip())
                names = (attributes[int(index)] for index, value in pairs if value != "0")
                pages[len(pages)] = [name[4:] for name in names if name.startswith("TAG_")]
    return catalogue(pages)


def questions(sizes_file: Path, tags_file: Path, times_file: Path, names_file: Path) -> Contents:
    """Read each question's number of tags, and the tags run together. Sort them by time."""
    sizes, tags, times = (
        _headless(path, number=np.int64)["number"].to_numpy()
        for path in (sizes_file, tags_file, times_file)
    )
    names = _headless(names_file, sep=r"\s+", number=np.int64, name=str)
    name_of = dict(zip(names["number"].tolist(), names["name"], strict=True))
    if len(sizes) != len(times) or sizes.sum() != len(tags) or sizes.min() < 0:
        raise ValueError("the files disagree on the number of questions or of their tags")
    numbers, columns = np.unique(tags, return_inverse=True)
    if unnamed := [number for number in numbers.tolist() if not name_of.get(number)]:
        raise ValueError(f"{names_file.name} has no name for the tag {unnamed[0]}")
    topics = pattern(columns, np.concatenate([[0], np.cumsum(sizes)]), len(numbers))
    return Contents(topics[np.argsort(times, kind="stable")], [name_of[n] for n in numbers])


def kuairec(categories: Path, interactions: Path) -> Contents:
    """Read KuaiRec, with its 31 tags as the topics and the watch ratio as the rating."""
    videos = pd.read_csv(categories, usecols=["video_id", "feat"])
    tags = map(json.loads, videos["feat"].fillna("[]"))
    items = catalogue(dict(zip(videos["video_id"].tolist(), tags, strict=True)))
    return with_ratings(items, _capped(pd.concat(_chunks(interactions, WATCH_COLUMNS))))


def kuairec_catalogue(captions: Path) -> Contents:
    """Read KuaiRec's videos with the paper's categories, and no watch ratios."""
    return catalogue(_video_categories(captions))


def kuairec_sample(captions: Path, sample: Path) -> Contents:
    """Read the paper's categories, and a sample of watch ratios in a table with no header."""
    ratios = _headless(sample, user=np.int64, item=np.int64, rating=np.float64)
    return _watched_videos(captions, ratios)


def kuairec_paper(captions: Path, *matrices: Path) -> Contents:
    """Read the paper's categories, and the watch ratios in KuaiRec's official tables."""
    chunks = (chunk for matrix in matrices for chunk in _chunks(matrix, WATCH_COLUMNS))
    return _watched_videos(captions, pd.concat(chunks))


def _watched_videos(captions: Path, ratios: pd.DataFrame) -> Contents:
    """Join the categories to the watch ratios, and drop the videos that have no ratio."""
    watched = set(ratios.dropna()["item"].unique().tolist())
    categories = _video_categories(captions)
    items = catalogue({video: categories[video] for video in categories if video in watched})
    return with_ratings(items, _capped(ratios))


def _capped(ratios: pd.DataFrame) -> pd.DataFrame:
    """Cap the watch ratios, or one video left playing would set the scale for all the others."""
    if (ratios["rating"] < 0).any():
        raise ValueError(f"a watch ratio is negative: {ratios['rating'].min()}")
    return ratios.assign(rating=ratios["rating"].clip(upper=MOST_WATCH_RATIO))


def _video_categories(path: Path) -> dict[int, list[int]]:
    """Return each video's second-level category, without the videos of the rare categories.

    Some captions hold a bare CR, which must not end a line. They are people's own words, so no
    message quotes a cell.
    """
    columns = ["video_id", "second_level_category_id"]
    cells = pd.read_csv(path, usecols=columns, dtype=str, lineterminator="\n")[columns]
    whole = cells.fillna("").apply(lambda column: column.str.fullmatch(r"-?[0-9]{1,18}"))
    if not whole.all(axis=None):
        row = whole.all(axis=1).argmin() + 1
        raise ValueError(f"row {row} has no whole number for its video or for its category")
    category = cells.astype(np.int64).set_index("video_id")[columns[1]]
    kept = category[(category > 0) & _frequent(category, LEAST_VIDEOS)]
    return {video: [topic] for video, topic in zip(kept.index, kept, strict=True)}


def beer(path: Path) -> Contents:
    """Read BeerAdvocate, and drop beers and reviewers with fewer than 10 reviews in the file.

    Each line is a Python literal, whatever the file's name suggests. Reviewers' names are real,
    so they become numbers at once, and no message quotes a line.
    """
    styles: dict[int, list[str]] = {}
    reviewers: dict[str, int] = {}
    reviews = array("d")
    with gzip.open(path, "rt", encoding="utf-8", errors="replace") as lines:
        for number, line in enumerate(lines, start=1):
            try:
                review = ast.literal_eval(line.strip() or "{}")
                if not review.get("review/profileName"):
                    continue
                item = int(review["beer/beerId"])
                user = reviewers.setdefault(review["review/profileName"], len(reviewers))
                reviews.extend((user, item, float(review["review/overall"])))
                style = html.unescape(review["beer/style"]).strip()
            except (SyntaxError, ValueError, KeyError, TypeError, AttributeError):
                raise ValueError(f"line {number} is not a review") from None
            styles[item] = [style] if style else []
    table = pd.DataFrame(np.reshape(reviews, (-1, 3)), columns=RATING_COLUMNS)
    table = table.astype({"user": int, "item": int})
    table = table[_frequent(table["user"], 10) & _frequent(table["item"], 10)]
    kept = table["item"].unique().tolist()
    return with_ratings(catalogue({item: styles[item] for item in kept}), table)


def yahoo(songs: Path, hierarchy: Path, *parts: Path) -> Contents:
    """Read Yahoo's R2, and drop users with fewer than 20 ratings in the train and test files.

    A song covers its genre and those above it. "Unknown" is no genre. All 717 million ratings
    would not fit in memory, so only users whose number is a multiple of `stride` are kept, and
    `stride` doubles whenever they have too many ratings. A user is kept or dropped whole.
    """
    options: dict[str, Any] = {"sep": "\t", "header": None}
    parent = dict(pd.read_csv(hierarchy, usecols=[0, 1], encoding="latin-1", **options).values)
    genre_of = dict(pd.read_csv(songs, usecols=[0, 3], dtype=int, **options).values.tolist())
    lineage = {genre: _lineage(genre, parent) for genre in set(genre_of.values())}
    items = catalogue({song: lineage[genre] for song, genre in genre_of.items()})

    stride, kept = 1, []
    for chunk in (chunk for part in parts for chunk in _chunks(part, [0, 1, 2], **options)):
        kept.append(chunk[chunk["user"] % stride == 0])
        while sum(map(len, kept)) > MOST_YAHOO_RATINGS and stride < 2**30:
            stride *= 2
            kept = [piece[piece["user"] % stride == 0] for piece in kept]
    table = pd.concat(kept, ignore_index=True)
    return with_ratings(items, table[_frequent(table["user"], 20)])


def _lineage(genre: int, parent: dict[int, int]) -> set[int]:
    found = set()
    while genre not in found:  # a root is its own parent
        found.add(genre)
        genre = int(parent.get(genre, genre))
    return found - {0}


def multilabel(*parts: Path) -> Contents:
    """Read the items' labels, and skip their features. Labels that no item has are not topics."""
    column: dict[int | str, int] = {}
    columns, offsets = array("i"), array("q", [0])
    for part in parts:
        for labels in _labels(part):
            columns.extend([column.setdefault(label, len(column)) for label in labels])
            offsets.append(len(columns))
    if len(set(map(type, column))) > 1:
        raise ValueError("some labels are numbers and some are names; keep one copy of the set")
    return Contents(pattern(columns, offsets, len(column)), list(column))


def _labels(path: Path) -> Iterator[list[int] | list[str]]:
    """Yield each item's labels from a file in one of three formats.

    LIBSVM's has lines like `3,17 5:0.2 9:0.1`. The Extreme Classification Repository's starts
    with `items features labels`, and goes on like that. LIBSVM's texts have an id, the labels'
    names and a text, parted by tabs.
    """
    promised, found, texts = None, 0, False
    with bz2.open(path) if path.suffix == ".bz2" else path.open("rb") as lines:
        for number, line in enumerate(lines, start=1):
            words = line.removeprefix(BOM_UTF8).split(maxsplit=3)
            if number == 1 and len(words) == 3 and all(map(bytes.isdigit, words)):
                promised = int(words[0])
                continue
            if not words and found >= (promised or 0):
                continue  # a blank line is an item only where the header counts on it
            numeric = len(words) < 2 or FEATURE.fullmatch(words[1])
            if not found:
                texts = not numeric and line.count(b"\t") >= 2
            found += 1
            try:
                if texts:
                    if not (text := TEXT.fullmatch(line.removeprefix(BOM_UTF8).rstrip(b"\r\n"))):
                        raise ValueError
                    yield text[1].decode().split()
                elif not numeric:
                    raise ValueError
                else:
                    yield (
                        [*map(int, words[0].split(b","))] if words and b":" not in words[0] else []
                    )
            except ValueError:
                form = "id, labels and text, parted by tabs" if texts else "like 3,17 5:0.2 9:0.1"
                raise ValueError(f"line {number} of {path.name} is not {form}") from None
    if promised not in (None, found):
        raise ValueError(f"{path.name} announces {promised:,} items, but holds {found:,}")


def _chunks(path: Path, columns: list[Any], **options: Any) -> Iterator[pd.DataFrame]:
    """Yield three columns of a large table as (user, item, rating), a part at a time."""
    types = dict(zip(columns, (np.int32, np.int32, np.float64), strict=True))
    with pd.read_csv(path, usecols=columns, dtype=types, chunksize=CHUNK, **options) as reader:
        for chunk in reader:
            yield chunk[columns].set_axis(RATING_COLUMNS, axis=1)


def _headless(path: Path, sep: str = ",", **types: Any) -> pd.DataFrame:
    """Read a table that has no header, and exactly the given columns. It may be gzipped."""
    try:
        dtype = dict(enumerate(types.values()))
        table = pd.read_csv(path, sep=sep, header=None, dtype=dtype, na_filter=False)
        return table.set_axis(list(types), axis=1)
    except (ValueError, OverflowError) as error:
        line = sep.replace(r"\s+", " ").join(f"<{column}>" for column in types)
        cause = str(error).strip()
        raise ValueError(f"every line of {path.name} must be {line} ({cause})") from None
    except (OSError, EOFError, zlib.error) as error:
        raise ValueError(f"{path.name} is damaged ({error})") from None


def _frequent(column: pd.Series, least: int) -> pd.Series:
    return column.map(column.value_counts()) >= least
