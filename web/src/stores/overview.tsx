import type { JSX } from "preact";
import { apiPath, get, type Statistics, type Store } from "../api";
import { formatCount, formatTime } from "../format";
import { link } from "../router";
import { LinkButton } from "../ui/forms";
import { type Loaded, useLoad } from "../ui/hooks";
import { Await, Empty } from "../ui/notices";
import { Card, CodeBlock, Facts, Figures } from "../ui/page";
import { Contents, contentsLimit } from "./contents";
import { ExportCard } from "./export";
import { formatSize, SizesCard, totalBytes } from "./sizes";
import type { PhysicalSchema, Sizes } from "./types";

/** Loads a part of a store, but never asks for it if the user may read only some graphs. */
function useWholeStore<T>(store: Store, part: string): Loaded<T> {
  const { data, error, reload } = useLoad(
    async (signal) => (store.graphs ? undefined : get<T>(apiPath("stores", store.name, part), signal)),
    [],
  );
  return { data, error, reload };
}

export function OverviewPage({ store }: { store: Store }): JSX.Element {
  const whole = !store.graphs;
  const statistics = useLoad(
    (signal) => get<Statistics>(`${apiPath("stores", store.name, "statistics")}?limit=${contentsLimit}`, signal),
    [],
  );
  // These two requests answer at once, while the statistics have to read every quad.
  const layout = useWholeStore<PhysicalSchema>(store, "physical-schema").data;
  const sizes = useWholeStore<Sizes>(store, "sizes");
  const counts = layout ?? statistics.data;
  const count = (value?: number) => (value === undefined ? "–" : formatCount(value));
  const figures: [string, string][] = [
    ["Quads", count(counts?.quads)],
    ["Named graphs", count(counts?.namedGraphs)],
  ];
  if (whole) {
    const size = sizes.data && formatSize(sizes.data, totalBytes(sizes.data));
    figures.push(["Terms", count(layout?.terms)], ["Data tables", count(layout?.tables.length)], ["Size", size ?? "–"]);
  }
  const empty = counts?.quads === 0 && counts.namedGraphs === 0;
  const load = store.role !== "read" && (
    <LinkButton label="Load files" kind="primary" icon="upload" href={link(["stores", store.name, "load"])} />
  );
  return (
    <>
      {empty ? (
        <Card>
          <Empty title={whole ? "This store is empty" : "Your graphs are empty"} actions={load}>
            Classes, predicates and graphs appear here once there is data.
          </Empty>
        </Card>
      ) : (
        <Figures entries={figures} />
      )}
      <div class="columns level">
        <Card title="SPARQL endpoint">
          <CodeBlock label="Endpoint URL" text={store.endpoint} wrap />
          <Facts
            entries={[
              ["Schema", store.schema],
              ["Backend", store.backend || "main database"],
              ["Default graph", store.unionDefaultGraph ? "the union of all graphs" : "a graph of its own"],
              ["Created", formatTime(store.created)],
            ]}
          />
        </Card>
        {!empty && <ExportCard store={store.name} graphs={statistics.data?.graphs} />}
      </div>
      {whole && !empty && <SizesCard loaded={sizes} />}
      {!empty && <Await loaded={statistics}>{(data) => <Contents store={store} statistics={data} />}</Await>}
    </>
  );
}
