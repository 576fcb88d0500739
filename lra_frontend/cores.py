"""How many processors this process may use."""

import os


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def usable_threads() -> int:
    """For numerical work. In a worker of Ray, $OMP_NUM_THREADS is the CPUs that its task has."""
    allowed = os.environ.get("OMP_NUM_THREADS", "")
    return (allowed.isdecimal() and int(allowed)) or usable_cores()
