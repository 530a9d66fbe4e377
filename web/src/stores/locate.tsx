import type { JSX } from "preact";
import { useRef, useState } from "preact/hooks";
import { apiPath, get, type Item, type Schemas, withQuery } from "../api";
import { formatCount } from "../format";
import { TextField } from "../ui/forms";
import { useLoad, useSettled } from "../ui/hooks";
import { ErrorNotice, Notice } from "../ui/notices";
import { Card } from "../ui/page";
import { type Column, Listing } from "../ui/table";
import { type Prefixes, shorten } from "./terms";

type Place = Source["subject"];

type Source = Item<NonNullable<Answer["location"]>["sources"]>;

type Answer = Schemas["LocateAnswer"];

/** Shows the tables (alpha) and the columns (beta) that a triple pattern reads, as the user types it. */
export function LocateCard({ store, prefixes }: { store: string; prefixes: Prefixes }): JSX.Element {
  const [text, setText] = useState("?s rdf:type ?o");
  const pattern = useSettled(text.trim());
  const loaded = useLoad(
    async (signal): Promise<Answer> =>
      pattern ? get(withQuery(apiPath("stores", store, "locate"), { pattern }), signal) : {},
    [pattern],
  );
  // The last answer stays until the next one comes, so that the page does not jump.
  const last = useRef<Answer>({});
  const { error, location } = (last.current = loaded.error ? {} : (loaded.data ?? last.current));
  const place = ({ column, type, constant }: Place) =>
    column ? (
      <>
        <code>{column}</code> <span class="muted">{type}</span>
      </>
    ) : (
      <span class="muted">
        always <span class="mono">{shorten(constant ?? "", prefixes)}</span>
      </span>
    );
  const columns: Column<Source>[] = [
    { title: "Table (α)", cell: (source) => <code>{source.table}</code> },
    { title: "Subject (β)", cell: (source) => place(source.subject) },
    { title: "Predicate (β)", cell: (source) => place(source.predicate) },
    { title: "Object (β)", cell: (source) => place(source.object) },
    { title: "Quads, about", kind: "number", cell: (source) => formatCount(source.quads) },
  ];
  return (
    <Card
      title="Where is a pattern?"
      description={
        "Alpha (α) chooses the tables that a triple pattern reads. Beta (β) finds the column for each of its " +
        "positions."
      }
    >
      <TextField
        label="Triple pattern"
        mono
        value={text}
        onChange={setText}
        error={error}
        hint="The prefixes of the schema and of the loaded files are known."
      />
      <ErrorNotice error={loaded.error} />
      {location && (
        <>
          <Notice tone="info">
            {location.reason}
            {location.overlap && " A quad may be in two of these tables, so duplicates are removed."}
          </Notice>
          <Listing
            label="Chosen tables"
            rows={location.sources}
            columns={columns}
            rowKey={(source) => location.sources.indexOf(source)}
            pageSize={10}
            searchText={(source) => source.table}
          />
        </>
      )}
    </Card>
  );
}
