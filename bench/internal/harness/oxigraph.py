"""Drives an on-disk Oxigraph store for the benchmark.

The argument is the store's folder. After a first line that gives Oxigraph's
version, each line of JSON on standard input gets one on standard output.
"""

from __future__ import annotations

import json
import sys
from pathlib import Path
from time import perf_counter_ns

import pyoxigraph

Reply = dict[str, object]


def load(store: pyoxigraph.Store, folder: Path, path: str) -> Reply:
    start = perf_counter_ns()
    store.bulk_load(path=path, format=pyoxigraph.RdfFormat.N_TRIPLES)
    store.flush()
    elapsed = perf_counter_ns() - start
    store.optimize()  # Not timed: Oxigraph gets its best layout for free.
    size = sum(file.stat().st_size for file in folder.rglob("*") if file.is_file())
    return {"nanoseconds": elapsed, "triples": len(store), "bytes": size}


def select(store: pyoxigraph.Store, query: str) -> pyoxigraph.QuerySolutions:
    solutions = store.query(query)
    if not isinstance(solutions, pyoxigraph.QuerySolutions):
        raise TypeError("not a SELECT query")
    return solutions


def answer(store: pyoxigraph.Store, query: str) -> Reply:
    solutions = select(store, query)
    names = [variable.value for variable in solutions.variables]
    rows = [
        {name: str(row[name]) for name in names if row[name] is not None}
        for row in solutions
    ]
    return {"rows": rows}


def measure(store: pyoxigraph.Store, query: str) -> Reply:
    start = perf_counter_ns()
    for _ in select(store, query):
        pass
    return {"nanoseconds": perf_counter_ns() - start}


def main(folder: Path) -> None:
    store = pyoxigraph.Store(str(folder))
    print(json.dumps({"version": pyoxigraph.__version__}), flush=True)
    for line in sys.stdin:
        command, argument = json.loads(line)
        if command == "load":
            reply = load(store, folder, argument)
        elif command == "answer":
            reply = answer(store, argument)
        else:
            reply = measure(store, argument)
        print(json.dumps(reply), flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
