"""A process that compiles some kernels into the cache for warm_up.py. Its arguments name its jobs."""

import os
import sys
import threading


def _end_with_parent() -> None:
    """Wait for standard input to close, which the system does for the parent however that ends."""
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


def main() -> None:
    threading.Thread(target=_end_with_parent, daemon=True).start()
    from chartwood.parser.compiled.warm_up import compile_jobs  # slow, so it comes after the thread's start

    compile_jobs(sys.argv[1:])
    os._exit(0)  # the parent is waiting, and there is nothing to tidy up


if __name__ == "__main__":
    main()
