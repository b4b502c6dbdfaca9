"""With this folder on PYTHONPATH, every Python process really suffers the faults that file names ask for."""

import os
import signal
import sys
import time


def strike(event, arguments):
    if event != "open" or not isinstance(arguments[0], str) or not arguments[0].endswith(".png"):
        return
    path = arguments[0]
    if path.endswith("crash.png"):
        os.kill(os.getpid(), signal.SIGSEGV)
    elif path.endswith("hang.png"):
        time.sleep(3600)
    elif path.endswith("once.png") and not os.path.exists(path + ".txt"):
        open(path + ".txt", "w").close()
        os.kill(os.getpid(), signal.SIGKILL)
    elif path.endswith("gate.png"):
        while not os.path.exists(path + ".txt"):
            time.sleep(0.05)


sys.addaudithook(strike)
