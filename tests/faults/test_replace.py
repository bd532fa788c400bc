"""A visit that is reduced again, through the command and the Python client."""
import sys

import pytest
from daemons import ROOT
from wire import Wire

sys.path.insert(0, str(ROOT / "clients/python/src"))
import palemap  # noqa: E402

VISIT = slice(80, 120)
REASON = "new flats, \"v2\" <b>β</b>"


@pytest.fixture
def fed(daemon, planet):
    planet.feed(Wire(daemon), slice(160))
    Wire(daemon).final("p")
    return daemon


@pytest.fixture
def visit(planet, tmp_path):
    """The log of one visit, 69 s later."""
    header, *rows = [line for line in planet.log.read_text().splitlines() if line[0] != "#"]
    cells = (row.split(",", 1) for row in rows[VISIT])
    later = [f"{float(time) + 69 / 86400!r},{rest}" for time, rest in cells]
    path = tmp_path / "visit.csv"
    path.write_text("\n".join([header, *later, ""]))
    return path


def exported(daemon, *flags):
    return daemon.run("export", "p", "--exposures", "--out", "-", *flags).stdout


def test_a_visit_sent_again_is_reported_and_a_replacement_mends_that(fed, planet, visit):
    replay = ["replay", visit, "--target", planet.file]
    assert "40 exposures overlap others" in fed.run(*replay).stderr
    said = fed.run(*replay, "--replace").stderr
    assert "40 exposures replaced by 0, 40 unchanged" in said and "overlap" not in said
    assert Wire(fed).final("p").exposures == 160


def test_a_replacement_has_one_revision_one_undo_and_its_reason(fed, planet, visit):
    wire, first_log = Wire(fed), exported(fed)
    before = wire.get(target="p")
    replay = ["replay", visit, "--target", planet.file, "--replace", "--wait"]
    assert "40 exposures replaced by 40" in fed.run(*replay, "--reason", REASON).stderr
    assert "0 exposures replaced by 0, 40 unchanged" in fed.run(*replay).stderr
    after, second_log = wire.get(target="p"), exported(fed)
    assert (after.revision, after.cause) == (before.revision + 1, "replacement")
    pairs = zip(wire.stored("p"), planet.exposures)
    assert [round(86400 * (new.time - old.time)) for new, old in pairs] == (
        [0] * 80 + [69] * 40 + [0] * 40
    )

    fed.kill()
    wire = Wire(fed.start())
    listed = fed.run("retract", "p", "--list").stdout.splitlines()[1]
    assert (listed.split()[0], listed.split()[2:4]) == ("1", ["40", "40"])
    assert listed.endswith(REASON)
    assert exported(fed, "--revision", before.revision) == first_log
    assert fed.run("retract", "p", "--undo").stdout == "p: brought back 40 exposures\n"
    assert (exported(fed), wire.final("p").revision) == (first_log, before.revision + 2)
    assert exported(fed, "--revision", after.revision) == second_log

    fed.run("prune", "p", "--retracted", "--yes")
    assert exported(fed, "--revision", before.revision) == first_log
    out = visit.with_name("gone.csv")
    export = ["export", "p", "--exposures", "--revision", after.revision, "--out", out]
    gone = fed.run(*export, check=False)
    assert "40 of those 160 exposures have since been retracted and pruned" in gone.stderr
    assert (gone.returncode, out.exists(), wire.problems()) == (1, False, [])


def test_a_log_with_a_bad_row_replaces_nothing_unless_that_is_allowed(fed, planet, visit):
    visit.write_text(visit.read_text().replace(",10800,", ",soon,", 1))
    replay = ["replay", visit, "--target", planet.file, "--replace"]
    refused = fed.run(*replay, check=False)
    assert (refused.returncode, "nothing was replaced" in refused.stderr) == (1, True)
    assert Wire(fed).stored("p") == planet.exposures[:160]
    assert "39 exposures replaced by 39" in fed.run(*replay, "--allow-bad-rows").stderr


def test_the_python_client_replaces_and_gives_reasons(fed, planet, caplog):
    client, old = palemap.Client(fed.endpoint), planet.exposures[VISIT]
    times = [each.time + 2 / 86400 for each in old]
    flux, error = [list(each.flux) for each in old], [list(each.error) for each in old]

    def send(errors=error, **options):
        return client.send_arrays("p", times, flux, errors, exposure_s=10800, **options)

    with pytest.raises(palemap.InvalidInput, match="nothing was replaced(.|\n)*row 39: b469_err"):
        send([*error[:-1], [0] * 4], replace=True)
    with pytest.raises(palemap.InvalidInput, match="reason: must be one line"):
        send(replace=True, reason="two\nlines")
    reply = send(replace=True, reason=REASON)
    assert (reply.replaced, reply.accepted, reply.overlapping, reply.retraction) == (40, 40, 0, 1)
    assert client.retract("p", 0, planet.exposures[2].time, reason="clouds") == 3
    listed = [(each.number, each.exposures, each.reason) for each in client.retractions("p")]
    assert listed == [(2, 3, "clouds"), (1, 40, REASON)]
    assert [client.undo_retraction("p") for _ in range(3)] == [3, 40, 0]
    assert Wire(fed).stored("p") == planet.exposures[:160]
    assert send().overlapping == 40 and "counted twice" in caplog.text
