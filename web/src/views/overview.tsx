import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { apiPath, get, type Statistics, type Store, withQuery } from "../api";
import { formatCount, formatTime } from "../format";
import { Contents, contentsLimit } from "../stores/contents";
import { ExportCard } from "../stores/export";
import { Button } from "../ui/forms";
import { useLoad } from "../ui/hooks";
import { Empty, ErrorNotice } from "../ui/notices";
import { Card, CodeBlock, Facts, Figures } from "../ui/page";
import { describeView } from "./calls";
import { cellsOf, type Table } from "./outline";

/** A database with more values than this, by its own estimate, is counted only on request. */
const cellsCountedUnasked = 200_000;
/** An estimate can be far too low, so a count that no one asked for is given up after these milliseconds. */
const patience = 5000;

export function ViewOverviewPage({ store }: { store: Store }): JSX.Element {
  const described = useLoad(async (signal) => (store.graphs ? undefined : describeView(store.name, signal)), []);
  const view = described.data;
  const tables = view?.tables.length ? view.tables.filter(({ hidden }) => !hidden) : undefined;
  const [asked, setAsked] = useState<boolean>();
  const wanted = asked ?? (!!tables && isSmall(tables));
  const path = withQuery(apiPath("stores", store.name, "statistics"), { limit: contentsLimit });
  const {
    data: statistics,
    error,
    reload,
  } = useLoad(async (signal) => (wanted ? get<Statistics>(path, signal) : undefined), [wanted]);
  const counting = wanted && !statistics && !error;
  useEffect(() => {
    const timer = counting && !asked ? setTimeout(() => setAsked(false), patience) : undefined;
    return () => clearTimeout(timer);
  }, [counting, asked]);

  const figures: [string, string][] = [["Quads", statistics ? formatCount(statistics.quads) : "–"]];
  if (tables)
    figures.push(
      ["Tables", formatCount(tables.length)],
      ["Rows, estimated", formatCount(tables.reduce((sum, { rows }) => sum + rows, 0))],
    );
  const facts: [string, string | JSX.Element | undefined][] = [
    ["Source", view?.source && <code>{view.source}</code>],
    ["Base IRI", view?.base && <code>{view.base}</code>],
    ["Schema triples", view && (view.withSchema ? "included" : "left out")],
    ["Created", formatTime(store.created)],
  ];
  const actions = (
    <>
      <Button label="Count" kind="primary" busy={counting} onClick={() => (setAsked(true), reload())} />
      {counting && <Button label="Cancel" onClick={() => setAsked(false)} />}
    </>
  );
  return (
    <>
      <ErrorNotice error={described.error ?? error ?? (view?.fault ? new Error(view.fault) : undefined)} />
      <Figures entries={figures} />
      <div class="columns level">
        <Card title="SPARQL endpoint">
          <CodeBlock label="Endpoint URL" text={store.endpoint} wrap />
          <Facts entries={facts.filter(([, value]) => value)} />
        </Card>
        <ExportCard store={store.name} graphs={statistics?.graphs ?? (tables && [{ name: "default", count: 0 }])} />
      </div>
      {statistics ? (
        <Contents store={store} statistics={statistics} />
      ) : (
        <Card>
          <Empty title={counting ? "Counting…" : "Not counted"} actions={actions}>
            Counting the classes and predicates reads every table of the source.
          </Empty>
        </Card>
      )}
    </>
  );
}

const isSmall = (tables: Table[]): boolean =>
  tables.reduce((sum, table) => sum + cellsOf(table), 0) <= cellsCountedUnasked;
