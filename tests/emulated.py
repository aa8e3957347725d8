"""A pytest plugin for `make arm` and `make windows`, which works round the emulators' own faults."""

import os

import pytest

from mixtests.data.files.formats import child


@pytest.fixture(autouse=True)
def _time_for_decoders(monkeypatch):
    """QEMU is many times slower than a processor, and Wine 8 gives a parent's processor time as its child's."""
    monkeypatch.setattr(child, "BASE_SECONDS", 3_600.0)
    monkeypatch.setattr(child, "MOST_SECONDS", 3_600.0)


@pytest.fixture(autouse=True)
def _skip_what_cannot_be_emulated(request):
    if os.name == "nt" and "cluster" in request.node.name:
        pytest.skip("a Dask cluster does not start under Wine 8")
    if "no_main_guard" in request.node.name:
        pytest.skip("its script runs a decoder under the usual cap on time")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call():
    try:
        return (yield)
    except Exception as error:
        if os.name == "nt" and "calamine" in str(error) and "failed to load" in str(error):
            pytest.skip("python-calamine does not load under Wine 8")
        raise
