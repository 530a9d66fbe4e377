// Moves a store to another schema or backend, and shows what that changed.
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { apiPath, type Schemas, send, type Store } from "../api";
import { formatBytes, formatDuration, plural } from "../format";
import { useSession } from "../session";
import { Button, type Choice, Form, Select } from "../ui/forms";
import { useLoad, useStoppable } from "../ui/hooks";
import { Await, Notice } from "../ui/notices";
import { Card } from "../ui/page";
import { BarChart } from "./chart";
import { backendChoices, loadOffer, mainDatabase, type Offer, presetHints, schemaChoices } from "./offer";
import { allTables, formatSize, totalBytes } from "./sizes";
import type { RelayoutSummary, StoreLayout } from "./types";

interface Props {
  store: Store;
  onChange: () => void;
}

/** Only administrators may use the catalog's schemas and backends. */
const presetsOnly: Offer = { schemas: [...presetHints.keys()].map((name) => ({ name, preset: true })), backends: [] };

export const aboutRelayout =
  "Copies the store into new tables, verifies them and switches. Queries go on meanwhile, and writes wait. Keep " +
  "this page open until it ends.";

type Target = Schemas["RelayoutRequest"];

/** Tells its parent that there is no summary when a move begins, and passes it the summary when the move ends. */
export function useRelayout(
  store: Store,
  onSummary: (summary?: RelayoutSummary) => void,
): { move: (target: Target) => Promise<void>; stop?: () => void } {
  const { run, stop } = useStoppable("Stopped. The store is whole: as it was, unless it had switched already.");
  const move = (target: Target) =>
    run(async (signal) => {
      onSummary(undefined);
      onSummary(await send<RelayoutSummary>("POST", apiPath("stores", store.name, "relayout"), target, { signal }));
    });
  return { move, stop };
}

export function RelayoutCard({ store, onChange }: Props): JSX.Element {
  const { admin } = useSession();
  const offer = useLoad(async (signal) => (admin ? loadOffer(signal) : presetsOnly), [admin]);
  const [summary, setSummary] = useState<RelayoutSummary>();
  const show = (moved?: RelayoutSummary) => {
    setSummary(moved);
    if (moved) onChange();
  };
  return (
    <Card title="Relayout" description={aboutRelayout}>
      <Await loaded={offer}>{(data) => <RelayoutForm store={store} offer={data} onSummary={show} />}</Await>
      {summary && <Comparison summary={summary} />}
    </Card>
  );
}

function RelayoutForm({
  store,
  offer,
  onSummary,
}: {
  store: Store;
  offer: Offer;
  onSummary: (summary?: RelayoutSummary) => void;
}): JSX.Element {
  const { admin } = useSession();
  const [schema, setSchema] = useState("");
  const [backend, setBackend] = useState(store.backend);
  const { move, stop } = useRelayout(store, onSummary);
  const submit = () => move({ schema: schema || undefined, backend: admin ? backend : undefined });
  const keep: Choice<string> = ["", admin ? `Keep ${store.schema}` : "Choose a preset"];
  return (
    <Form
      submitLabel="Move store"
      onSubmit={submit}
      disabled={!admin && !schema}
      otherButtons={stop && <Button label="Stop" onClick={stop} />}
    >
      <div class="fields">
        <Select
          label="New schema"
          value={schema}
          onChange={setSchema}
          choices={[keep, ...schemaChoices(offer)]}
          hint={presetHints.get(schema)}
        />
        {admin && <Select label="New backend" value={backend} onChange={setBackend} choices={backendChoices(offer)} />}
      </div>
    </Form>
  );
}

export function Comparison({
  summary: { quads, before, after, nanoseconds, warnings },
}: {
  summary: RelayoutSummary;
}): JSX.Element {
  const sides: [string, StoreLayout][] = [
    ["Before", before],
    ["After", after],
  ];
  const largest = Math.max(...sides.flatMap(([, { sizes }]) => allTables(sizes).map(({ bytes }) => bytes)));
  const totals = sides.map(([name, { sizes }]) => ({
    name,
    value: totalBytes(sizes),
    note: plural(allTables(sizes).length, "table"),
  }));
  const about = before.sizes.estimated || after.sizes.estimated ? "≈ " : "";
  return (
    <>
      <Notice tone="good">
        Moved and verified {plural(quads, "quad")} in {formatDuration(nanoseconds / 1e6)}.
      </Notice>
      {warnings.map((warning) => (
        <Notice key={warning} tone="warn">
          {warning}
        </Notice>
      ))}
      <BarChart
        label="Size before and after"
        noun="layout"
        unsorted
        bars={totals}
        format={(bytes) => about + formatBytes(bytes)}
      />
      <div class="columns comparison">
        {sides.map(([side, { schema, backend, sizes }]) => (
          <section key={side} class="stack">
            <h3 class="breakable">
              {side}: {schema} <span class="muted">· {backend || mainDatabase}</span>
            </h3>
            <BarChart
              label={`Tables ${side.toLowerCase()}`}
              noun="table"
              scale={largest}
              format={(bytes) => formatSize(sizes, bytes)}
              bars={allTables(sizes).map(({ name, bytes, rows }) => ({
                name,
                value: bytes,
                note: plural(rows, "row"),
              }))}
            />
          </section>
        ))}
      </div>
    </>
  );
}
