import type { JSX } from "preact";
import { apiPath, get, send, type Store } from "../api";
import { formatTime } from "../format";
import { go, link } from "../router";
import { useSession } from "../session";
import { Button, LinkButton } from "../ui/forms";
import { useAction, useLoad } from "../ui/hooks";
import { Await, Badge, Empty, ErrorNotice } from "../ui/notices";
import { Card, Page } from "../ui/page";
import { type Column, Listing } from "../ui/table";

const columns: Column<Store>[] = [
  {
    title: "Name",
    cell: (store) => (
      <>
        <a href={link(["stores", store.name, "overview"])}>
          <strong>{store.name}</strong>
        </a>{" "}
        {store.view && <Badge tone="info">view</Badge>} {store.public && <Badge tone="warn">public</Badge>}
      </>
    ),
  },
  { title: "Schema", cell: (store) => (store.view ? <span class="muted">that of its source</span> : store.schema) },
  {
    title: "Backend",
    cell: (store) =>
      store.backend || <span class="muted">{store.view ? "an existing database" : "main database"}</span>,
  },
  { title: "Your role", cell: (store) => (store.graphs ? "read some graphs" : store.role) },
  { title: "Created", cell: (store) => formatTime(store.created) },
  {
    title: "Actions",
    kind: "actions",
    cell: ({ name }) => (
      <a class="button small" href={link(["stores", name, "query"])} aria-label={`Query ${name}`}>
        Query
      </a>
    ),
  },
];

const newView = <LinkButton label="New view" icon="table" href={link(["views", "new"])} />;

export function StoresPage(): JSX.Element {
  const { admin } = useSession();
  const stores = useLoad((signal) => get<Store[]>(apiPath("stores"), signal), []);
  const create = admin && !!stores.data?.length && (
    <>
      {newView}
      <LinkButton label="New store" icon="plus" kind="primary" href={link(["stores", "new"])} />
    </>
  );
  const empty = admin ? (
    <FirstStore />
  ) : (
    <Empty title="No stores to show">Ask an administrator for a role on a store.</Empty>
  );
  return (
    <Page
      title="Stores"
      description="A store holds RDF graphs in SQL tables. A view shows an existing database as RDF."
      actions={create}
    >
      <Card>
        <Await loaded={stores}>
          {(rows) => (
            <Listing
              label="Stores"
              rows={rows}
              columns={columns}
              rowKey={(store) => store.name}
              searchText={(store) => `${store.name} ${store.schema} ${store.backend}`}
              empty={empty}
            />
          )}
        </Await>
      </Card>
    </Page>
  );
}

function FirstStore(): JSX.Element {
  const action = useAction();
  const createSample = async () => go(["stores", (await send<Store>("POST", apiPath("sample"))).name, "query"]);
  const actions = (
    <>
      <Button
        label="Create a sample store"
        kind="primary"
        icon="play"
        busy={action.busy}
        onClick={() => action.run(createSample)}
      />
      <LinkButton label="New store" icon="plus" href={link(["stores", "new"])} />
      {newView}
    </>
  );
  return (
    <>
      <Empty title="No stores yet" actions={actions}>
        Try a small store of planets and moons that comes with example queries, or start with your own data.
      </Empty>
      <ErrorNotice error={action.error} />
    </>
  );
}
