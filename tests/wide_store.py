"""A store whose exposures fill several tables. With 256 bands, few exposures are needed."""
import numpy as np
from daemons import Daemon
from store_files import flip_bit
from wire import Error, Exposure, Wire

BANDS, BATCH = 256, 500


def wide_target(planet):
    target = planet.named("p")
    del target.surface[:], target.band[:]
    for band in range(BANDS):
        target.band.add(name=f"c{band}")
    return target


def wide_exposures(planet, first, count):
    """A second each, all within the first phase. Their noise does not compress."""
    noise = np.random.default_rng(first).uniform(1, 2, (count, 2, BANDS))
    return [
        Exposure(
            time=planet.target.epoch + (first + k) / 86400,
            flux=(3e-11 * flux).tolist(),
            error=(1e-11 * error).tolist(),
        )
        for k, (flux, error) in enumerate(noise)
    ]


def fill(wire, planet, megabytes):
    """Returns how many exposures that took."""
    wire.register_target(target=wide_target(planet))
    count = BATCH * round(megabytes * 1e6 / (16 * BANDS * BATCH))
    for first in range(0, count, BATCH):
        assert wire.send(target="p", exposures=wide_exposures(planet, first, BATCH)).accepted
    return count


def check_damaged_table(planet, offset, bit):
    """Flips a bit in the first block of a later table while the daemon runs."""
    with Daemon() as daemon:
        wire = Wire(daemon.start())
        count = fill(wire, planet, megabytes=20)
        wire.retract(target="p", first_time=0, last_time=planet.target.epoch)
        wire.prune(target="p", retracted=True)  # Sorts the exposures into tables of their own.
        daemon.stop()
        wire = Wire(daemon.start())
        # These are in no table yet, so a scan that passes over the damage still ends in its place.
        wire.send(target="p", exposures=wide_exposures(planet, count, 5))
        tables = sorted(path for path in daemon.data.glob("*.sst") if path.stat().st_size > 1e6)
        assert len(tables) == 2
        flip_bit(tables[1], offset, bit)

        out = daemon.folder / "log.csv"
        exported = daemon.run("export", "p", "--exposures", "--out", out, check=False)
        assert (exported.returncode, "damaged" in exported.stderr, out.exists()) == (1, True, False)
        corrected = wide_target(planet)
        corrected.planet.spin_period_hours += 1
        everything = {"target": "p", "first_time": 0, "last_time": 1e7}
        for request in (
            {"register_target": {"target": corrected, "correct": True}},
            {"preview_retraction": everything},
            {"retract": everything},
        ):
            error = wire.ask(**request).error
            assert (error.code, tables[1].name in error.message) == (Error.INTERNAL, True), error
        verified = daemon.run("verify", "--repair", check=False)
        assert (verified.returncode, tables[1].name in verified.stdout) == (1, True)
        status = wire.status().targets[0]
        assert (status.exposures, status.revision) == (count + 4, 0)
        daemon.kill()
