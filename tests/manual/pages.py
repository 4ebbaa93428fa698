"""The manual's pages and their blocks of code."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[2]
PAGES = {
    path.relative_to(ROOT).as_posix(): path.read_text(encoding="utf-8")
    for path in sorted([ROOT / "README.md", *ROOT.glob("docs/**/*.md")])
}


def blocks(page):
    """Each runnable block's language and code."""
    return re.findall(r"^```(sh|python|sql)\n(.*?)^```", PAGES[page], re.MULTILINE | re.DOTALL)
