"""Queries and updates a store with rdflib and SPARQLWrapper, as their manuals show.

clients_test.go sets ENDPOINT, USER_NAME and PASSWORD.
"""

import csv
import datetime
import decimal
import io
import itertools
import os
import unittest
from urllib.error import HTTPError

from rdflib import XSD, Dataset, Graph, Literal, Namespace
from rdflib.plugins.stores.sparqlstore import SPARQLUpdateStore
from SPARQLWrapper import CSV, GET, JSON, JSONLD, POST, POSTDIRECTLY, RDFXML, TSV, TURTLE, URLENCODED, XML, SPARQLWrapper
from SPARQLWrapper.SPARQLExceptions import QueryBadFormed, Unauthorized

ENDPOINT = os.environ["ENDPOINT"]
CREDENTIALS = (os.environ["USER_NAME"], os.environ["PASSWORD"])
EX = Namespace("http://example.org/")
PREFIX = "PREFIX ex: <http://example.org/>\n"

TRIPLES = {
    (EX.ann, EX.knows, EX.bob),
    (EX.ann, EX.name, Literal("Ann")),
    (EX.ann, EX.age, Literal(41)),
    (EX.ann, EX.born, Literal(datetime.date(1984, 2, 29))),
    (EX.bob, EX.name, Literal("ボブ", lang="ja")),
    (EX.bob, EX.age, Literal(7)),
    (EX.bob, EX.height, Literal(decimal.Decimal("1.25"))),
    (EX.bob, EX.motto, Literal('"a + b" & <c>\n100% \\ {d}')),
}


def store(**options):
    return SPARQLUpdateStore(ENDPOINT, ENDPOINT, auth=CREDENTIALS, **options)


class EmptyStore(unittest.TestCase):
    def setUp(self):
        store().update("DROP ALL")


class Rdflib(EmptyStore):
    def test_graph(self):
        for method, result_format in itertools.product(["GET", "POST", "POST_FORM"], ["xml", "json"]):
            with self.subTest(method=method, format=result_format):
                graph = Graph(store(method=method, returnFormat=result_format), EX.people)
                for triple in TRIPLES:
                    graph.add(triple)
                self.assertEqual(set(graph), TRIPLES)
                self.assertEqual(len(graph), len(TRIPLES))
                self.assertIn((EX.ann, EX.knows, EX.bob), graph)
                self.assertNotIn((EX.bob, EX.knows, EX.ann), graph)

                graph.remove((EX.bob, None, None))
                self.assertEqual(set(graph), {t for t in TRIPLES if t[0] != EX.bob})
                graph.remove((None, None, None))
                self.assertEqual(len(graph), 0)

    def test_query_forms(self):
        graph = Graph(store(), EX.people)
        graph += TRIPLES
        rows = graph.query("SELECT ?who WHERE { ?who ex:age ?age } ORDER BY ?age", initNs={"ex": EX})
        self.assertEqual([row.who for row in rows], [EX.bob, EX.ann])
        rows = graph.query(PREFIX + "SELECT ?name WHERE { ?who ex:name ?name }", initBindings={"who": EX.ann})
        self.assertEqual([row.name for row in rows], [Literal("Ann")])
        self.assertTrue(graph.query(PREFIX + "ASK { ex:ann ex:knows ?someone }").askAnswer)
        self.assertEqual(set(graph.query("CONSTRUCT WHERE { ?s ?p ?o }").graph), TRIPLES)
        self.assertEqual(set(graph.query(PREFIX + "DESCRIBE ex:bob").graph), {t for t in TRIPLES if t[0] == EX.bob})

    def test_update(self):
        graph = Graph(store(), EX.people)
        graph += TRIPLES
        graph.update(
            "DELETE { ?who ex:age ?age } INSERT { ?who ex:age ?next } WHERE { ?who ex:age ?age BIND (?age + 1 AS ?next) }",
            initNs={"ex": EX},
            initBindings={"who": EX.bob},
        )
        self.assertEqual(set(graph.subject_objects(EX.age)), {(EX.ann, Literal(41)), (EX.bob, Literal(8))})
        graph.set((EX.ann, EX.age, Literal(42)))
        self.assertEqual(graph.value(EX.ann, EX.age), Literal("42", datatype=XSD.integer))

    def test_transaction(self):
        graph = Graph(store(autocommit=False), EX.people)
        graph.add((EX.ann, EX.knows, EX.nobody))
        graph.rollback()
        for triple in TRIPLES:
            graph.add(triple)
        graph.remove((None, EX.age, None))
        graph.commit()
        self.assertEqual(set(Graph(store(), EX.people)), {t for t in TRIPLES if t[1] != EX.age})

    def test_dataset(self):
        dataset = Dataset(store())
        dataset.add((EX.ann, EX.name, Literal("default")))
        dataset.graph(EX.one).add((EX.ann, EX.name, Literal("one")))
        dataset.add((EX.ann, EX.name, Literal("two"), EX.two))

        self.assertEqual(list(dataset.default_graph.objects()), [Literal("default")])
        self.assertEqual(list(dataset.get_context(EX.one).objects()), [Literal("one")])
        # graph() sends CREATE GRAPH, which SPARQL makes an error for a graph that exists.
        self.assertRaises(HTTPError, Dataset(store()).graph, EX.one)
        self.assertEqual({g.identifier for g in dataset.graphs()}, {dataset.default_graph.identifier, EX.one, EX.two})

        self.assertEqual([str(row.o) for row in dataset.query("SELECT ?o { ?s ?p ?o }")], ["default"])

        def named():
            return {(row.g, str(row.o)) for row in dataset.query("SELECT ?g ?o { GRAPH ?g { ?s ?p ?o } }")}

        self.assertEqual(named(), {(EX.one, "one"), (EX.two, "two")})
        dataset.remove((EX.ann, None, None, EX.one))
        self.assertEqual(named(), {(EX.two, "two")})
        dataset.remove_graph(EX.two)
        dataset.remove_graph(dataset.graph(EX.empty))
        self.assertEqual(named(), set())
        self.assertEqual(len(dataset.default_graph), 1)

    def test_dataset_update_of_the_default_graph(self):
        dataset = Dataset(store())
        dataset.add((EX.ann, EX.age, Literal(41)))
        dataset.update(PREFIX + "INSERT DATA { ex:bob ex:age 7 }")
        dataset.update(PREFIX + "DELETE { ?s ex:age ?a } INSERT { ?s ex:age ?b } WHERE { ?s ex:age ?a BIND(?a + 1 AS ?b) }")
        self.assertEqual(set(dataset.default_graph.subject_objects()), {(EX.ann, Literal(42)), (EX.bob, Literal(8))})

    def test_dataset_update(self):
        # Without default_union, rdflib wraps each block of an update in a GRAPH of its own.
        dataset = Dataset(store(), default_union=True)
        dataset.update(PREFIX + "INSERT DATA { ex:ann ex:age 41 GRAPH ex:one { ex:bob ex:age 7 } }")
        self.assertEqual(list(dataset.default_graph.subjects()), [EX.ann])
        self.assertEqual(list(dataset.get_context(EX.one).subjects()), [EX.bob])


WAYS = [(GET, URLENCODED), (POST, URLENCODED), (POST, POSTDIRECTLY)]


def wrapper(text, method=GET, encoding=URLENCODED, result_format=None):
    client = SPARQLWrapper(ENDPOINT)
    client.setCredentials(*CREDENTIALS)
    client.setMethod(method)
    client.setRequestMethod(encoding)
    if result_format:
        client.setReturnFormat(result_format)
    client.setQuery(PREFIX + text)
    return client


class Wrapper(EmptyStore):
    def setUp(self):
        super().setUp()
        data = " ".join(" ".join(term.n3() for term in triple) + " ." for triple in TRIPLES)
        wrapper("INSERT DATA { %s }" % data, POST).query()

    def test_select(self):
        def from_table(delimiter):
            return lambda answer: [row[0] for row in csv.reader(io.StringIO(answer.decode()), delimiter=delimiter)][1:]

        readers = {
            JSON: lambda answer: [row["name"]["value"] for row in answer["results"]["bindings"]],
            XML: lambda answer: [node.firstChild.data for node in answer.getElementsByTagName("literal")],
            CSV: from_table(","),
            TSV: from_table("\t"),
        }
        query = "SELECT (STR(?n) AS ?name) { ?who ex:name ?n } ORDER BY ?who"
        for way, (result_format, read) in itertools.product(WAYS, readers.items()):
            with self.subTest(way=way, format=result_format):
                self.assertEqual(read(wrapper(query, *way, result_format).queryAndConvert()), ["Ann", "ボブ"])

    def test_ask(self):
        for way in WAYS:
            with self.subTest(way=way):
                self.assertIs(wrapper("ASK { ex:bob ex:age 7 }", *way, JSON).queryAndConvert()["boolean"], True)

    def test_construct(self):
        for way, result_format in itertools.product(WAYS, [None, TURTLE, RDFXML, JSONLD]):
            with self.subTest(way=way, format=result_format):
                answer = wrapper("CONSTRUCT WHERE { ?s ?p ?o }", *way, result_format).queryAndConvert()
                if result_format == TURTLE:
                    answer = Graph().parse(data=answer, format="turtle")
                self.assertEqual(set(answer), TRIPLES)

    def test_update_and_named_graphs(self):
        for encoding in [URLENCODED, POSTDIRECTLY]:
            with self.subTest(encoding=encoding):
                wrapper('CLEAR NAMED ; INSERT DATA { GRAPH ex:g { ex:a ex:b "é %s" } }' % encoding, POST, encoding).query()
                client = wrapper("SELECT ?o { ?s ?p ?o }", POST, encoding, JSON)
                client.addParameter("default-graph-uri", str(EX.g))
                rows = client.queryAndConvert()["results"]["bindings"]
                self.assertEqual([row["o"]["value"] for row in rows], ["é " + encoding])

    def test_errors(self):
        self.assertRaises(QueryBadFormed, wrapper("SELECT {").query)
        client = wrapper("ASK {}")
        client.setCredentials(CREDENTIALS[0], "not the password")
        self.assertRaises(Unauthorized, client.query)


if __name__ == "__main__":
    unittest.main()
