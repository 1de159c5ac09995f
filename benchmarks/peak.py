"""Run a command, then print its peak memory in bytes.

A child's peak starts from its parent's size, so the measuring parent has to be this small.
"""

import resource
import subprocess
import sys

if __name__ == "__main__":
    status = subprocess.call(sys.argv[1:])
    unit = 1 if sys.platform == "darwin" else 1024
    print(f"\n{resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * unit}")
    sys.exit(status)
