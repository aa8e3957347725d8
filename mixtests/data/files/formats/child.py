"""Run `decoders` on a file's bytes in a process of its own, under caps on memory and time.

A few bytes of a binary format can ask its library for any amount of either, and no check made in advance knows every
way. The bytes travel through pipes, and the answer is JSON or Arrow, never a pickle.
"""

import json
import os
import subprocess
import threading
import time
from contextlib import suppress
from typing import Any

import psutil

from mixtests import processes
from mixtests.data.files import table
from mixtests.errors import InputError

# The caps for a tiny file, and what each megabyte of file adds to them.
BASE_MEGABYTES, MEGABYTES_A_MEGABYTE = 600, 20
BASE_SECONDS, SECONDS_A_MEGABYTE, MOST_SECONDS = 4.0, 4.0, 120.0
_WALL_OVER_PROCESSOR = 10  # A busy server must not refuse a sound file, so the cap is on processor time.
_TURNS = threading.BoundedSemaphore(2)  # Many visitors at once must not multiply the cap.
_COMMAND = processes.python_command("from mixtests.data.files.formats.decoders.main import main; main()")
_SMALLER = "Save the columns you need as CSV."


def _watch(child: psutil.Popen, done: threading.Event, memory: float, seconds: float, passed: list[str]) -> None:
    """The child sets the same caps on itself where `resource` exists. This works everywhere."""
    deadline = time.monotonic() + _WALL_OVER_PROCESSOR * seconds
    with suppress(psutil.Error):
        while not passed and not done.wait(0.01):
            # On Windows a virtual environment's python.exe only starts the real one.
            family = [child, *(child.children(recursive=True) if os.name == "nt" else ())]
            if sum(each.memory_info().rss for each in family) > memory:
                passed.append("memory")
            elif sum(sum(each.cpu_times()[:2]) for each in family) > seconds or time.monotonic() > deadline:
                passed.append("time")
        for each in reversed(family) if passed else ():
            each.kill()


def _run(request: dict[str, Any], data: bytes) -> tuple[bytes, bytes, list[str]]:
    environment = processes.environment() | {
        # Thread pools and Arrow's allocator reserve memory that they never use, which would count against the cap.
        "ARROW_DEFAULT_MEMORY_POOL": "system",
        "OPENBLAS_NUM_THREADS": "1",
        "OMP_NUM_THREADS": "1",
    }
    command = [*_COMMAND, json.dumps(request)]
    pipe, done, passed = subprocess.PIPE, threading.Event(), list[str]()
    with _TURNS, psutil.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe, env=environment) as child:
        watcher = threading.Thread(target=_watch, args=(child, done, request["memory"], request["seconds"], passed))
        watcher.start()
        try:
            output, complaints = child.communicate(data)
        except BaseException:
            with suppress(psutil.Error):
                child.kill()
            raise
        finally:
            done.set()
            watcher.join()
        return (output if child.returncode == 0 else b""), complaints, passed


def decode(
    decoder: str, name: str, data: bytes, sheet: str | None, encoding: str | None
) -> tuple[dict[str, Any], bytes]:
    """What the decoder says of the file, and the contents in the form that it names. `name` is the format's."""
    size = len(data) / 2**20
    megabytes = BASE_MEGABYTES + MEGABYTES_A_MEGABYTE * size
    base = BASE_SECONDS * (2 if decoder == "r_data" else 1)  # R's library takes a second or two just to load.
    seconds = min(base + SECONDS_A_MEGABYTE * size, MOST_SECONDS)
    limits = {"rows": table.MAX_ROWS, "columns": table.MAX_COLUMNS, "cells": table.MAX_CELLS}
    limits |= {"bytes": table.MAX_BYTES, "unpacked": table.MAX_UNPACKED_BYTES, "memory": int(megabytes * 2**20)}
    request = {"decoder": decoder, "sheet": sheet, "encoding": encoding, "seconds": seconds, **limits}
    try:
        output, complaints, passed = _run(request, data)
    except OSError as error:
        raise InputError(
            f"Reading {name} needs a second process, which could not start ({error}). {_SMALLER}"
        ) from None
    head, _, body = output.partition(b"\n")
    answer: dict[str, Any] = json.loads(head) if head else {"damaged": "its reader stopped"}
    if passed or "memory" in answer or (not head and b"memory" in complaints.lower()):
        need = f"{seconds:.0f} seconds" if passed == ["time"] else f"{megabytes:,.0f} MB of memory"
        raise InputError(f"Reading the file takes more than {need}, which is the limit for its size. {_SMALLER}")
    table.check_size(*answer.get("shape", (0, 0)))
    table.check_unpacked(answer.get("unpacked", 0))
    if "refused" in answer:
        raise InputError(answer["refused"])
    if "unloaded" in answer:
        raise InputError(
            f"The library that reads {name} failed to load ({answer['unloaded'][:120]}). The file may well be sound: "
            "install mixtests and its requirements again, or save the table as CSV."
        )
    if "damaged" in answer:
        raise InputError(
            f"The file starts like {name} but cannot be read ({answer['damaged'][:120]}). It may be damaged or "
            "password-protected: save it again, or as CSV."
        )
    return answer, body
