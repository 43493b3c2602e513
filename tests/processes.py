"""For the tests that no process is left behind."""

import psutil


def descendants():
    return set(psutil.Process().children(recursive=True))


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
