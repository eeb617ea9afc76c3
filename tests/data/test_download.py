"""Downloads, from a server of our own on loopback. No test uses the real addresses."""

import hashlib
import io
import re
import sys
import threading
import zipfile
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest

from s3mor.data import available, download, fetch, installed_feeds, load
from s3mor.data.registry import KUAIREC_CAPTIONS

REAL = download.DOWNLOADS


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return buffer.getvalue()


BODIES = {
    "anime-sample": zipped(
        {
            "anime/anime_info.dat": "anime_ids\tgenre\n1\tDrama\n",
            "anime/anime_ratings.dat": "User_ID\tAnime_ID\tFeedback\n1\t1\t8\n",
        }
    ),
    "reuters": zipped({"reuters/cats.txt": "test/1 oil\ntest/2 gas\n", "reuters/test/1": "Oil"}),
    "delicious": b"@attribute TAG_web {0,1}\n@data\n{0 1}\n{0 1}\n{0 1}\n",
    "bibtex": b"@attribute TAG_web {0,1}\n@data\n{0 1}\n",
}


def captions(videos):
    lines = ["video_id,second_level_category_id", *(f"{video},7" for video in range(videos))]
    return "\n".join(lines).encode()


def key(name, real):
    """Return the path at which our server has a download."""
    return name if name in BODIES else real.files[0]


def body_of(key):
    if key == KUAIREC_CAPTIONS:
        return captions(videos=5)
    return BODIES.get(key, key.encode())


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        name = self.path[1:]
        body, fault = body_of(name), self.server.faults.get(name)
        self.server.requests.append(name)
        if isinstance(fault, list) and fault:  # the refusals that come first
            status, retry_after = fault.pop(0)
            self.send_response(status)
            if retry_after:
                self.send_header("Retry-After", retry_after)
            self.end_headers()
            return
        if fault == "silent":
            self.server.finished.wait()
            return
        self.send_response(404 if fault == "gone" else 200)
        if fault != "cut, with no length":
            self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        if fault == "changed":
            body = body[::-1]
        self.wfile.write(body[:20] if fault in ("cut", "cut, with no length") else body)

    def log_message(self, *arguments):
        pass


@pytest.fixture(autouse=True)
def server(tmp_path, monkeypatch):
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.faults, server.requests, server.finished = {}, [], threading.Event()
        local = {
            name: [
                replace(
                    real,
                    url=f"http://127.0.0.1:{server.server_port}/{key(name, real)}",
                    sha256=hashlib.sha256(body_of(key(name, real))).hexdigest(),
                )
                for real in downloads
            ]
            for name, downloads in REAL.items()
        }
        monkeypatch.setattr(download, "DOWNLOADS", local)
        monkeypatch.setenv("S3MOR_DATA", str(tmp_path / "data"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.finished.set()
        server.shutdown()


def files(folder):
    return sorted(path.name for path in folder.rglob("*") if path.is_file())


def test_all_but_globo_are_fetched_once_with_a_progress_bar(server, tmp_path, capsys):
    assert fetch() == tmp_path / "data"
    assert capsys.readouterr().err.count("100%") >= 3
    assert [len(load(name)) for name in BODIES] == [1, 2, 3, 1]
    assert "ask-ubuntu" in available() and installed_feeds() == ["travel", "kuairand", "movielens"]
    assert len(files(tmp_path)) == 19
    fetch()
    assert server.requests[:4] == list(BODIES) and len(server.requests) == 18


def test_a_second_try_skips_the_files_that_are_whole(server, tmp_path):
    hours = [f"globo/clicks/clicks_hour_{hour:03}.csv" for hour in range(168)]
    server.faults[hours[100]] = "cut"
    with pytest.raises(OSError, match="could not fetch globo from .*clicks_hour_100"):
        fetch("globo")
    assert len(files(tmp_path)) == 102 and "globo" not in installed_feeds()
    (tmp_path / "data" / hours[3]).write_text("damaged")
    server.faults.clear()
    server.requests.clear()
    fetch("globo")
    assert server.requests == [hours[3], *hours[100:]]
    assert len(files(tmp_path)) == 170 and "globo" in installed_feeds()


def test_a_file_that_cannot_be_read_is_fetched_again(server, tmp_path):
    fetch("delicious")
    (tmp_path / "data" / "delicious" / "delicious.arff").write_text("<html>")
    with pytest.raises(ValueError, match="Run `s3mor fetch delicious`"):
        load("delicious")
    fetch("delicious")
    assert len(load("delicious")) == 3


def test_another_good_copy_of_kuairecs_captions_is_kept(server, tmp_path):
    official = tmp_path / "data" / KUAIREC_CAPTIONS
    official.parent.mkdir(parents=True)
    official.write_bytes(captions(videos=6))
    fetch(["kuairec-catalogue", "kuairec-sample"])
    assert server.requests == ["kuairec/random.txt"]
    assert official.read_bytes() == captions(videos=6)


def test_the_downloads_give_each_set_its_files_from_distinct_addresses():
    for name, downloads in REAL.items():
        assert tuple(f for d in downloads for f in d.files) == download.NAMED_SETS[name].files
        assert len({d.url for d in downloads}) == len(downloads)


def test_only_what_is_asked_for_and_missing_is_fetched(server):
    fetch("reuters")
    fetch(["reuters", "beer-stand-in"])
    fetch([])
    assert server.requests == ["reuters"]


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("cut", "IncompleteRead|checksum"),
        ("cut, with no length", "checksum"),
        ("changed", "checksum"),
        ("gone", "404"),
        ("silent", "timed out"),
    ],
)
def test_a_broken_transfer_leaves_nothing_and_can_be_retried(
    server, tmp_path, monkeypatch, fault, message
):
    server.faults["reuters"] = fault
    with monkeypatch.context() as patch:
        patch.setattr(download, "TIMEOUT", 0.1 if fault == "silent" else 30)
        with pytest.raises(OSError, match=f"could not fetch reuters from http.*({message})"):
            fetch("reuters")
    assert list((tmp_path / "data").iterdir()) == []
    server.faults.clear()
    fetch("reuters")
    assert len(load("reuters")) == 2


@pytest.fixture
def pauses(monkeypatch):
    """The pauses that are asked for, on a clock that stands at the start of 1970."""
    asked = []
    monkeypatch.setattr(download, "time", SimpleNamespace(sleep=asked.append, time=lambda: 0))
    return asked


def test_a_busy_server_is_asked_again_when_it_says(server, pauses):
    date = "Thu, 01 Jan 1970 00:01:00 GMT"
    refusals = [(429, "7"), (503, None), (429, date), (502, "soon")]
    server.faults["globo/clicks/clicks_hour_050.csv"] = refusals
    fetch("globo")
    assert pauses == [7, 2, 60, 8] and "globo" in installed_feeds()


@pytest.mark.parametrize(
    ("refusal", "tries", "message"),
    [((429, "1"), 5, "429"), ((429, "3600"), 1, "wait 3,600 s"), ((403, "1"), 1, "403")],
)
def test_the_tries_are_bounded(server, pauses, refusal, tries, message):
    server.faults["reuters"] = [refusal] * 10
    with pytest.raises(OSError, match=f"{message}.*\n.*fetching again resumes"):
        fetch("reuters")
    assert (len(server.requests), len(pauses)) == (tries, tries - 1)


def test_every_address_names_a_commit():
    for real in (real for downloads in REAL.values() for real in downloads):
        assert re.fullmatch("[0-9a-f]{40}", real.url.removeprefix(download.HOST).split("/")[2])


def test_one_failure_does_not_stop_the_others(server):
    server.faults["anime-sample"] = "gone"
    with pytest.raises(OSError, match="anime-sample"):
        fetch()
    assert [name for name in BODIES if name in available()] == list(BODIES)[1:]


@pytest.mark.parametrize(
    ("name", "message"), [("yahoo", "Put yahoo/song.*signed agreement"), ("netflix", "unknown")]
)
def test_names_are_checked_before_anything_is_fetched(server, name, message):
    with pytest.raises(ValueError, match=message):
        fetch(["reuters", name])
    assert server.requests == []


def test_a_folder_that_cannot_be_made(tmp_path):
    (tmp_path / "data").touch()
    with pytest.raises(OSError, match="could not fetch reuters.*data"):
        fetch("reuters")


def test_without_pooch(monkeypatch):
    monkeypatch.setitem(sys.modules, "pooch", None)
    with pytest.raises(OSError, match="pip install pooch"):
        fetch("reuters")
