"""The manual's examples run, and its links lead somewhere."""

from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
