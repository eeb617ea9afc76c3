import pytest

from s3mor_book.notes import commentary, expect


def test_a_failed_check_fails_the_build():
    with pytest.raises(AssertionError, match="original example"):
        expect(False)
    with pytest.raises(KeyError), commentary() as write:
        write({}["globo"])


def test_a_reader_gets_a_note_and_goes_on(monkeypatch, capsys):
    monkeypatch.delenv("S3MOR_STRICT")
    expect(True)
    assert not capsys.readouterr().out
    expect(False, "Yours has other slates.")
    with commentary() as write:
        write({}["globo"])
    first, second = capsys.readouterr().out.splitlines()
    assert "Yours has other slates." in first and "original example" in second


def test_a_reader_who_stored_more_data_sets_gets_a_note_in_the_build(tmp_path, monkeypatch, capsys):
    (tmp_path / "results").mkdir()
    (tmp_path / "results" / "provenance.json").write_text('{"k": {"rcv1": {}}}')
    monkeypatch.chdir(tmp_path)
    expect(False, "Yours has RCV1.")
    assert "Yours has RCV1." in capsys.readouterr().out
