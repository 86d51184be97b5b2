"""The soak's judges: each must be able to fail."""

import sys

import pytest

from harness import SOURCE

sys.path.append(str(SOURCE / "tests" / "soak"))
from ledger import Ledger  # noqa: E402
from soak import check_flat  # noqa: E402


@pytest.fixture
def orphan():
    """A ledger with a motor that runs at 5, whose owner died at second 11."""
    ledger = Ledger()
    claim = ledger.claim("a", "M1", [5], 10)
    ledger.note_change("a", "M1", 5, 10.1)
    claim.end = 11
    return ledger


def test_a_motor_must_stop_soon_after_its_owner(orphan):
    orphan.check(12)
    with pytest.raises(AssertionError, match="no owner"):
        orphan.check(14)
    orphan.note_change("a", "M1", 0, 14)
    orphan.check(15)


def test_the_next_owner_does_not_hide_an_orphan(orphan):
    assert orphan.claim("a", "M1", [5, 6], 12).value == 6
    with pytest.raises(AssertionError, match="no owner"):
        orphan.check(14)


def test_a_pulled_cable_excuses_running_on_for_a_while_but_never_starting(orphan):
    orphan.unplug("a", 20)
    orphan.check(22)
    with pytest.raises(AssertionError, match="asked for"):
        orphan.note_change("a", "M1", 5, 22)
    with pytest.raises(AssertionError, match="no owner"):
        orphan.check(30)


def test_a_robo_interface_may_twitch_after_an_unplug_but_not_run():
    ledger = Ledger()
    ledger.unplug("roboif0", 20)
    ledger.note_change("roboif0", "M1", 1, 20.5)
    ledger.note_change("roboif0", "M1", 0, 20.51)
    ledger.note_change("roboif0", "M2", 1, 21)
    with pytest.raises(AssertionError, match="M2 of roboif0 came back on"):
        ledger.check(22)


@pytest.mark.parametrize(
    "growth, what", [((40, 0, 0), "memory"), ((0, 1, 0), "descriptors"), ((0, 0, 1), "threads")]
)
def test_steady_growth_fails(growth, what):
    check_flat([(3000, 48, 2)] * 12, with_memory=True)
    with pytest.raises(AssertionError, match=what):
        check_flat([[50 + step * number for step in growth] for number in range(12)], True)
