import subprocess

import pytest
from daemons import BIN
from wire import Wire


def test_the_defaults_are_loopback():
    text = subprocess.run([BIN / "palemapd", "--help"], capture_output=True, text=True).stdout
    for default in ("=tcp://127.0.0.1:5570", "=tcp://127.0.0.1:5571", "=127.0.0.1:5572"):
        assert default in text


def test_a_config_file_gives_settings_and_flags_take_precedence(make_daemon, planet, tmp_path):
    config = tmp_path / "palemapd.toml"
    config.write_text('data = "store"\nseed = 7\nmethod = "posterior"\nno_authentication = false\n')
    wire = Wire(make_daemon(config=config, data=None, method="bvls").start())
    planet.feed(wire, slice(20))
    estimate = wire.final("p")
    assert (tmp_path / "store" / "FORMAT").exists()
    assert estimate.seed == 7
    assert estimate.HasField("bvls") and not estimate.HasField("posterior")


@pytest.mark.parametrize(
    "line, message",
    [
        ("treads = 2", ":2: treads: unknown key"),
        ("threads = -1", ":2: threads:"),
        ('threads = "two"', ":2: threads: must be a whole number"),
        ("seed = -1", ":2: seed:"),
        ("threads = [1, 2]", ":2: threads:"),
        ('log_level = "loud"', ":2: log_level:"),
        ('no_authentication = "false"', ":2: no_authentication: must be true or false"),
        ("threads 2", ":2: "),
    ],
)
def test_a_mistake_in_the_config_file_is_named_with_its_line(make_daemon, tmp_path, line, message):
    config = tmp_path / "palemapd.toml"
    config.write_text(f"# Settings\n{line}\n")
    assert f"{config}{message}" in make_daemon(config=config).refusal()


def test_flags_that_cannot_work_are_refused_with_the_reason(make_daemon, start_daemon, tmp_path):
    notes = tmp_path / "notes"
    notes.write_text("mine")
    taken = start_daemon(listen="tcp://127.0.0.1:*").endpoint
    assert "--data DIR is required" in make_daemon(data=None).refusal()
    assert "missing.toml" in make_daemon(config=tmp_path / "missing.toml").refusal()
    assert str(notes) in make_daemon(data=notes).refusal()
    assert "100000" in make_daemon(bootstrap=100001).refusal()
    assert "tcp://ADDRESS:PORT" in make_daemon(listen="5570").refusal()
    assert "is another palemapd running?" in make_daemon(listen=taken).refusal()
    assert "a file of that name" in make_daemon(listen=f"ipc://{notes}").refusal()
    assert notes.read_text() == "mine"
