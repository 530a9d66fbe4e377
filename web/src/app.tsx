// The routes.
import type { JSX } from "preact";
import { AccountPage, BackendsPage, QueriesPage, SettingsPage, TokensPage, UsersPage } from "./admin";
import { AdvisorPage } from "./advisor";
import { apiPath, get, type Store } from "./api";
import { ReasoningPage } from "./reasoning";
import { link } from "./router";
import { DesignerPage, SchemaPage, SchemasPage } from "./schemas";
import { useSession } from "./session";
import { LayoutPage, LoadPage, NewStorePage, OverviewPage, StoresPage } from "./stores";
import { LinkButton } from "./ui/forms";
import { useLoad } from "./ui/hooks";
import { Await, Badge, Empty } from "./ui/notices";
import { Card, Page } from "./ui/page";
import { MappingPage, NewViewPage, ViewOverviewPage } from "./views";
import { QueryPage, ResourcePage } from "./workbench";

export function Routes({ path }: { path: string[] }): JSX.Element {
  const { admin } = useSession();
  const [section = "", second = "", third = ""] = path;
  const forAdmin = (page: JSX.Element) =>
    admin ? (
      page
    ) : (
      <Page title="Not allowed">
        <DeadEnd title="This page is for administrators." />
      </Page>
    );
  switch (section) {
    case "":
      return <StoresPage />;
    case "stores":
      if (second === "new" && third === "") return forAdmin(<NewStorePage />);
      return second ? <StoreFrame key={second} name={second} tab={third || "overview"} /> : <StoresPage />;
    case "views":
      return second === "new" ? forAdmin(<NewViewPage />) : <StoresPage />;
    case "schemas":
      return forAdmin(
        second === "new" ? (
          <DesignerPage />
        ) : second === "view" ? (
          <SchemaPage key={third} name={third} />
        ) : (
          <SchemasPage />
        ),
      );
    case "backends":
      return forAdmin(<BackendsPage />);
    case "users":
      return forAdmin(<UsersPage />);
    case "tokens":
      return <TokensPage />;
    case "queries":
      return <QueriesPage />;
    case "account":
      return <AccountPage />;
  }
  return (
    <Page title="Not found">
      <DeadEnd title="There is no such page." />
    </Page>
  );
}

function DeadEnd({ title }: { title: string }): JSX.Element {
  return (
    <Card>
      <Empty title={title} actions={<LinkButton label="Go to the stores" href={link([])} />} />
    </Card>
  );
}

interface StoreTab {
  id: string;
  /** A page without a title has no tab, and is reached only by links. */
  title?: string;
  allowed?: (store: Store) => boolean;
  Content: (props: { store: Store; onChange: () => void }) => JSX.Element;
}

const seesAll = (store: Store): boolean => !store.graphs;

const storeTabs: StoreTab[] = [
  { id: "overview", title: "Overview", allowed: (store) => !store.view, Content: OverviewPage },
  { id: "overview", title: "Overview", allowed: (store) => !!store.view, Content: ViewOverviewPage },
  { id: "query", title: "Query", Content: QueryPage },
  { id: "resource", Content: ResourcePage },
  { id: "load", title: "Load", allowed: (store) => !store.view && seesAll(store), Content: LoadPage },
  { id: "layout", title: "Layout", allowed: (store) => !store.view && seesAll(store), Content: LayoutPage },
  { id: "mapping", title: "Mapping", allowed: (store) => !!store.view && seesAll(store), Content: MappingPage },
  { id: "reasoning", title: "Reasoning", allowed: seesAll, Content: ReasoningPage },
  { id: "advisor", title: "Advisor", allowed: (store) => !store.view && store.role === "admin", Content: AdvisorPage },
  { id: "settings", title: "Settings", allowed: (store) => store.role === "admin", Content: SettingsPage },
];

function StoreFrame({ name, tab }: { name: string; tab: string }): JSX.Element {
  const loaded = useLoad((signal) => get<Store>(apiPath("stores", name), signal), [name]);
  const store = loaded.data;
  const tabs = storeTabs.filter(({ allowed }) => store && (allowed?.(store) ?? true));
  const current = tabs.find(({ id }) => id === tab);
  const marks = store && (
    <>
      {store.view && <Badge tone="info">view</Badge>}
      {store.public && <Badge tone="warn">public</Badge>}
      <Badge>{store.graphs ? "role: read some graphs" : `role: ${store.role}`}</Badge>
    </>
  );
  return (
    <Page title={name} actions={marks}>
      <Await loaded={loaded}>
        {(data) => (
          <>
            <nav class="tabs" aria-label="Store">
              {tabs.map(
                ({ id, title }) =>
                  title && (
                    <a key={id} href={link(["stores", name, id])} aria-current={id === tab ? "page" : undefined}>
                      {title}
                    </a>
                  ),
              )}
            </nav>
            {current ? (
              <current.Content store={data} onChange={loaded.reload} />
            ) : (
              <DeadEnd title="There is no such page, or your role does not allow it." />
            )}
          </>
        )}
      </Await>
    </Page>
  );
}
