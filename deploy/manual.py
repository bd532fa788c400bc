#!/usr/bin/env python3
"""usage: manual.py DIR PROGRAM...

Writes a manual page for each program, and for each of its subcommands, from what --help prints.
"""
import os
import re
import subprocess
import sys
from pathlib import Path

HEADINGS = {"positionals": "arguments", "positional arguments": "arguments"}
# What a manual has to say and --help does not.
FILES = {
    "palemapd": [
        ("/etc/palemap/palemapd.toml", "The settings of the systemd service palemapd."),
        ("/var/lib/palemap/store", "That service's store."),
    ]
}
PAGES = {"palemap": "commands.md", "palemapd": "daemon.md", "palemap-campaign": "campaigns.md"}


def output(*command: str) -> str:
    wide = os.environ | {"COLUMNS": "1000"}
    return subprocess.check_output(command, env=wide, encoding="utf-8")


def roff(text: str) -> str:
    text = text.replace("\\", r"\e").replace("-", r"\-")
    return r"\&" + "".join(each if each.isascii() else f"\\[u{ord(each):04X}]" for each in text)


def parse(help_text: str) -> tuple[str, str, dict[str, list[str]]]:
    """The usage, the description, and the indented lines under each heading."""
    usage, description = "", []
    sections: dict[str, list[str]] = {}
    lines: list[str] | None = None
    for line in filter(str.strip, help_text.splitlines()):
        if line.lower().startswith("usage: "):
            usage = line.split(" ", 1)[1]
        elif re.fullmatch(r"\w[\w ]*:", line):
            heading = line[:-1].lower()
            lines = sections.setdefault(HEADINGS.get(heading, heading), [])
        elif lines is not None and line.startswith(" "):
            lines.append(line)
        else:
            description.append(line.strip())
    if not usage or not description or "options" not in sections:
        sys.exit(f"manual.py: cannot make out this help:\n{help_text}")
    return usage, " ".join(description), sections


def entries(lines: list[str]) -> list[tuple[str, str]]:
    """A term stands two spaces in; its text follows after a gap, or on deeper lines."""
    found: list[tuple[str, str]] = []
    for line in lines:
        if line.startswith("   "):
            found[-1] = (found[-1][0], f"{found[-1][1]} {line.strip()}".strip())
        else:
            term, _, text = line.strip().partition("  ")
            found.append((term, text.strip()))
    return found


def write_page(folder: Path, program: str, version: str, *subcommand: str) -> None:
    usage, description, sections = parse(output(program, *subcommand, "--help"))
    parent = Path(program).name
    name = "-".join([parent, *subcommand])
    page = [f'.TH {name.upper()} 1 "" "palemap {version}" "palemap manual"', ".nh", ".ad l"]
    summary = description.split(". ")[0].rstrip(".")
    page += [".SH NAME", f"{name} \\- {roff(summary)[2:]}", ".SH SYNOPSIS", roff(usage)]
    page += [".SH DESCRIPTION", roff(description.rstrip(".") + ".")]
    tables = {heading: entries(lines) for heading, lines in sections.items()}
    tables.pop("example", None)
    if name in FILES:
        tables["files"] = FILES[name]
    for heading, table in tables.items():
        page.append(f".SH {heading.upper()}")
        for term, text in table:
            page += [".TP", rf"\fB{roff(term)}\fR", roff(text)]
    if "example" in sections:
        page += [".SH EXAMPLE", ".nf", *(roff(line.strip()) for line in sections["example"]), ".fi"]

    children = [term for term, _ in tables.get("subcommands", [])]
    related = [f"{name}-{child}" for child in children]
    related += [each for each in ("palemap", "palemapd") if each != name]
    page += [".SH SEE ALSO", ", ".join(rf"\fB{roff(each)}\fR(1)" for each in related), ".PP"]
    page.append(roff(f"In full, on Debian: /usr/share/doc/palemap/docs/{PAGES[parent]}"))
    (folder / f"{name}.1").write_text("\n".join(page) + "\n")
    for child in children:
        write_page(folder, program, version, child)


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    Path(sys.argv[1]).mkdir(parents=True, exist_ok=True)
    for path in sys.argv[2:]:
        write_page(Path(sys.argv[1]), path, output(path, "--version").split()[-1])
