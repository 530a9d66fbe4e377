import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { apiPath, get, type Schemas, send, type Store } from "../api";
import { useEditable } from "../edits";
import { link } from "../router";
import { ConfirmButton, FormDialog } from "../ui/dialog";
import { Button, Select, TextField } from "../ui/forms";
import { useAction, useLoad } from "../ui/hooks";
import { Await, Empty, ErrorNotice, Notice, toast } from "../ui/notices";
import { Card, Page } from "../ui/page";
import { type Column, Listing } from "../ui/table";

type Backend = Schemas["BackendInfo"];

const examples = {
  "PostgreSQL or Citus": "postgres://user:${PASSWORD}@host:5432/database",
  "MySQL or MariaDB": "mysql://user:${PASSWORD}@host:3306/database",
  "SQL Server": "sqlserver://user:${PASSWORD}@host:1433?database=name",
  SQLite: "/data/stores.db",
  DuckDB: "duckdb:/data/stores.duckdb",
};

type Kind = keyof typeof examples;

async function testConnection(path: string, body?: object): Promise<void> {
  const { ok, error } = await send<Schemas["ConnectionTest"]>("POST", path, body);
  if (!ok) throw new Error(error);
}

function NewBackendDialog({ onSaved, onClose }: { onSaved: () => void; onClose: () => void }): JSX.Element {
  const [name, setName] = useState("");
  const [kind, setKind] = useState<Kind>("PostgreSQL or Citus");
  const [url, setURL] = useState("");
  const [tested, setTested] = useState<string>();
  const testing = useAction();
  const test = () => (setTested(url), testing.run(() => testConnection(apiPath("backends", "test"), { url })));
  const save = async () => {
    setTested(undefined);
    await send("POST", apiPath("backends"), { name, url });
    toast(`Added the backend ${name}.`);
    onSaved();
  };
  const hint =
    kind === "SQLite" ? (
      "The path of a file on the server. It is created if it is missing."
    ) : (
      <>
        Write the password as <code>{"${NAME}"}</code> to take it from the server's environment, and keep it out of the
        catalog.
      </>
    );
  return (
    <FormDialog
      title="New backend"
      submitLabel="Add backend"
      onSubmit={save}
      onClose={onClose}
      otherButtons={<Button label="Test connection" busy={testing.busy} disabled={!url} onClick={test} />}
    >
      <TextField label="Name" value={name} onChange={setName} required />
      <Select label="Database" value={kind} choices={Object.keys(examples) as Kind[]} onChange={setKind} />
      <TextField
        label={kind === "SQLite" ? "Path" : "URL"}
        mono
        placeholder={examples[kind]}
        hint={hint}
        value={url}
        onChange={setURL}
        required
      />
      {tested === url &&
        !testing.busy &&
        (testing.error ? <ErrorNotice error={testing.error} /> : <Notice tone="good">The connection works.</Notice>)}
    </FormDialog>
  );
}

interface URLProps {
  about: string;
  url: string;
  small?: boolean;
  onSave: (url: string) => Promise<unknown>;
}

/** Changes the URL of a backend, or of a view's database. */
export function URLButton({ about, url, small, onSave }: URLProps): JSX.Element {
  const [typed, setTyped] = useState<string>();
  const save = () => onSave(typed ?? url).then(() => toast(`Changed the URL of ${about}.`));
  const hint = "Type the password again in place of xxxxx. No data moves: the database there must hold what is in use.";
  return (
    <>
      <Button small={small} label="Change URL" about={`of ${about}`} onClick={() => setTyped(url)} />
      {typed !== undefined && (
        <FormDialog
          title={`The URL of ${about}`}
          submitLabel="Save URL"
          disabled={typed === url}
          onSubmit={save}
          onClose={() => setTyped(undefined)}
        >
          <TextField label="URL" mono required hint={hint} value={typed} onChange={setTyped} />
        </FormDialog>
      )}
    </>
  );
}

export function BackendsPage(): JSX.Element {
  const backends = useEditable<Backend[]>(apiPath("backends"));
  const stores = useLoad((signal) => get<Store[]>(apiPath("stores"), signal), []).data ?? [];
  const [adding, setAdding] = useState(false);
  const [tested, setTested] = useState("");
  const testing = useAction();
  const test = (name: string) =>
    testing.run(async () => {
      setTested(name);
      await testConnection(apiPath("backends", name, "test"));
      toast(`The connection to ${name} works.`);
    });
  const heldBy = ({ name }: Backend) => {
    const held = stores.filter((store) => store.backend === name);
    if (held.length === 0) return <span class="muted">None</span>;
    return (
      <div class="row">
        {held.map((store) => (
          <a key={store.name} href={link(["stores", store.name, "overview"])}>
            {store.name}
          </a>
        ))}
      </div>
    );
  };
  const columns: Column<Backend>[] = [
    { title: "Name", cell: ({ name }) => <strong>{name}</strong> },
    { title: "URL", cell: ({ url }) => <code>{url}</code> },
    { title: "Stores", cell: heldBy },
    {
      title: "Actions",
      kind: "actions",
      cell: ({ name, url }) => (
        <>
          <Button small label="Test" about={name} busy={testing.busy && tested === name} onClick={() => test(name)} />
          <URLButton
            small
            about={`the backend ${name}`}
            url={url}
            onSave={(changed) => backends.change("PATCH", apiPath("backends", name), { url: changed })}
          />
          <ConfirmButton
            small
            label="Remove"
            about={`the backend ${name}`}
            onConfirm={() => backends.change("DELETE", apiPath("backends", name))}
          >
            Only its entry is removed; the database stays as it is. It must hold no store.
          </ConfirmButton>
        </>
      ),
    },
  ];
  const empty = (
    <Empty title="No backends yet">
      Stores live in the server's own database. Add a backend to keep some in another database.
    </Empty>
  );
  return (
    <Page
      title="Backends"
      description="Other databases in which stores can live."
      actions={<Button kind="primary" icon="plus" label="New backend" onClick={() => setAdding(true)} />}
    >
      <ErrorNotice error={testing.error} />
      <Card>
        <Await loaded={backends}>
          {(rows) => (
            <Listing label="Backends" rows={rows} columns={columns} rowKey={({ name }) => name} empty={empty} />
          )}
        </Await>
      </Card>
      {adding && <NewBackendDialog onSaved={backends.reload} onClose={() => setAdding(false)} />}
    </Page>
  );
}
