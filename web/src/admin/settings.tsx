// A store's settings: who may use it, its upkeep, moving it, and dropping it.
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { apiPath, type Item, type Schemas, send, type Store } from "../api";
import { useEditable } from "../edits";
import { plural } from "../format";
import { go } from "../router";
import { useSession } from "../session";
import { RelayoutCard } from "../stores";
import { ConfirmButton } from "../ui/dialog";
import { Button, Checkbox } from "../ui/forms";
import { useAction } from "../ui/hooks";
import { Await, ErrorNotice, Notice, toast } from "../ui/notices";
import { Card } from "../ui/page";
import { type Column, Listing } from "../ui/table";
import { URLButton } from "./backends";
import { type Grant, GrantDialog, useGrants, useUsers } from "./roles";

interface Props {
  store: Store;
  onChange: () => void;
}

function Access({ store, onChange }: Props): JSX.Element {
  const grants = useGrants(store.name);
  const users = useUsers()
    .data?.filter((user) => !user.admin)
    .map(({ name }) => name);
  const [editing, setEditing] = useState<Partial<Grant>>();
  const publishing = useAction();
  const publish = (open: boolean) =>
    publishing.run(() => send("PATCH", apiPath("stores", store.name), { public: open }).then(onChange));
  const columns: Column<Grant>[] = [
    { title: "User", cell: ({ user }) => <strong>{user}</strong> },
    { title: "Role", cell: ({ role }) => role },
    {
      title: "Graphs",
      cell: ({ graphs }) =>
        graphs?.map((graph) => (
          <div key={graph}>
            <code>{graph}</code>
          </div>
        )) ?? "All",
    },
    {
      title: "Actions",
      kind: "actions",
      cell: (grant) => (
        <>
          <Button small label="Edit" about={`the role of ${grant.user}`} onClick={() => setEditing(grant)} />
          <ConfirmButton
            small
            label="Revoke"
            about={`the role of ${grant.user}`}
            onConfirm={() => grants.change("DELETE", apiPath("stores", store.name, "grants", grant.user))}
          >
            This holds from the user's next request on.
          </ConfirmButton>
        </>
      ),
    },
  ];
  return (
    <Card
      title="Access"
      description="Administrators have every right without a role."
      actions={<Button icon="plus" label="Give a role" onClick={() => setEditing({ store: store.name })} />}
    >
      <Checkbox
        label="Public"
        hint="Anyone may read all of its graphs, without credentials."
        checked={store.public}
        onChange={publish}
      />
      <ErrorNotice error={publishing.error} />
      <Await loaded={grants}>
        {(rows) => (
          <Listing
            label="Roles"
            rows={rows}
            columns={columns}
            rowKey={({ user }) => user}
            empty={<p class="muted">No user has a role on this store.</p>}
          />
        )}
      </Await>
      {editing && users && (
        <GrantDialog given={editing} shown={grants} users={users} onClose={() => setEditing(undefined)} />
      )}
    </Card>
  );
}

type Fault = Item<Schemas["CheckReport"]["faults"]>;

const checkStore = async (name: string): Promise<Fault[]> =>
  (await send<Schemas["CheckReport"]>("POST", apiPath("stores", name, "check"))).faults;

function Faults({ faults, none }: { faults: Fault[]; none: string }): JSX.Element {
  if (faults.length === 0) return <Notice tone="good">{none}</Notice>;
  return (
    <>
      {faults.map(({ table, problem, count, examples }, i) => (
        <Notice key={i} tone="bad">
          {table && `${table}: `}
          {problem} ({plural(count, "case")}){examples.length > 0 && <pre>{examples.join("\n")}</pre>}
        </Notice>
      ))}
    </>
  );
}

function Upkeep({ store }: { store: Store }): JSX.Element {
  const [report, setReport] = useState<JSX.Element>();
  const checking = useAction();
  const compacting = useAction();
  const check = () =>
    checking.run(async () =>
      setReport(
        <Faults faults={await checkStore(store.name)} none="The tables, the dictionary and the catalog agree." />,
      ),
    );
  const compact = () =>
    compacting.run(async () => {
      const { terms, tables } = await send<Schemas["CompactSummary"]>("POST", apiPath("stores", store.name, "compact"));
      setReport(
        <Notice tone="good">
          Removed {plural(terms, "term")} and {plural(tables.length, "table")}.
        </Notice>,
      );
    });
  return (
    <Card
      title="Upkeep"
      description={
        "A check reads the whole store and changes nothing. Compacting removes unused terms and empty tables, and " +
        "changes no answer."
      }
    >
      <div class="row">
        <Button label="Check" busy={checking.busy} onClick={check} />
        <Button label="Compact" busy={compacting.busy} onClick={compact} />
      </div>
      <ErrorNotice error={checking.error ?? compacting.error} />
      {report}
    </Card>
  );
}

function SourceCheck({ store }: { store: Store }): JSX.Element {
  const [faults, setFaults] = useState<Fault[]>();
  const checking = useAction();
  const check = () => checking.run(async () => (setFaults(undefined), setFaults(await checkStore(store.name))));
  return (
    <Card title="Upkeep" description="A check compares the mapping with the tables that the source has now.">
      <div class="row">
        <Button label="Check" busy={checking.busy} onClick={check} />
      </div>
      <ErrorNotice error={checking.error} />
      {faults && <Faults faults={faults} none="The source has every table and column that the view reads." />}
    </Card>
  );
}

function Source({ store }: { store: Store }): JSX.Element {
  const path = apiPath("stores", store.name, "view", "source");
  const source = useEditable<Schemas["BackendAddress"]>(path);
  const button = source.data && (
    <URLButton
      about={`the source of ${store.name}`}
      url={source.data.url}
      onSave={(url) => source.change("PATCH", path, { url })}
    />
  );
  return (
    <Card
      title="Source"
      description="Change the URL after a new password or a move. The view takes no new tables from it."
      actions={button}
    >
      <Await loaded={source}>
        {({ url }) => (
          <p>
            <code>{url}</code>
          </p>
        )}
      </Await>
    </Card>
  );
}

export function SettingsPage({ store, onChange }: Props): JSX.Element {
  const { admin } = useSession();
  const noun = store.view ? "view" : "store";
  const drop = async () => {
    await send("DELETE", apiPath("stores", store.name));
    toast(`Dropped the ${noun} ${store.name}.`);
    go([]);
  };
  const dropButton = (
    <ConfirmButton label="Drop" about={`the ${noun} ${store.name}`} typed={store.name} onConfirm={drop}>
      {store.view
        ? "Its mapping, its saved queries and its roles are deleted. The source database is untouched."
        : "All its data, its history and its roles are deleted. This cannot be undone."}
    </ConfirmButton>
  );
  return (
    <div class="stack">
      <Access store={store} onChange={onChange} />
      {store.view ? <SourceCheck store={store} /> : <Upkeep store={store} />}
      {store.view && !store.backend && admin && <Source store={store} />}
      {!store.view && <RelayoutCard store={store} onChange={onChange} />}
      <Card
        title={`Drop this ${noun}`}
        description={
          store.view ? "Forgets the view. The source database is untouched." : "Deletes its tables from the database."
        }
        actions={dropButton}
      />
    </div>
  );
}
