#!/usr/bin/env python3
"""Points the links of the installed Markdown pages at where their targets were installed.

`meson install` runs this with arguments SOURCE=INSTALLED, the first relative to the source tree and
the second to the prefix. A link to something that is not installed becomes plain text, which says
where that is in the source.
"""
import os
import re
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
LINK = re.compile(r"(?P<code>```.*?```)|(?P<open>!?\[)(?P<text>(?:`[^`]*`|[^][`])*)\]"
                  r"\((?!\w+:)(?P<path>[^)#\s]+)(?P<anchor>#[^)]*)?\)|`[^`]*`", re.DOTALL)
PLACES = [argument.split("=", 1) for argument in sys.argv[1:]]


def installed(source: Path) -> Path | None:
    for folder, place in PLACES:
        if source.is_relative_to(ROOT / folder):
            # A folder that was configured as an absolute path is not under the prefix.
            whole = os.path.join(os.environ["MESON_INSTALL_PREFIX"], place)
            target = Path(os.environ.get("DESTDIR", "") + whole, source.relative_to(ROOT / folder))
            return target if target.exists() else None
    return None


def relink(page: Path, copy: Path) -> None:
    def replace(link: re.Match[str]) -> str:
        if not link["path"]:
            return link[0]
        source = (page.parent / link["path"]).resolve()
        target = installed(source)
        if target:
            path = os.path.relpath(target, copy.parent)
            return f"{link['open']}{link['text']}]({path}{link['anchor'] or ''})"
        name = os.path.relpath(source, ROOT)
        if link["text"].strip("`") == name:
            return f"`{name}` in the source"
        return f"{link['text']} (`{name}` in the source)"

    copy.write_text(LINK.sub(replace, page.read_text("utf-8")), "utf-8")


if not os.environ.get("MESON_INSTALL_DRY_RUN"):
    for folder, _ in PLACES:
        for page in [ROOT / folder] if folder.endswith(".md") else (ROOT / folder).rglob("*.md"):
            if copy := installed(page):
                relink(page, copy)
