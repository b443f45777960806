"""On a server's PYTHONPATH, lets a test hold up certifying in any of the server's processes.

The file that HINDRANCE names says what befalls each certifying task. If empty, nothing does.
"""

import os
import pkgutil
import time
from pathlib import Path

_resolve_name = pkgutil.resolve_name


def _hinder(order):
    order.with_name("reached").touch()
    held = []
    while text := order.read_text():
        match text:
            case "run out of memory":
                raise MemoryError
            case "die":
                os._exit(1)
            case "grow" if len(held) < 40:
                held.append(b"x" * 2**25)
        time.sleep(0.02)


def _resolve_hindered(name):
    if name == "covercut.certifying.proving:certify":
        _hinder(Path(os.environ["HINDRANCE"]))
    return _resolve_name(name)


pkgutil.resolve_name = _resolve_hindered
