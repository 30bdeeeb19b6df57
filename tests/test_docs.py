"""The docs keep up with the code: links lead somewhere, and every message and key is explained."""

import ast
import re
from pathlib import Path

from cropins_gui.setting_keys import KEYS
from scripts.catalogue import calls

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def text_of(pages):
    return "\n".join(page.read_text(encoding="utf-8") for page in pages)


def test_every_link_and_picture_exists():
    links = [
        (page.name, target, (page.parent / target).exists())
        for page in PAGES
        for target in re.findall(r"\]\((?!https?:)([^)#]+)", text_of([page]))
    ]
    assert len(links) > 20
    assert [link for link in links if not link[2]] == []


def test_every_link_to_a_heading_finds_it():
    def anchors(page):
        headings = re.findall(r"^#+ (.*)", text_of([page]), re.MULTILINE)
        return {re.sub(r"[^\w\- ]", "", text.lower()).replace(" ", "-") for text in headings}

    links = [
        (page, target, anchor)
        for page in PAGES
        for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#([^)]+)\)", text_of([page]))
    ]
    assert links
    assert [
        (page.name, target, anchor)
        for page, target, anchor in links
        if anchor not in anchors(page.parent / target if target else page)
    ] == []


def test_the_manual_explains_every_message():
    manual = text_of((ROOT / "docs" / "manual").glob("*.md"))
    first = (call.args[0] for _, name, call in calls() if name in ("error", "warning", "info"))
    codes = {word.value for word in first if isinstance(word, ast.Constant)}
    assert "too-few-years" in codes
    assert sorted(code for code in codes if f"`{code}`" not in manual) == []


def test_every_setting_is_documented():
    reference = text_of(page for page in PAGES if page.parent.name != "manual")
    assert [key for key in KEYS if f"`{key}`" not in reference] == []
