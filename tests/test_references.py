"""The bibliography, the glossary and the citation file agree with the pages that use them."""

import re
from pathlib import Path

import pytest
import yaml

ROOT = Path(__file__).parents[1]
PATTERNS = ("README.md", "data/*.md", "docs/*.md", "notebooks/**/*.py")
PAGES = {path: path.read_text("utf-8") for pattern in PATTERNS for path in ROOT.glob(pattern)}
BIBLIOGRAPHY = ROOT / "docs/references.md"


def anchors(name):
    """The anchors of a page's entries, as GitHub and the book make them from its headings."""
    headings = re.findall(r"^## (.+)$", PAGES[ROOT / "docs" / name], re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(name):
    """Each other page that links into a page, with the anchor that it asks for."""
    return {
        (path.relative_to(ROOT).as_posix(), anchor)
        for path, text in PAGES.items()
        if path.name != name
        for anchor in re.findall(rf"{re.escape(name)}#([^)\s]*)", text)
    }


def test_each_entry_is_cited():
    uncited = anchors("references.md") - {anchor for _, anchor in links("references.md")}
    assert not uncited


@pytest.mark.parametrize("name", ["references.md", "glossary.md"])
def test_each_link_has_its_heading(name):
    found, known = links(name), anchors(name)
    assert found and [link for link in sorted(found) if link[1] not in known] == []


def test_the_citation_file_lists_papers_of_the_bibliography():
    papers = yaml.safe_load((ROOT / "CITATION.cff").read_text("utf-8"))["references"]
    entries = [" ".join(entry.split()) for entry in PAGES[BIBLIOGRAPHY].split("\n## ")]
    assert papers
    for paper in papers:
        heading = f"{paper['authors'][0]['family-names']} {paper['year']} "
        (entry,) = (entry for entry in entries if entry.startswith(heading))
        assert paper["title"] in entry
        dois = re.findall(r"\[doi:(\S+)\]\(https://doi\.org/\1\)", entry)
        assert dois == ([paper["doi"]] if "doi" in paper else []), heading
