"""What `child.py` runs: a file's bytes on standard input, a line of JSON and the contents on output.

The decoders import each library only when its format comes, and of `mixtests` only its words, so that a small file
stays quick.
"""

import json
import os
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from mixtests.data.files.formats.decoders.archives import archive, compressed
from mixtests.data.files.formats.decoders.columnar import feather, parquet
from mixtests.data.files.formats.decoders.json_tables import json_text
from mixtests.data.files.formats.decoders.protocol import Contents, RefusalError, answer, check_unpacked, request
from mixtests.data.files.formats.decoders.r_objects import r_data
from mixtests.data.files.formats.decoders.statistical import statistical
from mixtests.data.files.formats.decoders.workbooks import workbook

DECODERS: dict[str, Callable[[bytes], Contents]] = {
    each.__name__: each for each in (compressed, archive, workbook, parquet, feather, r_data, json_text)
} | dict.fromkeys(("dta", "sav", "xport", "sas7bdat"), statistical)


def limit_self() -> None:
    with suppress(ImportError):
        import resource

        caps = {
            resource.RLIMIT_CORE: 0,  # A core dump would put the upload on the disk.
            resource.RLIMIT_CPU: int(request["seconds"]) + 2,
            resource.RLIMIT_DATA: request["memory"] + 100 * 2**20,
        }
        for kind, cap in caps.items():
            with suppress(ValueError, OSError):
                resource.setrlimit(kind, (cap, cap))


def main() -> None:
    request.update(json.loads(sys.argv[1]))
    limit_self()
    output = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Whatever a library prints must stay out of the answer.
    parts: list[Any] = []
    try:
        answer["form"], contents = DECODERS[request["decoder"]](sys.stdin.buffer.read())
        parts = list(contents)
        check_unpacked(sum(map(len, parts)))
    except RefusalError as refusal:
        answer.update(refusal.args[0])
    except MemoryError:
        answer["memory"] = True
    except ImportError as error:
        answer["memory" if "failed to map" in str(error) else "unloaded"] = str(error)[:200]
    except Exception as error:  # Each library has errors of its own for a damaged file.
        too_large = re.search("limit exceeded|(?i:alloc.*(memory|failed))|bad_alloc", str(error))
        answer["memory" if too_large else "damaged"] = str(error)[:200] or type(error).__name__
    output.write(json.dumps(answer).encode() + b"\n")
    output.writelines(parts if answer.keys().isdisjoint({"refused", "shape", "unpacked", "memory", "damaged"}) else ())
    output.flush()
    os._exit(0)  # Freeing millions of cells one by one would only take time.
