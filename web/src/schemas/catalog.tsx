// The list of schemas, and the page of one.
import type { JSX } from "preact";
import { apiPath, get, send, type Store } from "../api";
import { formatTime } from "../format";
import { go, link } from "../router";
import { ConfirmButton } from "../ui/dialog";
import { LinkButton } from "../ui/forms";
import { useLoad } from "../ui/hooks";
import { Await, Empty, Notice, toast } from "../ui/notices";
import { Card, Page } from "../ui/page";
import { type Column, Listing } from "../ui/table";
import { getSchema, listSchemas, presetSummaries, type SchemaEntry } from "./calls";
import { storedDraft } from "./draft";
import { Preview } from "./preview";

const listStores = (signal: AbortSignal): Promise<Store[]> => get(apiPath("stores"), signal);

const usersOf = (name: string, stores: Store[]): Store[] => stores.filter(({ schema }) => schema === name);

function StoreLinks({ stores }: { stores: Store[] }): JSX.Element {
  if (stores.length === 0) return <span class="muted">no store</span>;
  return (
    <>
      {stores.map(({ name }, i) => (
        <>
          {i > 0 && ", "}
          <a href={link(["stores", name])}>{name}</a>
        </>
      ))}
    </>
  );
}

function DeleteButton({ name, small, onDone }: { name: string; small?: boolean; onDone: () => void }): JSX.Element {
  const drop = async () => {
    await send("DELETE", apiPath("schemas", name));
    toast(`Deleted the schema ${name}.`);
    onDone();
  };
  return (
    <ConfirmButton label="Delete" about={`the schema ${name}`} small={small} onConfirm={drop}>
      No store uses it. Export its YAML first if you may want it again.
    </ConfirmButton>
  );
}

export function SchemasPage(): JSX.Element {
  const loaded = useLoad((signal) => Promise.all([listSchemas(signal), listStores(signal)]), []);
  const designer = link(["schemas", "new"]);
  const draft = storedDraft();
  return (
    <Page
      title="Schemas"
      description="A schema says which tables hold a store's triples."
      actions={<LinkButton label="New schema" kind="primary" icon="plus" href={designer} />}
    >
      {draft && (
        <Notice tone="info">
          <p>
            The draft {draft.name} is not saved yet. <a href={designer}>Continue the draft</a>
          </p>
        </Notice>
      )}
      <Await loaded={loaded}>
        {([schemas, stores]) => {
          const name: Column<SchemaEntry> = {
            title: "Name",
            cell: (s) => <a href={link(["schemas", "view", s.name])}>{s.name}</a>,
          };
          const usedBy: Column<SchemaEntry> = {
            title: "Used by",
            cell: (s) => <StoreLinks stores={usersOf(s.name, stores)} />,
          };
          return (
            <>
              <Card title="Your schemas">
                <Listing
                  label="Schemas"
                  rows={schemas.filter((s) => !s.preset)}
                  rowKey={(s) => s.name}
                  searchText={(s) => s.name}
                  empty={
                    <Empty title="No schemas yet" actions={<LinkButton label="Design a schema" href={designer} />}>
                      The presets suit most data. Design your own to choose the tables, columns and types.
                    </Empty>
                  }
                  columns={[
                    name,
                    usedBy,
                    { title: "Created", cell: (s) => s.created && formatTime(s.created) },
                    {
                      title: "Actions",
                      kind: "actions",
                      cell: (s) =>
                        usersOf(s.name, stores).length === 0 && (
                          <DeleteButton name={s.name} small onDone={loaded.reload} />
                        ),
                    },
                  ]}
                />
              </Card>
              <Card title="Presets">
                <Listing
                  label="Presets"
                  rows={schemas.filter((s) => s.preset)}
                  rowKey={(s) => s.name}
                  columns={[name, { title: "Tables", cell: (s) => presetSummaries.get(s.name) }, usedBy]}
                />
              </Card>
            </>
          );
        }}
      </Await>
    </Page>
  );
}

export function SchemaPage({ name }: { name: string }): JSX.Element {
  const loaded = useLoad((signal) => Promise.all([getSchema(name, signal), listStores(signal)]), [name]);
  if (!loaded.data)
    return (
      <Page title={name}>
        <Await loaded={loaded}>{() => null}</Await>
      </Page>
    );
  const [schema, stores] = loaded.data;
  const users = usersOf(name, stores);
  const { preset } = schema.entry;
  const description = (
    <>
      {preset && `A preset. ${presetSummaries.get(name) ?? ""} `}Used by <StoreLinks stores={users} />.
      {!preset && users.length > 0 && " It cannot be deleted while it is used."}
    </>
  );
  const actions = (
    <>
      {!preset && users.length === 0 && <DeleteButton name={name} onDone={() => go(["schemas"])} />}
      <LinkButton label="Copy and edit" icon="copy" href={link(["schemas", "new"], { from: name })} />
      <LinkButton label="Create a store" kind="primary" icon="plus" href={link(["stores", "new"], { schema: name })} />
    </>
  );
  return (
    <Page title={name} description={description} actions={actions}>
      <Card>
        <Preview schema={schema} />
      </Card>
    </Page>
  );
}
