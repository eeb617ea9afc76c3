"""Downloads, from a server of our own on loopback. No test uses the real addresses."""

import hashlib
import io
import re
import sys
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from types import SimpleNamespace

import pooch
import pytest

from s3mor.data import available, download, fetch, installed_feeds, load
from s3mor.data.download import CAPTIONS
from s3mor.data.registry import DOWNLOADS, NAMED_SETS

DOWNLOADED = Path(__file__).parents[3] / "shared" / "data"
REAL = [line.split() for line in DOWNLOADS.read_text().splitlines()[1:]]  # file, SHA-256, address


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


def key(file):
    """Return the path at which our server has a download."""
    return next((name for name in BODIES if file in downloads_of(name)), file)


def downloads_of(name):
    about = NAMED_SETS[name]
    return [about.archive] if about.archive else about.files


def body_of(key):
    if key == CAPTIONS:
        return captions(videos=5)
    return BODIES.get(key, key.encode())


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        name = self.path[1:]
        body, fault = body_of(name), self.server.faults.get(name)
        self.server.requests.append(name)
        if isinstance(fault, list) and fault:  # the refusals that come first
            self.send_response(fault.pop(0))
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
def server(tmp_path, tmp_path_factory, monkeypatch):
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.faults, server.requests, server.finished = {}, [], threading.Event()
        local = tmp_path_factory.mktemp("registry") / "downloads.txt"
        address = f"http://127.0.0.1:{server.server_port}"
        lines = [
            f"{file} {hashlib.sha256(body_of(key(file))).hexdigest()} {address}/{key(file)}"
            for file, _, _ in REAL
        ]
        local.write_text("\n".join(lines))
        monkeypatch.setattr(pooch.core, "time", SimpleNamespace(sleep=lambda seconds: None))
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
    assert len(server.requests) == len(set(server.requests)) == 18


def test_a_second_try_skips_the_files_that_are_whole(server, tmp_path):
    hours = [f"globo/clicks/clicks_hour_{hour:03}.csv" for hour in range(168)]
    server.faults[hours[100]] = "cut"
    with pytest.raises(OSError, match="could not fetch globo"):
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
    official = tmp_path / "data" / CAPTIONS
    official.parent.mkdir(parents=True)
    official.write_bytes(captions(videos=6))
    fetch(["kuairec-catalogue", "kuairec-sample"])
    assert server.requests == ["kuairec/random.txt"]
    assert official.read_bytes() == captions(videos=6)


def test_even_a_copy_of_the_captions_that_cannot_be_read_is_kept(server, tmp_path):
    official = tmp_path / "data" / CAPTIONS
    official.parent.mkdir(parents=True)
    official.write_text("another layout")
    with pytest.raises(OSError, match="cannot be read.*Move it away"):
        fetch("kuairec-catalogue")
    assert (server.requests, official.read_text()) == ([], "another layout")


def test_every_set_has_its_downloads_at_distinct_addresses_that_name_a_commit():
    places, _, addresses = zip(*REAL, strict=True)
    assert {file for name in download.FETCHED for file in downloads_of(name)} == set(places)
    assert len(set(addresses)) == len(places)
    assert all(re.fullmatch("[0-9a-f]{40}", address.split("/")[5]) for address in addresses)


@pytest.mark.skipif(not DOWNLOADED.exists(), reason="needs the downloads")
def test_the_checksums_are_those_of_the_downloads():
    for file, checksum, _ in REAL:
        assert file.endswith(".zip") or pooch.file_hash(DOWNLOADED / file) == checksum


def test_only_what_is_asked_for_and_missing_is_fetched(server):
    fetch("reuters")
    fetch(["reuters", "beer-stand-in"])
    fetch([])
    assert server.requests == ["reuters"]


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("cut", "IncompleteRead|hash"),
        ("cut, with no length", "hash"),
        ("changed", "hash"),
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
        with pytest.raises(OSError, match=f"could not fetch reuters: .*({message})"):
            fetch("reuters")
    assert files(tmp_path) == []
    server.faults.clear()
    fetch("reuters")
    assert len(load("reuters")) == 2


def test_a_busy_server_is_asked_three_more_times(server):
    server.faults["reuters"] = [429] * 7
    with pytest.raises(OSError, match="429.*\n.*fetching again resumes"):
        fetch("reuters")
    fetch("reuters")
    assert (len(server.requests), len(load("reuters"))) == (8, 2)


def test_one_failure_does_not_stop_the_others(server):
    server.faults["anime-sample"] = "gone"
    with pytest.raises(OSError, match="anime-sample"):
        fetch()
    assert [name for name in BODIES if name in available()] == list(BODIES)[1:]


@pytest.mark.parametrize(
    ("name", "message"),
    [("yahoo", "needs the file song.*signed agreement"), ("netflix", "unknown")],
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
