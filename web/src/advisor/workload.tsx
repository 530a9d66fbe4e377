import type { JSX } from "preact";
import { apiPath, get, send, type Store } from "../api";
import { formatCount } from "../format";
import { ConfirmButton } from "../ui/dialog";
import { Checkbox } from "../ui/forms";
import { useAction, useLoad } from "../ui/hooks";
import { Await, Empty, ErrorNotice, toast } from "../ui/notices";
import { Card, CodeBlock } from "../ui/page";
import { type Column, Listing } from "../ui/table";
import type { Workload, WorkloadQuery } from "./calls";

const columns: Column<WorkloadQuery>[] = [
  { title: "Shape", cell: ({ name }) => <span class="mono nowrap">{name}</span> },
  { title: "Runs", kind: "number", cell: ({ runs = 1 }) => formatCount(runs) },
  {
    title: "Query",
    cell: ({ name, text }) => (
      <div class="query-text">
        <CodeBlock label={`the query ${name}`} text={text} wrap />
      </div>
    ),
  },
];

export function WorkloadCard({ store }: { store: Store }): JSX.Element {
  const path = apiPath("stores", store.name, "workload");
  const workload = useLoad((signal) => get<Workload>(path, signal), [path]);
  const switching = useAction();
  const record = (recording: boolean) =>
    switching.run(async () => {
      await send("PATCH", path, { recording });
      toast(`Recording is ${recording ? "on" : "off"}.`);
      workload.reload();
    });
  const clear = async () => {
    await send("DELETE", path);
    workload.reload();
  };
  const actions = workload.data && (
    <>
      <Checkbox label="Record queries" checked={workload.data.recording} onChange={record} />
      <ConfirmButton label="Clear" about="the workload" onConfirm={clear}>
        The recorded queries of all users, and their counts, will be forgotten.
      </ConfirmButton>
    </>
  );
  const empty = (
    <Empty title="No queries are recorded">
      Without them, advice goes by the data alone, and a trial compares only load time and size.
    </Empty>
  );
  return (
    <Card
      title="Recorded workload"
      description="The queries of all users. Those that differ only in their constants count as one shape."
      actions={actions}
    >
      <ErrorNotice error={switching.error} />
      <Await loaded={workload}>
        {({ queries }) => (
          <Listing
            label="Recorded queries"
            rows={queries}
            columns={columns}
            rowKey={({ name = "" }) => name}
            pageSize={5}
            searchText={({ name, text }) => `${name} ${text}`}
            empty={empty}
          />
        )}
      </Await>
    </Card>
  );
}
