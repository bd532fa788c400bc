#!/usr/bin/python3
"""Runs clang-tidy on the given sources in parallel, from the project's root.

A clean result is remembered under a hash of all that decides it: clang-tidy's version, its
configuration, the compile command, and the text of the source and of every header that it includes.
"""
import functools
import hashlib
import json
import os
import re
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path.cwd()
BUILD = ROOT / "build"
CLEAN = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "palemap" / "clang-tidy"
JOBS = int(os.environ.get("JOBS") or len(os.sched_getaffinity(0)))
# The compile commands are GCC's, and its warnings are the ones that count.
TIDY = ["clang-tidy", "-p", "build/tidy", "--quiet", "--extra-arg=-w"]
# Clang cannot read GCC's precompiled headers. Without them it also finds a missing include.
PRECOMPILED = re.compile(r" -Winvalid-pch -include (\S+)")
JOINED = re.compile(r'#include "(.+)"')


def output(*command: str) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def build(*targets: str) -> bool:
    return subprocess.run(["./dev", "build", "--quiet", *targets]).returncode == 0


def object_file(command: str) -> str:
    words = shlex.split(command)
    return words[words.index("-o") + 1]


@functools.cache
def digest(path: str) -> str:
    return hashlib.sha256((BUILD / path).read_bytes()).hexdigest()


def fingerprint(source: str, command: str) -> str:
    precompiled = [os.path.relpath(f"{path}.gch", BUILD) for path in PRECOMPILED.findall(command)]
    recorded = output("ninja", "-C", "build", "-t", "deps", object_file(command), *precompiled)
    inputs = [line.strip() for line in recorded.splitlines() if line.startswith(" ")]
    if not inputs:
        sys.exit(f"{source}: the build has no record of the headers that it includes")
    parts = [
        output("clang-tidy", "--version"),
        output(*TIDY, "--dump-config", source),
        *TIDY,
        command.replace(str(ROOT), "."),  # Checkouts share their results.
        *map(digest, inputs),
    ]
    return hashlib.sha256("\0".join(parts).encode()).hexdigest()


def is_clean(source: str, command: str) -> bool:
    record = CLEAN / fingerprint(source, command)
    if record.exists():
        return True
    run = subprocess.run([*TIDY, source], capture_output=True, text=True)
    if run.returncode:
        print(f"{source}:\n{run.stdout}{run.stderr}", flush=True)
        return False
    print(f"{source}: clean", flush=True)
    record.touch()
    return True


def entry_for_each_source(entries: list[dict[str, str]]) -> list[dict[str, str]]:
    """The build joins sources into units. Each is checked alone, which shows a missing include."""
    alone = []
    for entry in entries:
        unit = entry["file"]
        joined = JOINED.findall(Path(unit).read_text()) if "/Unity/" in unit else [unit]
        for source in joined:
            command = entry["command"].replace(f" -c {unit}", f" -c {source}")
            alone.append({**entry, "file": source, "command": command})
    return alone


def main(sources: list[str]) -> int:
    if not build("build.ninja"):
        return 1
    entries = entry_for_each_source(json.loads((BUILD / "compile_commands.json").read_text()))
    known = {os.path.relpath(entry["file"], ROOT): entry["command"] for entry in entries}
    plain = [{**entry, "command": PRECOMPILED.sub("", entry["command"])} for entry in entries]
    (BUILD / "tidy").mkdir(exist_ok=True)
    (BUILD / "tidy" / "compile_commands.json").write_text(json.dumps(plain))
    for source in sorted(set(sources) - set(known)):
        print(f"{source}: left out, as it is no part of this build")
    commands = {source: known[source] for source in sources if source in known}
    if not commands:
        return 0
    # Compiling makes the generated headers and brings the record of includes up to date.
    if not build(*map(object_file, commands.values())):
        return 1
    CLEAN.mkdir(parents=True, exist_ok=True)
    with ThreadPoolExecutor(JOBS) as pool:
        results = list(pool.map(is_clean, commands, commands.values()))
    print(f"{sum(results)} of {len(results)} sources are clean")
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
