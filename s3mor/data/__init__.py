"""Data sets: catalogues of items, and feeds with true times. Each user gets a stream from them."""

from s3mor.data.dataset import Dataset
from s3mor.data.download import fetch
from s3mor.data.feed import Feed
from s3mor.data.loading import load, load_feed
from s3mor.data.registry import DATASETS, available
from s3mor.data.registry import FEEDS as FEEDS
from s3mor.data.registry import installed_feeds as installed_feeds
from s3mor.data.registry import panels as panels
from s3mor.data.registry import real_sets as real_sets
from s3mor.data.registry import title as title

__all__ = ["DATASETS", "Dataset", "Feed", "available", "fetch", "load", "load_feed"]
