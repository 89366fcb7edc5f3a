import os

# As the command does: threads only slow small matrices, and test workers share the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
