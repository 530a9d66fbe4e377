import type { JSX } from "preact";
import { apiPath, get, type Store } from "../api";
import { formatCount } from "../format";
import { useLoad } from "../ui/hooks";
import { Await, Badge } from "../ui/notices";
import { Card } from "../ui/page";
import { type Column, Listing } from "../ui/table";
import { LocateCard } from "./locate";
import { type Prefixes, shorten } from "./terms";
import type { PhysicalSchema, Relation, Table } from "./types";

export function LayoutPage({ store }: { store: Store }): JSX.Element {
  const loaded = useLoad((signal) => get<PhysicalSchema>(apiPath("stores", store.name, "physical-schema"), signal), []);
  return (
    <Await loaded={loaded}>
      {(layout) => (
        <div class="stack store-layout">
          <LocateCard store={store.name} prefixes={layout.prefixes} />
          <Relations layout={layout} />
          <Tables layout={layout} />
        </div>
      )}
    </Await>
  );
}

function Patterns({ patterns, prefixes }: { patterns: string[]; prefixes: Prefixes }): JSX.Element {
  return (
    <>
      {patterns.map((pattern) => (
        <div key={pattern} class="mono">
          {shorten(pattern, prefixes)}
        </div>
      ))}
    </>
  );
}

function Relations({ layout: { relations, tables, prefixes } }: { layout: PhysicalSchema }): JSX.Element {
  const columns: Column<Relation>[] = [
    { title: "Relation", cell: ({ name }) => <strong class="breakable">{name}</strong> },
    {
      title: "Patterns (γ)",
      cell: ({ patterns, objects, otherwise }) => (
        <>
          <Patterns patterns={patterns} prefixes={prefixes} />
          {objects.length > 0 && <div class="hint">if the object is {shorten(objects.join(" or "), prefixes)}</div>}
          {otherwise && <div class="hint">unless a relation above matches</div>}
        </>
      ),
    },
    {
      title: "Positions (δ)",
      cell: ({ attributes }) =>
        attributes.map(({ name, position, predicate }) => (
          <div key={name} class="mono">
            {name}{" "}
            <span class="muted">
              → {position}
              {predicate && ` of ${shorten(predicate, prefixes)}`}
            </span>
          </div>
        )),
    },
    {
      title: "Types (τ)",
      cell: ({ attributes }) =>
        attributes.map(({ name, type }) => (
          <div key={name} class="mono">
            {name} <span class="muted">→ {type}</span>
          </div>
        )),
    },
    {
      title: "Tables",
      kind: "number",
      cell: ({ name }) => formatCount(tables.filter(({ relation }) => relation === name).length),
    },
  ];
  return (
    <Card
      title="Relations"
      description={
        "Gamma (γ) gives a relation its triples. Delta (δ) gives each attribute a position, and tau (τ) a type: " +
        "term is an id in the dictionary, and auto follows the data."
      }
    >
      <Listing
        label="Relations"
        rows={relations}
        columns={columns}
        rowKey={({ name }) => name}
        pageSize={10}
        searchText={({ name, patterns }) => [name, ...patterns].join(" ")}
      />
    </Card>
  );
}

function Tables({ layout: { tables, remainder, prefixes, view } }: { layout: PhysicalSchema }): JSX.Element {
  const columns: Column<Table>[] = [
    {
      title: "Table",
      cell: (table) => (
        <>
          <code>{table.name}</code>
          <div>
            {table === remainder ? <Badge>remainder</Badge> : <span class="hint breakable">{table.relation}</span>}
          </div>
        </>
      ),
    },
    {
      title: "Holds",
      cell: (table) =>
        table === remainder ? (
          <span class="muted">What fits no other table</span>
        ) : (
          <Patterns patterns={table.patterns} prefixes={prefixes} />
        ),
    },
    {
      title: "Columns",
      cell: (table) =>
        table.columns.map(({ name, sqlType, content }) => (
          <div key={name} class="sql-column">
            <span class="mono">
              <strong>{name}</strong> {sqlType}
            </span>{" "}
            <span class="hint breakable">{shorten(content, prefixes)}</span>
          </div>
        )),
    },
    { title: "Quads", kind: "number", cell: (table) => formatCount(table.quads) },
  ];
  return (
    <Card
      title="Tables and columns"
      description={
        <>
          In SQL, the view <code>{view}</code> shows all quads as text.
        </>
      }
    >
      <Listing
        label="Tables"
        rows={[...tables, remainder]}
        columns={columns}
        rowKey={({ name }) => name}
        pageSize={10}
        searchText={({ name, relation, patterns }) => [name, relation, ...patterns].join(" ")}
      />
    </Card>
  );
}
