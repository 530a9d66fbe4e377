import type { JSX } from "preact";
import { apiPath, get, type Schemas, send } from "../api";
import { formatDuration } from "../format";
import { link } from "../router";
import { Button } from "../ui/forms";
import { useAction, useLoad } from "../ui/hooks";
import { Await, Badge, Empty, ErrorNotice, toast } from "../ui/notices";
import { Card, CodeBlock, Page } from "../ui/page";
import { type Column, Listing } from "../ui/table";

type RunningQuery = Schemas["RunningQuery"];

export function QueriesPage(): JSX.Element {
  const queries = useLoad((signal) => get<RunningQuery[]>(apiPath("queries"), signal), [], 1000);
  const killing = useAction();
  const kill = (query: RunningQuery) =>
    killing.run(async () => {
      await send("DELETE", apiPath("queries", query.id));
      toast(`Stopped the ${query.kind}.`);
      queries.reload();
    });
  const columns: Column<RunningQuery>[] = [
    {
      title: "Store",
      cell: ({ store }) =>
        store ? <a href={link(["stores", store, "overview"])}>{store}</a> : <span class="muted">None</span>,
    },
    { title: "User", cell: ({ user }) => user || <span class="muted">Anonymous</span> },
    {
      title: "State",
      cell: ({ waiting }) => <Badge tone={waiting ? "warn" : "good"}>{waiting ? "waiting" : "running"}</Badge>,
    },
    {
      title: "Time",
      kind: "number",
      cell: ({ started }) => formatDuration(Math.max(0, Date.now() - Date.parse(started))),
    },
    {
      title: "Request",
      cell: ({ kind, text }) => (text ? <CodeBlock label={`the ${kind}`} text={text} wrap /> : kind),
    },
    {
      title: "Actions",
      kind: "actions",
      cell: (query) => (
        <Button
          small
          kind="danger"
          label="Stop"
          about={`the ${query.kind} on ${query.store || "a new view"}`}
          onClick={() => kill(query)}
        />
      ),
    },
  ];
  const empty = <Empty title="Nothing is running">Queries, updates and exports appear here while they run.</Empty>;
  return (
    <Page
      title="Running queries"
      description="Your own on this server, and all on the stores that you administer. The list refreshes every second."
    >
      <ErrorNotice error={killing.error} />
      <Card>
        <Await loaded={queries}>
          {(rows) => (
            <Listing label="Running queries" rows={rows} columns={columns} rowKey={({ id }) => id} empty={empty} />
          )}
        </Await>
      </Card>
    </Page>
  );
}
