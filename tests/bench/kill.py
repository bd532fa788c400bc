"""SIGKILL and power loss at random moments. Any lost or doubled exposure is a failure."""
import argparse
import sys
import tempfile
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1]))
from daemons import Daemon  # noqa: E402
from killing import OnFailingPower, clients_carry_on, kill_rounds  # noqa: E402
from wire import Planet  # noqa: E402


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="10 rounds in place of 200")
    rounds, with_clients = (10, 2) if parser.parse_args().quick else (200, 20)
    with tempfile.TemporaryDirectory() as folder:
        planet = Planet(Path(folder))
        for what, make_daemon in (("kills", Daemon), ("power losses", OnFailingPower)):
            interrupted = kill_rounds(planet, rounds, seed=2, make_daemon=make_daemon)
            during = ", ".join(f"{count} in {work}" for work, count in sorted(interrupted.items()))
            print(f"{rounds} {what}: {during}", flush=True)
        print("After each, every acknowledged exposure was there once and the stacks matched;")
        print("every run ended with the undisturbed run's result")
        clients_carry_on(planet, with_clients, seed=2)
        print(f"{with_clients} kills under a feeder and a subscriber: both carried on unaided")


if __name__ == "__main__":
    main()
