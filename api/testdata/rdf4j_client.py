"""Drives a server with rdflib's client for RDF4J's protocol. The store "live" starts empty."""
import os

from rdflib import Graph, Literal, URIRef
from rdflib.contrib.rdf4j import RDF4JClient
from rdflib.graph import DATASET_DEFAULT_GRAPH_ID as DEFAULT

a, p, g, h = (URIRef("urn:" + name) for name in "apgh")


def same(got, want):
    assert got == want, f"got {got!r}, want {want!r}"


def objects(where, **options):
    return sorted(str(row[0]) for row in where.query("SELECT ?o { ?s ?p ?o }", **options))


with RDF4JClient(os.environ["SERVER"], auth=(os.environ["USER_NAME"], os.environ["PASSWORD"]), trust_env=False) as client:
    same([(r.identifier, r.writable) for r in client.repositories.list()], [("live", "true")])
    repo = client.repositories.get("live")

    repo.upload('<urn:a> <urn:p> "0" .\n<urn:a> <urn:p> "1" <urn:g> .\n<urn:b> <urn:p> "2\\n\\"x" <urn:h> .\n')
    same((repo.size(), repo.size(DEFAULT), repo.size([g, h])), (3, 1, 2))
    same(sorted(repo.graph_names()), [g, h])
    same(objects(repo), ["0", "1", '2\n"x'])
    same(objects(repo, **{"$s": a.n3(), "infer": "false"}), ["0", "1"])
    same([q[3] for q in repo.get(obj=Literal('2\n"x')).quads()], [h])
    same(len(repo.get(subj=a, content_type="text/turtle")), 2)

    repo.overwrite("@prefix ex: <urn:ex:> . <x> <urn:p> 3 .\n", h, "http://e/", "text/turtle")
    same(list(repo.graphs.get(h)), [(URIRef("http://e/x"), p, Literal(3))])
    repo.delete(subj=a, graph_name=DEFAULT)
    repo.update("INSERT DATA { <urn:c> <urn:p> 4 }")
    same(objects(repo), ["1", "3", "4"])

    repo.namespaces.set("other", "urn:other:")
    same([(n.prefix, n.namespace) for n in repo.namespaces.list()], [("ex", "urn:ex:"), ("other", "urn:other:")])
    repo.namespaces.remove("ex")
    same((repo.namespaces.get("ex"), repo.namespaces.get("other")), (None, "urn:other:"))
    repo.namespaces.clear()
    same(repo.namespaces.list(), [])

    repo.graphs.overwrite(g, Graph().add((a, p, Literal("5"))))
    repo.graphs.add(DEFAULT, '<urn:a> <urn:p> "5" .\n')
    repo.graphs.clear(h)
    repo.graphs.clear(h)
    same((len(repo.graphs.get(h)), repo.size()), (0, 3))

    with repo.transaction() as txn:
        txn.upload('<urn:a> <urn:p> "6" <urn:g> .\n')
        txn.update("INSERT { ?s <urn:p> 7 } WHERE { }", **{"$s": a.n3()})
        txn.delete('<urn:a> <urn:p> "5" .\n')
        txn.ping()
        same((objects(txn), txn.size(), txn.size(g), len(list(txn.get(subj=a).quads()))), (["4", "6", "7"], 3, 1, 2))
        same(objects(repo), ["4", "5"])
    same(objects(repo), ["4", "6", "7"])

    with repo.transaction() as txn:
        txn.update("CLEAR ALL")
        same(txn.size(), 0)
        txn.rollback()
    same(repo.size(), 3)
    repo.delete()
    same(repo.size(), 0)
