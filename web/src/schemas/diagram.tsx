// The diagram of a schema. A line on the left takes triples to the tables, and one on the right ids to the dictionary.
import type { ComponentChildren, JSX } from "preact";
import { useState } from "preact/hooks";
import { formatCount, plural } from "../format";
import { Pager } from "../ui/table";
import { type Position, positionNouns, type Relation, type SchemaDocument } from "./calls";
import { hasPlaceholder, kindOf } from "./draft";

const pageSize = 20;

type Column = [name: string, holds: string, type: string];

const remainderColumns: Column[] = [
  ["s", "subject", "term"],
  ["p", "predicate", "term"],
  ["o", "object", "term"],
];

export function Diagram({ document: { relations, exclude } }: { document: SchemaDocument }): JSX.Element {
  const [wantedPage, setPage] = useState(0);
  const page = Math.min(wantedPage, Math.ceil(relations.length / pageSize) - 1);
  return (
    <>
      <Pager page={page} size={pageSize} total={relations.length} onChange={setPage} />
      <figure class="diagram" aria-label="The tables">
        <div class="diagram-source">Triples</div>
        {exclude && (
          <Branch when={<Patterns patterns={exclude} />}>
            <div class="diagram-excluded">Not stored</div>
          </Branch>
        )}
        {relations.slice(page * pageSize, (page + 1) * pageSize).map((r) => (
          <RelationBranch key={r.name} relation={r} />
        ))}
        <Branch last usesIds when={<span>what matches nothing, does not fit, or waits for a table</span>}>
          <Table name="Remainder" look="builtin" columns={remainderColumns} />
        </Branch>
        <div class="diagram-dictionary">
          <Table
            name="Dictionary"
            look="builtin"
            columns={[
              ["id", "what a term column holds", ""],
              ["lex", "the term's text", ""],
            ]}
          />
        </div>
        <figcaption class="hint">
          Each data table also has a column for the graph. The DDL shows every column.
        </figcaption>
      </figure>
    </>
  );
}

function familyNote(r: Relation): string | undefined {
  const limits = (unit: string) =>
    `${r.min_rows ? ` with ${plural(Number(r.min_rows), unit)} or more` : ""}, ` +
    `up to ${formatCount(Number(r.max_tables ?? 500))}`;
  if (r.cluster) return `A table for each group of predicates${limits("subject")}`;
  const named = (Object.keys(positionNouns) as Position[]).filter((position) => r.name.includes(`%${position}%`));
  return named.length > 0
    ? `A table for each ${named.map((position) => positionNouns[position]).join(" and ")}${limits("triple")}`
    : undefined;
}

function RelationBranch({ relation: r }: { relation: Relation }): JSX.Element {
  const when = (
    <>
      {r.otherwise && <span>if nothing above matches</span>}
      {r.cluster ? (
        <span>predicates that occur together</span>
      ) : (
        <Patterns patterns={r.patterns ?? r.attributes.flatMap((a) => (a.predicate ? [`?s ${a.predicate} ?o`] : []))} />
      )}
      {r.objects && <span>objects: {r.objects.join(", ")}</span>}
    </>
  );
  const columns = r.attributes.map((a): Column =>
    r.cluster && a.position === "obj"
      ? ["…", "each predicate", a.type]
      : [a.name, a.predicate ?? positionNouns[a.position], a.type],
  );
  const notes = [
    familyNote(r),
    kindOf(r) !== "patterns" && "One row per subject",
    ...(r.indexes ?? []).map((index) => `Index on ${index.join(", ")}`),
  ];
  return (
    <Branch when={when} usesIds={r.attributes.some(({ type }) => type === "term")}>
      <Table
        name={r.name}
        look={r.cluster || hasPlaceholder(r.name) ? "family" : ""}
        columns={columns}
        notes={notes.filter((note) => typeof note === "string")}
      />
    </Branch>
  );
}

function Patterns({ patterns }: { patterns: string[] }): JSX.Element {
  const most = 4;
  return (
    <>
      {patterns.slice(0, most).map((pattern) => (
        <code key={pattern}>{pattern}</code>
      ))}
      {patterns.length > most && <span>and {formatCount(patterns.length - most)} more</span>}
    </>
  );
}

function Branch({
  when,
  usesIds,
  last,
  children,
}: {
  when: ComponentChildren;
  usesIds?: boolean;
  last?: boolean;
  children: ComponentChildren;
}): JSX.Element {
  return (
    <div class={`diagram-branch ${usesIds ? "uses-ids" : ""} ${last ? "last" : ""}`}>
      <div class="diagram-when">{when}</div>
      <div class="diagram-target">{children}</div>
    </div>
  );
}

function Table({
  name,
  look,
  columns,
  notes = [],
}: {
  name: string;
  look: string;
  columns: Column[];
  notes?: string[];
}): JSX.Element {
  return (
    <div class={`diagram-table ${look}`}>
      <strong>{name}</strong>
      <ul>
        {columns.map(([column, holds, type]) => (
          <li key={column}>
            <code>{column}</code>
            <span class="muted">{holds}</span>
            <code class={type === "term" ? "id" : "native"}>{type}</code>
          </li>
        ))}
      </ul>
      {notes.map((note) => (
        <div key={note} class="hint">
          {note}
        </div>
      ))}
    </div>
  );
}
