"""Ends this process with SIGPROF at its CPU limit, within a tick and even inside a kernel."""

import ctypes
import signal
import sys

CLOCK_PROCESS_CPUTIME_ID, TIMER_ABSTIME = 2, 1
_Event, _Deadline = ctypes.c_int * 16, ctypes.c_long * 4  # sigevent and itimerspec

if sys.platform == "linux":
    _rt = ctypes.CDLL("librt.so.1")
    _create_timer, _set_timer = _rt.timer_create, _rt.timer_settime


def start_cpu_timer(seconds: float) -> None:
    signal.signal(signal.SIGPROF, signal.SIG_DFL)
    if sys.platform != "linux":
        signal.setitimer(signal.ITIMER_PROF, seconds)
        return
    # ITIMER_PROF counts sampled ticks, which on a virtual machine ran 1% ahead of the real time.
    timer, event = ctypes.c_void_p(), _Event(0, 0, signal.SIGPROF)
    deadline = _Deadline(0, 0, *divmod(max(1, round(seconds * 1e9)), 10**9))
    if _create_timer(CLOCK_PROCESS_CPUTIME_ID, event, ctypes.byref(timer)) or _set_timer(
        timer, TIMER_ABSTIME, deadline, None
    ):
        raise OSError("the system gives no CPU timer")


def stop_cpu_timer() -> None:
    signal.signal(signal.SIGPROF, signal.SIG_IGN)
