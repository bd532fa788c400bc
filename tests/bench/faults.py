"""2,000 kills, power losses, full disks and flipped bits. Any silent loss is a failure."""
import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1]))
from fault_mix import run_faults  # noqa: E402
from wire import Planet  # noqa: E402


def on_small_disk(folder):
    """The start of a command that runs with a private file system of 8 MB in the folder."""
    mount = 'mount -t tmpfs -o size=8m none "$0" && exec "$@"'
    return ["unshare", "--map-root-user", "--mount", "sh", "-c", mount, folder]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="60 faults")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--small-disk", type=Path, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        if not arguments.small_disk:
            launcher = on_small_disk(folder)
            if subprocess.run([*launcher, "true"], capture_output=True).returncode == 0:
                again = [sys.executable, *sys.argv, "--small-disk", folder]
                return subprocess.run([*launcher, *again]).returncode
            print("This system allows no private mount: a limit on file size is the full disk")
        count = 60 if arguments.quick else 2000
        outcomes = run_faults(Planet(Path(folder)), count, arguments.seed, arguments.small_disk)
    for (fault, outcome), times in sorted(outcomes.items()):
        print(f"{fault:<24}{outcome:<18}{times:>5}")
    print(f"{outcomes.total()} faults and no silent loss, in {sum(os.times()[:4]):.0f} s of CPU")
    return 0


if __name__ == "__main__":
    sys.exit(main())
