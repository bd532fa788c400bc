"""palemap as its users get it. `./dev package --test` runs these, once it has built the packages.

Each installation lies outside the checkout, and is run with nothing of the checkout in its
environment. The clone is of the last commit.
"""
import json
import os
import re
import shutil
import subprocess
import sys
import time
import tomllib
from contextlib import contextmanager
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
URL = ROOT.as_uri()
PACKAGES = ["palemap", "python3-palemap", "libpalemap-dev"]
SOLVE_IN_PYTHON = """
import palemap
print(palemap.__file__)
print(palemap.solve("year.csv", target="bare.toml").posterior.obliquity_deg)
"""


def run(*command, **options):
    done = subprocess.run(
        list(map(str, command)), capture_output=True, text=True, timeout=3600, **options
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def user_of(prefix, folder, **more):
    """The options of `run` for someone who has that installation on their PATH."""
    return {"cwd": folder, "env": {"PATH": f"{prefix}/bin:/usr/bin:/bin", "HOME": folder, **more}}


def deb(name):
    (path,) = (ROOT / "build").glob(f"{name}_*.deb")
    return path


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    root = tmp_path_factory.mktemp("unpacked")
    for name in PACKAGES:
        run("dpkg-deb", "--extract", deb(name), root)
    return root


@pytest.fixture(scope="module")
def from_clone(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clone")
    run("git", "clone", "--quiet", URL, folder / "checkout")
    run("./dev", "build", "bin/palemap", "bin/palemapd", cwd=folder / "checkout")
    run("cmake", "--install", folder / "checkout/build", "--prefix", folder / "prefix")
    shutil.rmtree(folder / "checkout")
    return folder / "prefix"


@pytest.fixture(params=["package", "clone"])
def prefix(request):
    if request.param == "clone":
        return request.getfixturevalue("from_clone")
    return request.getfixturevalue("unpacked") / "usr"


def simulate_a_year(user):
    run("palemap", "simulate", "--obliquity-deg=60", "--out=year.csv", **user)
    target = (user["cwd"] / "year.toml").read_text()
    (user["cwd"] / "bare.toml").write_text(target.partition("[[surface]]")[0])


@contextmanager
def daemon(prefix, folder, config):
    """Only the sockets and the amount of work differ from the configuration's."""
    endpoint = f"ipc://{folder}/r"
    flags = [f"--listen={endpoint}", f"--publish=ipc://{folder}/p", "--http=off"]
    flags += ["--data=store", f"--config={config}", "--method=bvls", "--bootstrap=0"]
    with subprocess.Popen(["palemapd", *flags], **user_of(prefix, folder)) as process:
        try:
            while process.poll() is None and not (folder / "r").exists():
                time.sleep(0.05)
            yield endpoint
        finally:
            process.terminate()
    assert process.returncode == 0


def test_it_simulates_and_solves_a_year_and_writes_every_format(prefix, tmp_path):
    user = user_of(prefix, tmp_path)
    simulate_a_year(user)
    solve = ["solve", "year.csv", "--target=year.toml", "--bootstrap=20", "--out=out", "--json"]
    estimate = json.loads(run("palemap", *solve, **user))
    assert estimate["phases_complete"] == 23
    assert estimate["bvls"]["obliquity_deg"] == pytest.approx(60, abs=12)
    assert estimate["posterior"]["obliquity_deg"] == pytest.approx(60, abs=6)
    written = {path.suffix for path in (tmp_path / "out").iterdir()}
    assert written >= {".png", ".fits", ".html", ".csv"}


def test_it_solves_a_year_with_no_spectra_given(prefix, tmp_path):
    user = user_of(prefix, tmp_path)
    planet = ["--preset=earth", "--inclination-deg=50", "--noise-scale=0.2", "--no-spectra"]
    run("palemap", "simulate", *planet, "--out=year.csv", **user)
    solve = ["solve", "year.csv", "--target=year.toml", "--json"]
    estimate = json.loads(run("palemap", *solve, **user))
    fit = estimate["posterior"]
    assert estimate["settings"]["surface"] == []
    assert fit["constrained"] and len(fit["surfaces"]) >= 2
    assert fit["obliquity_deg"] == pytest.approx(23.4, abs=3 * fit["obliquity_error_deg"])


def test_an_outside_program_finds_the_library_and_reads_the_daemon(prefix, tmp_path):
    user = user_of(prefix, tmp_path)
    shutil.copytree(Path(__file__).parent / "consumer", tmp_path / "source")
    run("cmake", "-Ssource", "-Bbuild", "-GNinja", f"-DCMAKE_PREFIX_PATH={prefix}", **user)
    run("cmake", "--build", "build", **user)
    simulate_a_year(user)
    with daemon(prefix, tmp_path, prefix / "share/doc/palemap/examples/palemapd.toml") as endpoint:
        replay = ["replay", "year.csv", "--target=year.toml", "--wait", "--json"]
        estimate = json.loads(run("palemap", *replay, "--connect", endpoint, **user))
        printed = run(tmp_path / "build/obliquity", endpoint, "earth", **user)
    assert float(printed) == estimate["bvls"]["obliquity_deg"] == pytest.approx(60, abs=12)


def test_the_packaged_python_client_solves_a_year(unpacked, tmp_path):
    modules = unpacked / "usr/lib/python3/dist-packages"
    user = user_of(unpacked / "usr", tmp_path, PYTHONPATH=modules)
    simulate_a_year(user)
    location, obliquity = run("python3", "-c", SOLVE_IN_PYTHON, **user).splitlines()
    assert Path(location).is_relative_to(modules)
    assert float(obliquity) == pytest.approx(60, abs=12)
    assert run("palemap-campaign", "--version", **user).startswith("palemap-campaign ")


def test_pip_installs_the_client_from_a_git_url_without_protoc(from_clone, tmp_path):
    # Debian's NumPy, pyzmq, protobuf and setuptools stand in for those of a package index.
    run(sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", tmp_path / "venv")
    python, tools = tmp_path / "venv/bin/python", tmp_path / "tools"
    tools.mkdir()
    (tools / "git").symlink_to(shutil.which("git"))
    install = ["-m", "pip", "install", "--no-index", "--no-build-isolation"]
    requirement = f"git+{URL}#subdirectory=clients/python"
    run(python, *install, requirement, cwd=tmp_path, env={"PATH": tools, "HOME": tmp_path})

    user = user_of(from_clone, tmp_path)
    simulate_a_year(user)
    location, obliquity = run(python, "-c", SOLVE_IN_PYTHON, **user).splitlines()
    assert Path(location).is_relative_to(tmp_path / "venv")
    assert Path(location).with_name("py.typed").exists()
    assert float(obliquity) == pytest.approx(60, abs=12)
    assert "--scheduler" in run(tmp_path / "venv/bin/palemap-campaign", "--help", **user)


def test_apt_can_satisfy_the_packages_dependencies():
    plan = run("apt-get", "install", "--simulate", "--reinstall", *map(deb, PACKAGES))
    assert set(re.findall(r"^Inst (\S+)", plan, re.MULTILINE)) >= set(PACKAGES)


def test_the_package_depends_on_the_cfitsio_that_the_program_loads_by_name():
    soname = re.search(r"CFITSIO_SONAME (\d+)", Path("/usr/include/fitsio.h").read_text())[1]
    assert f"libcfitsio{soname}," in run("dpkg-deb", "--field", deb("palemap"), "Depends")


def test_the_unit_verifies_and_is_hardened(unpacked):
    unit = "/lib/systemd/system/palemapd.service"
    analyze = ["systemd-analyze", f"--root={unpacked}"]
    verify = [*analyze, "verify", "--recursive-errors=no", "--man=no", f"{unpacked}{unit}"]
    done = subprocess.run(verify, capture_output=True, text=True)
    assert (done.returncode, done.stdout + done.stderr) == (0, "")
    # The exposure runs from 0 to 100; a unit without any hardening has over 90.
    run("systemd-analyze", "security", "--offline=yes", "--threshold=20", f"{unpacked}{unit}")


def test_the_package_makes_the_user_and_keeps_the_configuration_that_the_unit_names(unpacked):
    unit = (unpacked / "lib/systemd/system/palemapd.service").read_text()
    (unpacked / "etc/passwd").touch()
    plan = subprocess.run(
        ["systemd-sysusers", "--dry-run", f"--root={unpacked}"], capture_output=True, text=True
    )
    assert f"Creating user '{re.search(r'User=(.+)', unit)[1]}'" in plan.stderr
    assert "systemd-sysusers" in run("dpkg-deb", "--info", deb("palemap"), "postinst")
    conffiles = run("dpkg-deb", "--info", deb("palemap"), "conffiles").split()
    assert conffiles == [re.search(r"--config (\S+)", unit)[1]]


def test_the_example_configuration_states_the_daemons_real_defaults(unpacked):
    text = (unpacked / "etc/palemap/palemapd.toml").read_text()
    stated = tomllib.loads(re.sub(r"^#(?=\w)", "", text.split("\n\n")[1], flags=re.MULTILINE))
    help_text = run(unpacked / "usr/bin/palemapd", "--help")
    defaults = dict(re.findall(r"^  --([a-z-]+) .*?=(\S+)", help_text, re.MULTILINE))
    assert {key.replace("_", "-"): str(value) for key, value in stated.items()} == defaults


def test_every_command_has_a_manual_page_with_all_of_its_options(unpacked, tmp_path):
    user = user_of(
        unpacked / "usr", tmp_path, PYTHONPATH=unpacked / "usr/lib/python3/dist-packages",
        MANPATH=unpacked / "usr/share/man", LANG="C.UTF-8",
    )
    listed = run("palemap", "--help", **user).split("Subcommands:")[1].split("\n\n")[0]
    commands = [["palemap", name] for name in re.findall(r"^  (\w+)", listed, re.MULTILINE)]
    assert ["palemap", "solve"] in commands
    for command in [["palemap"], ["palemapd"], ["palemap-campaign"], *commands]:
        page = subprocess.run(
            ["man", "--warnings", "-".join(command)], capture_output=True, text=True, **user
        )
        assert (page.returncode, page.stderr) == (0, "")
        for option in re.findall(r"--[a-z-]+", run(*command, "--help", **user)):
            assert option in page.stdout, command


@pytest.mark.parametrize("line, offered", [
    ("palemap so", ["solve"]),
    ("palemap solve log.csv --me", ["--method"]),
    ("palemap solve log.csv --method ", ["bvls", "posterior", "all"]),
    ("palemap solve --json --boot", ["--bootstrap"]),
    ("palemap solve --seed ", []),
    ("palemapd --log-level w", ["warning"]),
    ("palemapd --allow-", ["--allow-read-only"]),
    ("palemap-campaign --sch", ["--scheduler"]),
])
def test_bash_completes(unpacked, tmp_path, line, offered):
    words = line.split(" ")
    script = f"""
        source {unpacked}/usr/share/bash-completion/completions/$1
        COMP_WORDS=("$@") COMP_CWORD=$(($# - 1))
        $(complete -p "$1" | cut -d' ' -f3) "$1" "${{@: -1}}" "${{@: -2:1}}"
        echo "${{COMPREPLY[@]}}"
    """
    modules = unpacked / "usr/lib/python3/dist-packages"
    user = user_of(unpacked / "usr", tmp_path, PYTHONPATH=modules)
    assert run("bash", "-c", script, "bash", *words, **user).split() == offered


def test_the_installed_schema_compiles_by_itself(prefix):
    run("protoc", "-o", os.devnull, "palemap/v1/service.proto", cwd=prefix / "share/palemap/proto")
