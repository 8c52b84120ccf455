"""With this folder on PYTHONPATH, a process's time of day is off by CLOCK_OFF_SECONDS."""

import os
import time

import time_machine

if seconds := float(os.environ.get("CLOCK_OFF_SECONDS") or 0):
    time_machine.travel(time.time() + seconds, tick=True).start()
