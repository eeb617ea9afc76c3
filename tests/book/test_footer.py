import subprocess

import s3mor
from book.tools.footer import edition


def test_the_footer_names_the_version_and_any_commit(tmp_path):
    def git(*arguments):
        command = ["git", "-c", "user.name=a", "-c", "user.email=a@example.org", *arguments]
        return subprocess.check_output(command, cwd=tmp_path, text=True).strip()

    version, page = f"Version {s3mor.__version__}", tmp_path / "page.md"
    git("init")
    assert edition(tmp_path) == version
    page.write_text("one")
    git("add", ".")
    git("commit", "--message=First")
    commit = git("rev-parse", "--short", "HEAD")
    assert edition(tmp_path) == f"{version}, commit {commit}"
    page.write_text("two")
    assert edition(tmp_path) == f"{version}, commit {commit} with changes"
    (tmp_path / "unpacked").mkdir()
    assert edition(tmp_path / "unpacked") == version
