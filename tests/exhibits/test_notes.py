import pytest
from IPython.core.interactiveshell import InteractiveShell

from s3mor_book import notes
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
    assert "KeyError('globo')" in second


@pytest.mark.parametrize("error", [SyntaxError, ImportError, NameError, TypeError, AssertionError])
def test_an_error_in_the_code_is_never_a_note(monkeypatch, error):
    monkeypatch.delenv("S3MOR_STRICT")
    with pytest.raises(error), commentary():
        raise error


def test_a_missing_row_is_an_error_until_the_reader_changes_a_cell(monkeypatch, tmp_path):
    monkeypatch.delenv("S3MOR_STRICT")
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    shell = InteractiveShell(user_ns={"commentary": commentary})
    monkeypatch.setattr(notes, "get_ipython", lambda: shell)
    monkeypatch.setattr(notes, "_unchanged", False)
    cells = ["k = 2", "with commentary():\n    {}[k]"]
    notes.watch(list(map(notes.checksum, cells)))
    passed = [shell.run_cell(cell).success for cell in [*cells, "k = 3", cells[1]]]
    assert passed == [True, False, True, True]


def test_a_reader_who_stored_more_data_sets_gets_a_note_in_the_build(tmp_path, monkeypatch, capsys):
    (tmp_path / "results").mkdir()
    (tmp_path / "results" / "provenance.json").write_text('{"k": {"rcv1": {}}}')
    monkeypatch.chdir(tmp_path)
    expect(False, "Yours has RCV1.")
    assert "Yours has RCV1." in capsys.readouterr().out
