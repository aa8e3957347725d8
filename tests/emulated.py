"""A pytest plugin for `make arm` and `make windows`, which works round the emulators' own faults."""

import pytest

from mixtests.data.files.formats import child


@pytest.fixture(autouse=True)
def _time_for_decoders(monkeypatch):
    """QEMU is many times slower than a processor, and Wine 8 gives a parent's processor time as its child's."""
    monkeypatch.setattr(child, "BASE_SECONDS", 3_600.0)
    monkeypatch.setattr(child, "MOST_SECONDS", 3_600.0)
