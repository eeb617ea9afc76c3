"""Write the repository's address wherever it is needed. Uses the standard library alone."""

import re
import sys
from pathlib import Path

from book.tools import ROOT


def set_repo(url: str, root: Path = ROOT) -> None:
    url = url.strip().removesuffix("/").removesuffix(".git")
    if not re.fullmatch(r"https://github\.com/[\w.-]+/[\w.-]+", url, re.ASCII):
        # Colab and the workflow both need GitHub.
        raise ValueError(f"URL must look like https://github.com/OWNER/NAME, but it is {url!r}")
    owner, name = url.split("/")[-2:]
    host = f"{owner.lower()}.github.io"
    pages = f"https://{host}/" + ("" if name.lower() == host else f"{name}/")
    # In each file, the pattern matches the present address, or the place where it belongs.
    edits = [
        ("_config.yml", r'(?<=\n  url: ")[^"]*', url),
        ("_config.yml", r'(?<=baseurl: ")[^"]*', pages),
        ("_config.yml", r'(?<=binderhub_url: ")[^"]*', "https://mybinder.org"),
        ("_config.yml", r'(?<=colab_url: ")[^"]*', "https://colab.research.google.com"),
        ("_config.yml", r"(?<=use_repository_button: )\w+", "true"),
        (
            "CITATION.cff",
            r"(?<=\nlicense: MIT\n)(repository-code: .*\n)?",
            f"repository-code: {url}\n",
        ),
        (
            "pyproject.toml",
            r'(?<=\nlicense = "MIT"\n)(urls = .*\n)?',
            f'urls = {{ Repository = "{url}" }}\n',
        ),
        (
            "README.md",
            r"(?<=```sh\n)(git clone .*\n)?(?=make book)",
            f"git clone {url} s3mor && cd s3mor\n",
        ),
        ("book/index.md", r"(?<=\npip install ).*", f"git+{url}"),
        (
            "book/cite.md",
            r"(?<=  year    = \{\d\d\d\d\},\n)(  url .*\n)?",
            f"  url     = {{{url}}},\n",
        ),
    ]
    skip = "  # fmt: skip"  # or the formatter would want a long address on a line of its own
    for script in sorted(root.glob("notebooks/*.py")):
        notebook = f"notebooks/{script.stem}.ipynb"
        edits.append((f"notebooks/{script.name}", r'(?<=\nREPOSITORY = ").*', f'{url}"{skip}'))
        edits.append((notebook, r'(?<="REPOSITORY = \\").*(?=\\n)', rf'{url}\\"{skip}'))
    texts = {name: (root / name).read_text("utf-8") for name, _, _ in edits}
    for name, pattern, replacement in edits:
        texts[name], found = re.subn(pattern, replacement, texts[name], count=1)
        if not found:
            raise ValueError(f"{name} has lost its place for the address; no file was changed")
    for name, text in texts.items():
        (root / name).write_text(text, "utf-8", newline="\n")


if __name__ == "__main__":
    try:
        set_repo(sys.argv[1] if sys.argv[1:] else "")
    except ValueError as error:
        sys.exit(str(error))
