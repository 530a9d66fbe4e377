// The page of an IRI: the stated triples that have it as their subject, and those that have it as their object.
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Store } from "../api";
import { formatCount } from "../format";
import { link, usePlace } from "../router";
import { Button, LinkButton } from "../ui/forms";
import { useLoad } from "../ui/hooks";
import { Await, Empty, Notice } from "../ui/notices";
import { Card } from "../ui/page";
import { emptyAnswer, readAnswer } from "./answer";
import { cut, iriRef, type Naming, shortName, TermTable } from "./terms";
import { useVocabulary } from "./vocabulary";

const pageSize = 50;

export function ResourcePage({ store }: { store: Store }): JSX.Element {
  const iri = usePlace().query.get("iri") ?? "";
  const naming = { store: store.name, prefixes: useVocabulary(store).prefixes };
  const name = shortName(iri, naming),
    ref = iriRef(iri);
  const actions = (
    <>
      {ref && /^https?:\/\//i.test(iri) && (
        <a class="button" href={iri} target="_blank" rel="noopener noreferrer">
          Open on the web
        </a>
      )}
      <LinkButton label="Back to the query" href={link(["stores", store.name, "query"])} />
    </>
  );
  return (
    <div class="stack resource" key={iri}>
      <Card title={cut(name, 300) || "No IRI"} description={name !== iri && <code>{iri}</code>} actions={actions}>
        {!ref && (
          <Notice tone="warn">
            This is not an absolute IRI that SPARQL can spell, so its triples cannot be looked up.
          </Notice>
        )}
      </Card>
      {ref && (
        <Triples
          title="Outgoing"
          none="Nothing is said about it"
          pattern={`${ref} ?predicate ?object`}
          columns={["predicate", "object"]}
          store={store}
          naming={naming}
        />
      )}
      {ref && (
        <Triples
          title="Incoming"
          none="Nothing points at it"
          pattern={`?subject ?predicate ${ref}`}
          columns={["subject", "predicate"]}
          store={store}
          naming={naming}
        />
      )}
    </div>
  );
}

/** Loads a page of triples. It asks for one extra row, to learn whether there is a next page. */
function pageQuery(store: Store, pattern: string, columns: string[], page: number): string {
  const variables = [...columns, "graph"].map((column) => `?${column}`).join(" ");
  // A default graph that is the union of all would repeat the named ones.
  const unnamed = store.unionDefaultGraph ? `FILTER NOT EXISTS { GRAPH ?any { ${pattern} } }` : "";
  return `SELECT ${variables} { { ${pattern} ${unnamed} } UNION { GRAPH ?graph { ${pattern} } } }
    ORDER BY ${variables} LIMIT ${pageSize + 1} OFFSET ${page * pageSize}`;
}

interface TriplesProps {
  title: string;
  none: string;
  pattern: string;
  columns: string[];
  store: Store;
  naming: Naming;
}

function Triples({ title, none, pattern, columns, store, naming }: TriplesProps): JSX.Element {
  const [page, setPage] = useState(0);
  const loaded = useLoad(
    async (signal) => {
      const answer = emptyAnswer();
      await readAnswer(answer, {
        store: store.name,
        query: pageQuery(store, pattern, columns, page),
        form: "SELECT",
        options: { entailment: "none" },
        signal,
      });
      if (answer.capped) throw new Error("These triples are too long to be shown.");
      return answer.rows;
    },
    [page],
  );
  const count = loaded.data?.length,
    more = count !== undefined && count > pageSize;
  const pager = (page > 0 || more) && (
    <>
      {!!count && (
        <span class="muted" role="status">
          {formatCount(page * pageSize + 1)}–{formatCount(page * pageSize + Math.min(count, pageSize))}
        </span>
      )}
      <Button
        label="Previous"
        about={`${title.toLowerCase()} triples`}
        small
        disabled={page === 0}
        onClick={() => setPage(page - 1)}
      />
      <Button
        label="Next"
        about={`${title.toLowerCase()} triples`}
        small
        busy={!loaded.data && !loaded.error}
        disabled={count !== undefined && !more}
        onClick={() => setPage(page + 1)}
      />
    </>
  );
  return (
    <Card title={title} actions={pager}>
      <Await loaded={loaded}>
        {(rows) => {
          if (rows.length === 0) return <Empty title={none} />;
          const shown = rows.some((row) => row[2]) ? [...columns, "graph"] : columns;
          return (
            <TermTable
              label={`${title} triples`}
              columns={shown}
              rows={rows.slice(0, pageSize).map((row) => row.slice(0, shown.length))}
              naming={naming}
            />
          );
        }}
      </Await>
    </Card>
  );
}
