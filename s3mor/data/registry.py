"""The data sets by name: what each is, which files it needs, and how it is loaded."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from types import MappingProxyType

from s3mor.data import movielens, readers, stand_ins
from s3mor.data.dataset import Dataset
from s3mor.data.factorization import RANK, factorize
from s3mor.data.files import NamedSet, check_name, matches, reading
from s3mor.data.named_feeds import FEEDS
from s3mor.data.raw import Contents
from s3mor.items import Floats

QUESTION_FILES = "nverts", "simplices", "times", "node-labels"
KUAIREC_CAPTIONS = "kuairec/kuairec_caption_category.csv"
KUAIREC_REMEDY = "It is in data/ of https://zenodo.org/records/18164998/files/KuaiRec.zip"


@dataclass(frozen=True)
class Description(NamedSet):
    """What is known of a data set without loading it. The first four fields are public."""

    stand_in: bool = False
    read: Callable[..., Contents] = field(kw_only=True, repr=False)
    rank: int = field(default=RANK, repr=False)  # of the factorization, if there are ratings
    max_p: float | None = field(default=None, kw_only=True, repr=False)  # as for a Dataset
    # Whether experiments and tables take it only where they name it.
    only_by_name: bool = field(default=False, kw_only=True, repr=False)


def _stand_in(original: str, read: Callable[[], Contents]) -> Description:
    origin = f"Generated, with as many items and topics as the paper's {original}"
    return Description(f"{original} stand-in", origin, "Those of s3mor", stand_in=True, read=read)


def _any_copy(pattern: str) -> list[Path]:
    """Find .txt files, or else LIBSVM's .svm. Each may be packed, but none is taken twice."""
    for ending in ".txt", ".svm":
        wanted = pattern.removesuffix(".txt") + ending
        packed = [path for path in matches(f"{wanted}.bz2") if not path.with_suffix("").is_file()]
        if found := sorted(matches(wanted) + packed):
            break
    return found


def _multilabel(name: str, title: str, origin: str, probably: str) -> Description:
    return Description(
        title,
        origin,
        "See the Extreme Classification Repository",
        read=readers.multilabel,
        files=(f"{name}/*train*.txt", f"{name}/*test*.txt"),
        find=_any_copy,
        remedy=f"Download the bag-of-words files of {probably} from "
        "http://manikvarma.org/downloads/XC/XMLRepository.html",
    )


DATASETS: Mapping[str, Description] = MappingProxyType(
    {
        "movielens": Description(
            movielens.ABOUT.title,
            movielens.ABOUT.origin,
            movielens.ABOUT.terms,
            read=movielens.read,
            missing_package=movielens.ABOUT.missing_package,
        ),
        "anime-sample": Description(
            "Anime sample",
            "Arthur Fortes's sample of the users of the paper's Anime set, from myanimelist.net",
            "No licence is stated",
            read=readers.anime_sample,
            files=("anime-sample/anime_info.dat", "anime-sample/anime_ratings.dat"),
            remedy="Run `s3mor fetch anime-sample` to download it.",
        ),
        "reuters": Description(
            "Reuters-21578",
            "News stories: the ApteMod split, as NLTK ships it",
            "For research only; cite as “Reuters-21578, Distribution 1.0”",
            read=readers.reuters,
            files=("reuters21578/cats.txt",),
            remedy="Run `s3mor fetch reuters` to download it.",
        ),
        "delicious": Description(
            "Delicious",
            "Tagged web pages, from Tsoumakas, Katakis and Vlahavas (2008), as Mulan ships them",
            "No licence is stated",
            read=readers.arff,
            files=("delicious/delicious.arff",),
            remedy="Run `s3mor fetch delicious` to download it.",
        ),
        "bibtex": Description(
            "BibTeX",
            "Tagged bibliography entries, from Katakis, Tsoumakas and Vlahavas (2008), as Mulan "
            "ships them",
            "No licence is stated",
            read=readers.arff,
            files=("bibtex/bibtex.arff",),
            remedy="Run `s3mor fetch bibtex` to download it.",
            only_by_name=True,
        ),
        "ask-ubuntu": Description(
            "Ask Ubuntu",
            "Tagged questions by the contributors to askubuntu.com, from Benson and others (2018)",
            "CC BY-SA",
            read=readers.questions,
            files=tuple(f"ask-ubuntu/tags-ask-ubuntu-{part}.txt" for part in QUESTION_FILES),
            remedy="Run `s3mor fetch ask-ubuntu` to download it.",
        ),
        "math-stack-exchange": Description(
            "Math Stack Exchange",
            "Tagged questions by the contributors to math.stackexchange.com, from Benson and "
            "others (2018)",
            "CC BY-SA",
            read=readers.questions,
            files=tuple(f"tags-math-sx/tags-math-sx-{part}.txt.gz" for part in QUESTION_FILES),
            remedy="Run `s3mor fetch math-stack-exchange` to download it.",
        ),
        "kuairec-catalogue": Description(
            "KuaiRec catalogue",
            "The videos and categories of the paper's KuaiRec set, as we infer them, from Gao and "
            "others (2022). It uses no watch ratios, so p is uniform on [0, 0.5]",
            "CC BY-SA 4.0",
            read=readers.kuairec_catalogue,
            files=(KUAIREC_CAPTIONS,),
            remedy="Run `s3mor fetch kuairec-catalogue` to download it.",
            max_p=0.5,
        ),
        "kuairec-sample": Description(
            "KuaiRec sample",
            "A third party's undocumented sample of the watch ratios of KuaiRec, from Gao and "
            "others (2022), with the paper's categories, as we infer them",
            "KuaiRec is CC BY-SA 4.0, and the sample states no licence of its own",
            read=readers.kuairec_sample,
            files=(KUAIREC_CAPTIONS, "kuairec/random.txt"),
            remedy="Run `s3mor fetch kuairec-sample` to download it.",
            rank=15,
        ),
        "kuairec-paper": Description(
            "KuaiRec in full",
            "The official watch ratios of KuaiRec, from Gao and others (2022), with the paper's "
            "categories, as we infer them. Its reader is untried on the official files",
            "CC BY-SA 4.0",
            read=readers.kuairec_paper,
            files=(KUAIREC_CAPTIONS, "kuairec/big_matrix.csv"),
            optional=("kuairec/small_matrix.csv",),
            remedy=KUAIREC_REMEDY,
            rank=15,
        ),
        "kuairec": Description(
            "KuaiRec",
            "Logs of a video-sharing app. Its 31 tags are not the paper's topics, which "
            "kuairec-paper has",
            "CC BY-SA 4.0",
            read=readers.kuairec,
            files=("kuairec/item_categories.csv", "kuairec/big_matrix.csv"),
            remedy=KUAIREC_REMEDY,
            rank=15,
        ),
        "anime": Description(
            "Anime",
            "Ratings from myanimelist.net, on Kaggle",
            "Needs a Kaggle login",
            read=readers.anime,
            files=("anime/anime.csv", "anime/rating.csv"),
            remedy="Log in and download it from "
            "https://www.kaggle.com/datasets/CooperUnion/anime-recommendations-database",
        ),
        "beer": Description(
            "Beer",
            "BeerAdvocate reviews, collected by McAuley and colleagues",
            "See the collectors' page",
            read=readers.beer,
            files=("beer/beeradvocate.json.gz",),
            remedy="Download it from "
            "https://mcauleylab.ucsd.edu/public_datasets/data/beer/beeradvocate.json.gz",
        ),
        "yahoo": Description(
            "Yahoo",
            "Song ratings: set R2 of Yahoo's Webscope",
            "Needs a signed agreement",
            read=readers.yahoo,
            files=("yahoo/song-attributes.txt", "yahoo/genre-hierarchy.txt", "yahoo/train*.txt"),
            optional=("yahoo/test*.txt",),
            remedy="It is part of Webscope R2, which Yahoo gives out under a signed agreement.",
        ),
        "rcv1": _multilabel("rcv1", "RCV1", "Labelled news stories from Reuters", "RCV1-2K"),
        "amazon": _multilabel("amazon", "Amazon", "Products with categories", "AmazonCat-13K"),
        "kuairec-stand-in": _stand_in("KuaiRec", stand_ins.kuairec),
        "beer-stand-in": _stand_in("Beer", stand_ins.beer),
        "yahoo-stand-in": _stand_in("Yahoo", stand_ins.yahoo),
        "rcv1-stand-in": _stand_in("RCV1", stand_ins.rcv1),
        "amazon-stand-in": _stand_in("Amazon", stand_ins.amazon),
    }
)
"""Every name that ``load`` knows, with its ``title``, ``origin``, ``terms`` and ``stand_in``."""

PAPER_SETS: Mapping[str, tuple[str, ...]] = MappingProxyType(
    {
        "KuaiRec": (
            "kuairec-paper",
            "kuairec",
            "kuairec-sample",
            "kuairec-catalogue",
            "kuairec-stand-in",
        ),
        "Anime": ("anime", "anime-sample"),
        "Beer": ("beer", "beer-stand-in"),
        "Yahoo": ("yahoo", "yahoo-stand-in"),
        "RCV1": ("rcv1", "rcv1-stand-in"),
        "Amazon": ("amazon", "amazon-stand-in"),
    }
)
"""For each of the paper's six data sets, those of ours that can take its place, best first."""


def panels(names: Iterable[str]) -> dict[str, str]:
    """Return, for each of the paper's six data sets, the best of `names` to take its place.

    One that none of them can stand for is left out.

    Examples
    --------
    >>> panels(["reuters", "beer-stand-in", "rcv1-stand-in", "rcv1"])
    {'Beer': 'beer-stand-in', 'RCV1': 'rcv1'}
    """
    given = set(names)
    choices = {paper: [n for n in ours if n in given] for paper, ours in PAPER_SETS.items()}
    return {paper: ours[0] for paper, ours in choices.items() if ours}


def real_sets(names: Iterable[str]) -> list[str]:
    """Return those of `names` that are not stand-ins, each once, in the order given.

    Examples
    --------
    >>> real_sets(["reuters", "beer-stand-in", "reuters", "my shop"])
    ['reuters', 'my shop']
    """
    return [n for n in dict.fromkeys(names) if n not in DATASETS or not DATASETS[n].stand_in]


def available() -> list[str]:
    """Return the names of the data sets that can be loaded without a download.

    Examples
    --------
    >>> "beer-stand-in" in available()
    True
    """
    return [name for name, about in DATASETS.items() if not about.missing_reason(name)]


def load(name: str) -> Dataset:
    """Return a data set. It is read once, and later calls return the same object.

    Files are looked for in the folder named by the environment variable ``S3MOR_DATA``, or else
    in ``~/.cache/s3mor``. Nothing is downloaded, and no stand-in is put in a missing set's place.

    Parameters
    ----------
    name
        One of the keys of ``DATASETS``.

    Raises
    ------
    FileNotFoundError
        If a file is missing. The message says where it goes and where to get it.
    ValueError
        If the name is unknown, or a file is not in its documented format.

    Examples
    --------
    >>> load("beer-stand-in").stream(user=0, visits=5)
    <Stream: 9,000 items, 70 topics, 5 visits>
    """
    return _load(name, _files(name))[0]


def factors(name: str) -> tuple[Floats, Floats] | None:
    """Return the vectors of users and items that give a data set's click probabilities, if any."""
    return _load(name, _files(name))[1]


@functools.cache
def _load(name: str, files: tuple[Path, ...]) -> tuple[Dataset, tuple[Floats, Floats] | None]:
    about, found = DATASETS[name], read(name)
    fitted = found.factors or (factorize(found.ratings, about.rank) if found.ratings else None)
    dataset = Dataset(
        name,
        found.topics,
        ids=found.ids,
        topic_names=found.topic_names,
        title=about.title,
        factors=fitted,
        max_p=about.max_p,
    )
    return dataset, fitted


def read(name: str) -> Contents:
    """Return a data set's items and its ratings, as its files have them."""
    files = _files(name)
    with reading(name, files, DATASETS[name].remedy):
        found = DATASETS[name].read(*files)
        if found.topics.nnz == 0:
            raise ValueError("no item has a topic")
    return found


def _files(name: str) -> tuple[Path, ...]:
    if name in FEEDS and name not in DATASETS:
        raise ValueError(f"{name} is a feed, with true times. Use s3mor.data.load_feed({name!r}).")
    check_name("data set", name, DATASETS)
    return DATASETS[name].paths(name)
