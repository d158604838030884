"""Users' algorithms, well and badly behaved. They tell instances apart by size, since they see no names."""

import os
import signal
import time
from pathlib import Path


def sample(search, biased=True):
    while search.running():
        search.decode(search.random_order(biased=biased))


def gated(search, folder="", free=0):
    """Log each start. After `free` of them, wait until the file `open` is there."""
    with Path(folder, "starts").open("a") as log:
        print(os.getpid(), os.getppid(), __file__, file=log)
    held = len(Path(folder, "starts").read_text().splitlines()) > free
    while held and not Path(folder, "open").exists():
        time.sleep(0.01)
    sample(search)


def troubled(search, mended=""):
    print("chatter that must not reach the pipe")
    if search.size == 12 and not os.path.exists(mended):
        raise ZeroDivisionError("on purpose")
    if search.size == 13 and not os.path.exists(mended):
        os.kill(os.getpid(), signal.SIGKILL)
    sample(search)


def stubborn(search):
    search.decode(search.random_order())
    print(f"process {os.getpid()}", flush=True)
    time.sleep(1000)
