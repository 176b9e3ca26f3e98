"""Three wrong PINs lock a SIM for good, as far as an unattended site goes."""

import pytest
from cellular import active_alarms, site
from harness import eventually


@pytest.fixture
def locked(cell):
    cell.pin, cell.locked = "1234", True
    return cell


def stays_locked(gateway, cell, reason):
    cell.sees_more("+CPIN?")
    eventually(lambda: reason in gateway.get("sms/@error"))
    assert "sms/modem" in active_alarms(gateway)


def test_a_refused_pin_is_never_tried_again(gateway, locked):
    gateway.start(site(locked.path, 'sim_pin = "9753"'))
    stays_locked(gateway, locked, "has refused this PIN")
    gateway.kill()
    gateway.start()
    stays_locked(gateway, locked, "refused this PIN")
    assert (locked.count("+CPIN="), locked.pin_tries) == (1, 2)
    gateway.stop()

    gateway.write("sim.pin", "\ufeff1234\r\n")
    gateway.start(site(locked.path, 'sim_pin_file = "sim.pin"')).becomes("sms/network", 1)
    assert "9753" not in gateway.log.read_text()


def test_an_admin_can_allow_one_more_try(gateway, locked):
    gateway.start(site(locked.path, 'sim_pin = "9753"'))
    stays_locked(gateway, locked, "has refused this PIN")
    locked.pin = "9753"
    gateway.run("sms", "unlock", "--sim")
    gateway.becomes("sms/network", 1)


def test_a_pin_whose_answer_a_kill_hides_is_not_tried_again(gateway, locked):
    locked.faults["+CPIN="] = lambda _: setattr(locked, "filter", lambda data: b"")
    gateway.start(site(locked.path, 'sim_pin = "9753"'))
    eventually(lambda: locked.count("+CPIN="))
    gateway.kill()
    with locked:
        locked.filter = lambda data: data
    gateway.start()
    stays_locked(gateway, locked, "may have refused")
    assert locked.count("+CPIN=") == 1


def test_an_ok_that_leaves_the_sim_locked_earns_no_second_try(gateway, locked):
    locked.faults["+CPIN="] = lambda _: None
    gateway.start(site(locked.path, 'sim_pin = "9753"\ntimeout = "1s"'))
    stays_locked(gateway, locked, "may have refused")
    assert locked.count("+CPIN=") == 1


def test_a_pin_that_a_busy_sim_has_not_looked_at_is_given_again(gateway, locked):
    locked.refuse("+CPIN=", "+CME ERROR: 14")
    gateway.start(site(locked.path, 'sim_pin = "1234"'))
    eventually(lambda: locked.count("+CPIN="))
    with locked:
        locked.faults = {}
    gateway.becomes("sms/network", 1)


def test_no_pin_goes_to_a_sim_that_wants_its_puk(gateway, locked):
    locked.pin_tries = 0
    gateway.start(site(locked.path, 'sim_pin = "1234"'))
    stays_locked(gateway, locked, "PUK")
    assert locked.count("+CPIN=") == 0


def test_a_missing_pin_is_an_alarm(gateway, locked):
    gateway.start(site(locked.path, 'sim_pin_file = "sim.pin"'))
    stays_locked(gateway, locked, "the site has none")
    assert "sim.pin" in active_alarms(gateway)["sms/pin-file"]
    assert locked.count("+CPIN=") == 0


def test_a_sim_that_is_busy_at_first_is_no_alarm(gateway, cell):
    cell.refuse("+CPIN?", "+CME ERROR: 14")
    gateway.start(site(cell.path))
    cell.sees_more("+CPIN?")
    cell.faults = {}
    gateway.becomes("sms/network", 1)
    assert gateway.json("alarms") == []
