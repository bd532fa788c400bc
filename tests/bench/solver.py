"""The paper's 529 × 207 problem beside SciPy, and how its solver scales."""
import argparse
import json
import os
import resource
import statistics
import subprocess
import sys
import tempfile

from programs import BIN, FOLDER, Report, measured, simulate, solve

TIMINGS = BIN.parent / "test" / "solver_timings"


def scipy(ours, kernel, threads, refits=0):
    env = {name: value for name, value in os.environ.items() if not name.startswith("OPENBLAS_")}
    code = "import scipy_baseline; scipy_baseline.main()"
    done = subprocess.run(
        [sys.executable, "-B", "-c", code, str(threads), str(refits)],
        input=json.dumps(ours),
        env=env | ({"OPENBLAS_CORETYPE": kernel} if kernel else {}),
        cwd=FOLDER,
        stdout=subprocess.PIPE,
        text=True,
        check=True,
    )
    return json.loads(done.stdout)


def best_scipy(ours, refits):
    """With the fastest of the kernels that this processor runs, on one thread or two."""
    forced = {"AVX3": ["Haswell", "SkylakeX"], "AVX2": ["Haswell"]}.get(ours["instructions"], [])
    setups = [(kernel, threads) for kernel in forced or [None] for threads in (1, 2)]
    return scipy(ours, *min(setups, key=lambda setup: scipy(ours, *setup)["solve_s"]), refits)


def cpu_s_of_solve(log, target):
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    solve(log, target, "bvls", "--threads", 1)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def beside_scipy(report, quick):
    refits = 1 if quick else 8
    ours = measured(TIMINGS, "paper", 20 if quick else 1000)[0]
    theirs = best_scipy(ours, refits)
    with tempfile.TemporaryDirectory() as folder:
        log, target, _ = simulate(folder, truth=False)
        whole_s = statistics.median(solve(log, target, "bvls")[1] for _ in range(7))
        whole_cpu_s = statistics.median(cpu_s_of_solve(log, target) for _ in range(7))
    print(f"palemap uses {ours['instructions']}; OpenBLAS {theirs['kernel']}", end=" ")
    print(f"on {theirs['threads']} thread(s). SciPy's design matrix takes", end=" ")
    print(f"{theirs['design_s'] * 1e3:.1f} ms. Its bootstrap is {refits} refits, scaled to 1,000")
    print("and halved, as if two processes shared the work perfectly.")
    print("Its plain fit makes {plain_solves} solves, to χ² = {plain_chi2:.2f}.".format(**theirs))

    pairs = zip([*ours["walk_chi2"], ours["fit_chi2"]], [*theirs["walk_chi2"], theirs["fit_chi2"]])
    apart = max(abs(a - b) for a, b in pairs)
    report.line(
        "largest difference in χ²", f"{apart:.2g} of {ours['fit_chi2']:.2f}", "0.01", apart < 0.01
    )
    for what, our_s, their_s, wanted in [
        ("warm re-solve after 1°, one thread", ours["warm_s"], theirs["solve_s"], 100),
        ("global fit in process, one thread", ours["fit_s"], theirs["fit_s"], 50),
        ("whole palemap solve", whole_s, theirs["fit_s"], 20),
        ("  against SciPy's plain fit, in CPU time", whole_cpu_s, theirs["plain_s"], None),
        ("1,000 refits, extrapolated", ours["bootstrap_s"], theirs["refit_s"] * 500, 150),
    ]:
        ratio = their_s / our_s
        figure = f"{our_s:.3g} s / {their_s:.3g} s = {ratio:.0f}×"
        report.line(what, figure, f"{wanted}×" if wanted else "", ratio >= (wanted or 0))

    for what, slow, fast in [
        ("cold against warm solve", "cold_s", "warm_s"),
        ("design matrix, portable against vector", "portable_kernel_s", "vector_kernel_s"),
        ("global fit, one thread against two", "fit_s", "fit_two_threads_s"),
        ("bootstrap, one thread against two", "bootstrap_one_thread_s", "bootstrap_s"),
    ]:
        report.line(
            what, f"{ours[slow]:.3g} s / {ours[fast]:.3g} s = {ours[slow] / ours[fast]:.2f}×"
        )
    report.line(
        "cold against warm, in steps", f"{ours['cold_steps']:.0f} / {ours['warm_steps']:.0f}"
    )


def scaling(report):
    hour = 86400 / 23
    for what, *size in [
        ("bvls update, 529 × 207", 23, 9, 1, hour, "bvls"),
        ("  ten times the pixels (69 × 30)", 69, 30, 1, hour, "bvls"),
        ("  ten times the epochs (ten orbits)", 23, 9, 10, hour, "bvls"),
    ]:
        result, _, megabytes = measured(TIMINGS, "scale", *size)
        report.line(what, f"{result['update_s']:.2f} s, {megabytes:.0f} MB")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="few refits, and no scaling")
    quick = parser.parse_args().quick
    report = Report()
    beside_scipy(report, quick)
    if not quick:
        scaling(report)
    return int(report.missed)


if __name__ == "__main__":
    sys.exit(main())
