"""Files are replaced whole, or left as they were."""

import os
import stat

import pytest

from s3mor import atomic


def test_text_is_utf8_with_its_own_line_ends_under_any_name(tmp_path):
    path = tmp_path / ("x" * 255)
    atomic.write(path, "T′\n")
    assert path.read_bytes() == b"T\xe2\x80\xb2\n" and os.listdir(tmp_path) == [path.name]


def test_a_full_disk_leaves_every_old_file_and_no_draft(tmp_path, monkeypatch):
    def full_the_second_time(descriptor):
        synced.append(descriptor)
        if len(synced) == 2:
            raise OSError("disk full")

    synced, path = [], tmp_path / "rows.csv"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", full_the_second_time)
    with pytest.raises(OSError, match=r"disk full: .*other\.csv"):
        atomic.write_all({path: "new", tmp_path / "other.csv": b"new"})
    assert (path.read_text(), os.listdir(tmp_path)) == ("old", ["rows.csv"])


@pytest.mark.skipif(os.name == "nt", reason="needs links and POSIX permissions")
def test_a_link_and_the_permissions_are_kept(tmp_path):
    path, link = tmp_path / "private.csv", tmp_path / "link.csv"
    path.touch(mode=0o600)
    link.symlink_to(path)
    atomic.write(link, "new")
    assert link.is_symlink() and path.read_text() == "new"
    assert stat.S_IMODE(path.stat().st_mode) == 0o600
