from fault_mix import SHARES, run_faults
from killing import OnFailingPower, clients_carry_on, kill_rounds
from wire import Wire


def test_sigkill_at_random_moments_loses_nothing_and_changes_no_result(free_planet):
    assert kill_rounds(free_planet, rounds=10, seed=1).total() == 10


def test_power_loss_at_random_moments_loses_nothing_and_changes_no_result(free_planet):
    assert kill_rounds(free_planet, rounds=10, seed=2, make_daemon=OnFailingPower).total() == 10


def test_every_kind_of_fault_loses_nothing_or_is_refused_by_name(free_planet):
    outcomes = run_faults(free_planet, count=sum(SHARES.values()), seed=1)
    assert len({fault for fault, _ in outcomes}) == len(SHARES)


def test_a_feeder_and_a_subscriber_carry_on_by_themselves(free_planet):
    clients_carry_on(free_planet, kills=3, seed=1)


def test_sigterm_stops_it_during_a_bootstrap_and_the_restart_finishes_the_work(
    make_daemon, free_planet
):
    daemon = make_daemon(bootstrap=100000).start()
    daemon.run("replay", free_planet.log, "--target", free_planet.file, "--wait")
    point = Wire(daemon).get(target="p")
    daemon.stop()
    assert daemon.log().endswith("stopped\n")
    daemon.flags["bootstrap"] = 20
    with_errors = Wire(daemon.start()).final("p")
    assert (with_errors.cause, with_errors.revision) == ("errors", point.revision + 1)
    assert with_errors.bvls.obliquity_deg == point.bvls.obliquity_deg
    assert with_errors.bvls.obliquity_error_deg > 0
