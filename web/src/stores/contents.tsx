// What a store holds: its classes, predicates, graphs and namespaces.
import type { JSX } from "preact";
import type { Count, Statistics, Store } from "../api";
import { formatCount } from "../format";
import { link } from "../router";
import { Card } from "../ui/page";
import { Listing } from "../ui/table";
import { type Prefixes, shortIRI } from "./terms";

export const contentsLimit = 1000;

/** Reports whether a query can name a term, which is not so for "default", a blank node or a literal. */
export const isIRI = (name: string): boolean => /^[a-z][a-z\d+.-]*:[^\0- <>"{}|^`\\]*$/i.test(name);

export function Contents({ store, statistics }: { store: Store; statistics: Statistics }): JSX.Element {
  const { classes, predicates, graphs, prefixes, namedGraphs } = statistics;
  // The counts cover all graphs, so the queries must too.
  const anywhere = (pattern: string) =>
    namedGraphs > 0 && !store.unionDefaultGraph ? `{ ${pattern} } UNION { GRAPH ?graph { ${pattern} } }` : pattern;
  const select = (pattern: string) =>
    link(["stores", store.name, "query"], { q: `SELECT * WHERE {\n  ${pattern}\n}\nLIMIT 100` });
  const ifIRI = (pattern: (iri: string) => string) => (name: string) =>
    isIRI(name) ? select(pattern(`<${name}>`)) : undefined;
  const graphLink = (name: string) =>
    name === "default" ? select("?s ?p ?o") : ifIRI((iri) => `GRAPH ${iri} { ?s ?p ?o }`)(name);
  return (
    <div class="stack store-contents">
      <div class="columns level">
        <Counts
          title="Classes"
          noun="Class"
          unit="Instances"
          rows={classes}
          prefixes={prefixes}
          href={ifIRI((iri) => anywhere(`?s a ${iri}`))}
        />
        <Counts
          title="Predicates"
          noun="Predicate"
          unit="Quads"
          rows={predicates}
          prefixes={prefixes}
          href={ifIRI((iri) => anywhere(`?s ${iri} ?o`))}
        />
      </div>
      <div class="columns level">
        <Counts title="Graphs" noun="Graph" unit="Quads" rows={graphs} prefixes={prefixes} href={graphLink} />
        {!store.graphs && (
          <Card title="Namespaces">
            <Listing
              label="Namespaces"
              rows={Object.entries(prefixes)}
              rowKey={([prefix]) => prefix}
              pageSize={10}
              searchText={(entry) => entry.join(": ")}
              columns={[
                { title: "Prefix", cell: ([prefix]) => `${prefix}:` },
                { title: "Namespace", cell: ([, iri]) => <code>{iri}</code> },
              ]}
              empty={
                <p class="muted">
                  {store.view ? "The mapping declares no prefix." : "No loaded file has declared a prefix."}
                </p>
              }
            />
          </Card>
        )}
      </div>
    </div>
  );
}

interface CountsProps {
  title: string;
  noun: string;
  unit: string;
  rows: Count[];
  prefixes: Prefixes;
  href: (name: string) => string | undefined;
}

function Counts({ title, noun, unit, rows, prefixes, href }: CountsProps): JSX.Element {
  const named = rows.map((row) => ({
    ...row,
    short: row.name === "default" ? "default graph" : (shortIRI(row.name, prefixes) ?? row.name),
  }));
  return (
    <Card title={title} description={rows.length === contentsLimit && `The ${formatCount(contentsLimit)} largest.`}>
      <Listing
        label={title}
        rows={named}
        rowKey={({ name }) => name}
        pageSize={10}
        searchText={({ name, short }) => `${name} ${short}`}
        empty={<p class="muted">None.</p>}
        columns={[
          {
            title: noun,
            cell: ({ name, short }) =>
              href(name) ? (
                <a class="mono" href={href(name)} title={name}>
                  {short}
                </a>
              ) : (
                <code>{name}</code>
              ),
          },
          { title: unit, kind: "number", cell: ({ count }) => formatCount(count) },
        ]}
      />
    </Card>
  );
}
