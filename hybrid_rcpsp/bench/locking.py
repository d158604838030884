"""A lock on an open file, which the system releases when its holder dies."""

import sys


def lock(descriptor: int, *, wait: bool) -> bool:
    """False if another holds it. Where there are no locks, as on some network disks, all may go ahead."""
    if sys.platform == "win32":
        return True
    import fcntl

    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
    except BlockingIOError:
        return False
    except OSError:
        pass
    return True
