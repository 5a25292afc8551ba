"""Usage: walk.py PAGE [HEADING]. Runs the `sh` blocks of a Markdown page, as far as the heading.

A `text` block says what the commands before it print. Each part of it between two `...` must be in
their output, word for word, however the lines are wrapped. In a `text sampled` block the numbers
come from random draws, which differ from one processor to another, so each need only be near.
"""
import re
import subprocess
import sys
from pathlib import Path

NUMBER = r"\d+(?:,\d{3})*(?:\.\d+)?"


def words(text, sampled):
    if sampled:
        text = re.sub(r"under (?=1%)", "", text)
    return re.findall(rf"{NUMBER}%?|[^\W\d]+|\S", text)


def is_near(shown, printed):
    is_label = re.fullmatch(r"\d|20\d\d|90%", shown)  # such as a model, a year or the level
    if is_label or not all(re.fullmatch(NUMBER + "%?", word) for word in (shown, printed)):
        return False
    want, got = (float(word.replace(",", "").rstrip("%")) for word in (shown, printed))
    return abs(got - want) <= (4 if shown.endswith("%") else 0.15 * want)


def holds(output, part, sampled):
    shown, printed = words(part, sampled), words(output, sampled)
    return any(all(a == b or sampled and is_near(a, b) for a, b in zip(shown, printed[start:]))
               for start in range(len(printed) - len(shown) + 1))


page = Path(sys.argv[1]).read_text("utf-8")
if len(sys.argv) > 2:
    page = page[:page.index(f"# {sys.argv[2]}\n")]
commands, output, checked = "", "", 0
for kind, block in re.findall(r"^```([^\n]*)\n(.*?)^```$", page, re.MULTILINE | re.DOTALL):
    if kind == "sh":
        commands = block
        done = subprocess.run(["bash", "-ec", commands], capture_output=True, encoding="utf-8")
        output = done.stderr + done.stdout
        if done.returncode != 0:
            sys.exit(f"{commands}exits {done.returncode}, and prints:\n{output}")
    elif kind in ("text", "text sampled"):
        for part in block.split("..."):
            if not holds(output, part, kind == "text sampled"):
                sys.exit(f"{commands}does not print:\n{part}\nIt prints:\n{output}")
        checked += 1
if checked == 0:
    sys.exit("the page shows no output")
