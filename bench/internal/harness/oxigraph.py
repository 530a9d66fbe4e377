"""Drives an on-disk Oxigraph store for the benchmark.

The argument is the store's folder. After a first line that gives Oxigraph's
version, each line of JSON on standard input gets one on standard output.
"""

from __future__ import annotations

import json
import socketserver
import sys
import threading
from pathlib import Path
from time import perf_counter_ns
from urllib.parse import parse_qs

import pyoxigraph

Reply = dict[str, object]


def load(store: pyoxigraph.Store, folder: Path, path: str) -> Reply:
    start = perf_counter_ns()
    store.bulk_load(path=path)
    store.flush()
    elapsed = perf_counter_ns() - start
    store.optimize()  # Not timed: Oxigraph gets its best layout for free.
    size = sum(file.stat().st_size for file in folder.rglob("*") if file.is_file())
    return {"nanoseconds": elapsed, "triples": len(store), "bytes": size}


def select(store: pyoxigraph.Store, query: str) -> bytes:
    solutions = store.query(query)
    if not isinstance(solutions, pyoxigraph.QuerySolutions):
        raise TypeError("not a SELECT query")
    return solutions.serialize(format=pyoxigraph.QueryResultsFormat.JSON) or b""


def ask(store: pyoxigraph.Store, query: str) -> Reply:
    start = perf_counter_ns()
    results = select(store, query)
    return {"nanoseconds": perf_counter_ns() - start, "results": results.decode()}


def serve(store: pyoxigraph.Store) -> Reply:
    """Speaks just enough HTTP for the benchmark, so that Python adds little time."""

    class Handler(socketserver.StreamRequestHandler):
        disable_nagle_algorithm = True

        def handle(self) -> None:
            length = 0
            for line in self.rfile:
                if line.startswith(b"Content-Length:"):
                    length = int(line.partition(b":")[2])
                elif line == b"\r\n":
                    form = parse_qs(self.rfile.read(length).decode())
                    body = select(store, form["query"][0])
                    head = b"HTTP/1.1 200 OK\r\nContent-Length: %d\r\n\r\n" % len(body)
                    self.wfile.write(head + body)

    server = socketserver.TCPServer(("127.0.0.1", 0), Handler)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    return {"address": f"http://127.0.0.1:{server.server_address[1]}/"}


def main(folder: Path) -> None:
    store = pyoxigraph.Store(str(folder))
    print(json.dumps({"version": pyoxigraph.__version__}), flush=True)
    for line in sys.stdin:
        command, argument = json.loads(line)
        if command == "load":
            reply = load(store, folder, argument)
        elif command == "serve":
            reply = serve(store)
        else:
            reply = ask(store, argument)
        print(json.dumps(reply), flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
