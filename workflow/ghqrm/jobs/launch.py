"""Starts one job with the code that lies beside this file, installed or not.

It hands the job to this run's server, which has the slow imports done, or else runs it itself.
"""

import json
import os
import signal
import socket
import sys


def on_server(address: str | None) -> int | None:
    if not address or os.environ.get("OMP_NUM_THREADS") != "1":  # the server has one thread
        return None
    with socket.socket(socket.AF_UNIX) as connection:
        try:
            connection.connect(address)
        except OSError:
            return None
        connection.sendall(json.dumps([sys.argv[1:], dict(os.environ)]).encode() + b"\n")
        return int(connection.recv(1) or 1)


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C needs no traceback
    if (code := on_server(os.environ.pop("GHQRM_SERVER", None))) is not None:
        sys.exit(code)
    packages = os.path.dirname(os.path.dirname(os.path.dirname(os.path.realpath(__file__))))
    if os.path.basename(packages) == "workflow":  # a checkout: fea and reliability lie above
        sys.path[:0] = [packages, os.path.dirname(packages)]

    if sys.argv[1] == "--serve":
        from ghqrm.jobs.server import serve

        serve(int(sys.argv[2]))
    from ghqrm.jobs.runner import main

    sys.exit(main(sys.argv[1:]))
