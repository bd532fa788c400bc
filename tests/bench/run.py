"""Runs the benchmarks of this folder one after another, and sums up which missed a target."""
import argparse
import os
import subprocess
import sys
import time
from pathlib import Path

FOLDER = Path(__file__).resolve().parent


def main():
    # A module that benchmarks share is no program, and so is not listed.
    known = [
        path.stem
        for path in sorted(FOLDER.glob("*.py"))
        if path.stem != "run" and "__main__" in path.read_text()
    ]
    parser = argparse.ArgumentParser(prog="./dev bench", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(known))
    parser.add_argument("--quick", action="store_true", help="small sizes, as a smoke test")
    parser.epilog = "`./dev bench NAME WORD...` passes the words on: try accuracy --help."
    words = sys.argv[1:]
    # After one name, anything but another name is for that benchmark.
    own = words[1:] if len(words) > 1 and words[0] in known and words[1] not in known else []
    arguments = parser.parse_args(words[:1] if own else words)
    for name in arguments.names:
        if name not in known:
            parser.error(f"no benchmark is named {name!r}; there are {', '.join(known)}")

    os.environ.setdefault("PALEMAP_BIN", str(FOLDER.parents[1] / "build" / "bin"))
    results = []
    for name in arguments.names or known:
        print(f"\n== {name}", flush=True)
        started = time.monotonic()
        command = [sys.executable, FOLDER / f"{name}.py", *own, *["--quick"] * arguments.quick]
        results.append((name, subprocess.run(command).returncode, time.monotonic() - started))

    print("\n== summary")
    for name, status, seconds in results:
        verdict = f"MISSED a target or failed (status {status})" if status else "ok"
        print(f"{name:<14}{seconds:6.0f} s  {verdict}")
    missed = sum(status != 0 for _, status, _ in results)
    print(f"{len(results) - missed} passed, {missed} failed")
    return 1 if missed or not results else 0


if __name__ == "__main__":
    sys.exit(main())
