import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { apiPath, type Store, withQuery } from "../api";
import { link } from "../router";
import { ConfirmButton } from "../ui/dialog";
import { Button, Form, TextField } from "../ui/forms";
import { Notice, toast } from "../ui/notices";
import { Card, CodeBlock } from "../ui/page";
import { type Column, Listing } from "../ui/table";
import { Editor } from "../workbench/editor";
import { describeFault, useSyntax } from "../workbench/syntax";
import { useVocabulary } from "../workbench/vocabulary";
import type { Change, VirtualGraph } from "./calls";

interface Props {
  store: Store;
  graphs: VirtualGraph[];
  change: Change;
}

const newGraph: VirtualGraph = {
  iri: "",
  query: "CONSTRUCT {\n  ?subject ?predicate ?object\n}\nWHERE {\n  ?subject ?predicate ?object\n}\n",
};

const pathOf = (store: Store, iri: string): string =>
  withQuery(apiPath("stores", store.name, "virtual-graphs"), { graph: iri });

const queryLink = (store: Store, iri: string): string =>
  link(["stores", store.name, "query"], {
    q: `SELECT ?subject ?predicate ?object\nWHERE {\n  GRAPH <${iri}> { ?subject ?predicate ?object }\n}\nLIMIT 100\n`,
  });

function GraphForm({
  store,
  graphs,
  given,
  change,
  onClose,
}: Props & { given: VirtualGraph; onClose: () => void }): JSX.Element {
  const [iri, setIRI] = useState(given.iri);
  const [query, setQuery] = useState(given.query);
  const vocabulary = useVocabulary(store);
  const fault = useSyntax(store.name, query)?.fault;
  const isNew = given === newGraph;
  const save = async () => {
    await change("PUT", pathOf(store, iri.trim()), { query, base: given.base });
    toast("Saved the virtual graph.");
    onClose();
  };
  return (
    <Form submitLabel="Save" onSubmit={save} otherButtons={<Button label="Cancel" onClick={onClose} />}>
      <TextField
        label="Graph IRI"
        mono
        required
        disabled={!isNew}
        placeholder="http://example.com/graphs/colleagues"
        value={iri}
        onChange={setIRI}
      />
      {isNew && graphs.some((other) => other.iri === iri.trim()) && (
        <Notice tone="warn">This replaces the virtual graph of that IRI.</Notice>
      )}
      <div class="stack tight">
        <Editor text={query} fault={fault} vocabulary={vocabulary} onChange={setQuery} />
        <div class={fault ? "field-error" : "hint"} role="status">
          {fault ? describeFault(fault) : "A CONSTRUCT query. Ctrl-Space completes a name."}
        </div>
      </div>
    </Form>
  );
}

export function VirtualGraphs(props: Props): JSX.Element {
  const { store, graphs, change } = props;
  const [editing, setEditing] = useState<VirtualGraph>();
  const manages = store.role === "admin";
  const columns: Column<VirtualGraph>[] = [
    {
      title: "Graph",
      cell: ({ iri, query }) => (
        <details class="virtual-graph">
          <summary>
            <code>{iri}</code>
          </summary>
          <CodeBlock label={`the query of ${iri}`} text={query.trim()} wrap />
        </details>
      ),
    },
    {
      title: "Actions",
      kind: "actions",
      cell: (graph) => (
        <>
          <a class="button small" href={queryLink(store, graph.iri)} aria-label={`Query it: ${graph.iri}`}>
            Query it
          </a>
          {manages && <Button small label="Edit" about={graph.iri} onClick={() => setEditing(graph)} />}
          {manages && (
            <ConfirmButton
              small
              label="Drop"
              about={graph.iri}
              onConfirm={() => change("DELETE", pathOf(store, graph.iri))}
            >
              Its query is deleted. No triple changes.
            </ConfirmButton>
          )}
        </>
      ),
    },
  ];
  return (
    <Card
      title="Virtual graphs"
      description="Saved CONSTRUCT queries that other queries read as named graphs."
      actions={
        manages && !editing && <Button icon="plus" label="New virtual graph" onClick={() => setEditing(newGraph)} />
      }
    >
      {editing ? (
        <GraphForm {...props} given={editing} onClose={() => setEditing(undefined)} />
      ) : (
        <Listing
          label="Virtual graphs"
          rows={graphs}
          columns={columns}
          rowKey={({ iri }) => iri}
          searchText={({ iri }) => iri}
          empty={<p class="muted">There is no virtual graph.</p>}
        />
      )}
    </Card>
  );
}
