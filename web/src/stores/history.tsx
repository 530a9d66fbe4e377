import type { JSX } from "preact";
import { apiPath, get, type Schemas, send, type Store } from "../api";
import { formatBytes, formatCount, formatDuration, formatTime, plural } from "../format";
import { ConfirmButton } from "../ui/dialog";
import { useLoad } from "../ui/hooks";
import { Await, Badge, Empty, toast } from "../ui/notices";
import { Card } from "../ui/page";
import { type Column, Listing } from "../ui/table";
import { nameSome } from "./job";
import type { Load, PhysicalSchema } from "./types";

const limit = 1000;

const sourceNames = (load: Load): string[] => load.sources.map(({ name }) => name);

const columns: Column<Load>[] = [
  { title: "Load", cell: (load) => load.id },
  {
    title: "Sources",
    cell: (load) => (
      <span class="breakable">
        {nameSome(sourceNames(load))} {load.unloaded && <Badge tone="warn">unloaded</Badge>}
      </span>
    ),
  },
  { title: "When", cell: (load) => formatTime(load.started) },
  { title: "By", cell: (load) => load.user },
  {
    title: "Size",
    kind: "number",
    cell: (load) => formatBytes(load.sources.reduce((sum, { bytes }) => sum + bytes, 0)),
  },
  { title: "Quads read", kind: "number", cell: (load) => formatCount(load.read) },
  { title: "New", kind: "number", cell: (load) => formatCount(load.new) },
  { title: "New tables", kind: "number", cell: (load) => formatCount(load.tablesCreated) },
  { title: "Took", kind: "number", cell: (load) => formatDuration(load.nanoseconds / 1e6) },
];

/** The history is read again when latest, the id of the latest load, changes. */
export function History({ store, latest }: { store: Store; latest: number }): JSX.Element {
  const writer = store.role !== "read";
  const loads = useLoad(
    (signal) => get<Load[]>(`${apiPath("stores", store.name, "loads")}?limit=${limit}`, signal),
    [latest],
  );
  const tracked = useLoad(
    async (signal) =>
      writer && (await get<PhysicalSchema>(apiPath("stores", store.name, "physical-schema"), signal)).trackSources,
    [],
  ).data;
  const unload = async (load: Load) => {
    const { deleted } = await send<Schemas["UnloadSummary"]>("DELETE", apiPath("stores", store.name, "loads", load.id));
    toast(`Removed ${plural(deleted, "quad")}.`);
    loads.reload();
  };
  const actions: Column<Load> = {
    title: "Actions",
    kind: "actions",
    cell: (load) =>
      !load.unloaded && (
        <ConfirmButton small label="Unload" about={`load ${load.id}`} onConfirm={() => unload(load)}>
          This removes the quads of <span class="breakable">{nameSome(sourceNames(load))}</span>. Those that another
          load or an update also asserted stay.
        </ConfirmButton>
      ),
  };
  return (
    <Card
      title="History"
      description={writer && tracked === false && "This store does not track sources, so a load cannot be taken back."}
    >
      <Await loaded={loads}>
        {(rows) => (
          <Listing
            label="Loads"
            rows={rows}
            columns={tracked ? [...columns, actions] : columns}
            rowKey={(load) => load.id}
            pageSize={10}
            searchText={(load) => [load.user, ...sourceNames(load)].join(" ")}
            empty={<Empty title="No loads yet">Each load is listed here, with its files and counts.</Empty>}
          />
        )}
      </Await>
      {loads.data?.length === limit && <p class="hint">These are the latest {formatCount(limit)} loads.</p>}
    </Card>
  );
}
