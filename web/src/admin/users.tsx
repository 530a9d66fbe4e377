import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { apiPath, get, send, type Store } from "../api";
import type { Editable } from "../edits";
import { formatTime } from "../format";
import { link } from "../router";
import { useSession } from "../session";
import { ConfirmButton, FormDialog } from "../ui/dialog";
import { Button, Checkbox, TextField } from "../ui/forms";
import { useLoad } from "../ui/hooks";
import { Await, Badge, Empty, toast } from "../ui/notices";
import { Card, Page } from "../ui/page";
import { type Column, Listing } from "../ui/table";
import { describeRole, GrantDialog, type User, useUsers } from "./roles";

/** The form that edits a user, or creates one if none is given. */
function UserDialog({
  user,
  users,
  onClose,
}: {
  user?: User;
  users: Editable<User[]>;
  onClose: () => void;
}): JSX.Element {
  const own = useSession().user === user?.name;
  const [name, setName] = useState("");
  const [password, setPassword] = useState("");
  const [admin, setAdmin] = useState(user?.admin ?? false);
  const save = async () => {
    // Only the changed fields are sent, so that a new password cannot undo someone else's change of the rights.
    if (user)
      await users.change("PATCH", apiPath("users", user.name), {
        admin: admin === user.admin ? undefined : admin,
        password: password || undefined,
      });
    else await send("POST", apiPath("users"), { name, password, admin }).then(users.reload);
    if (own && !admin) location.reload();
    toast(user ? `Saved ${user.name}.` : `Created ${name}.`);
  };
  return (
    <FormDialog
      title={user ? `Edit ${user.name}` : "New user"}
      submitLabel={user ? "Save" : "Create user"}
      onSubmit={save}
      onClose={onClose}
    >
      {!user && <TextField label="Name" value={name} onChange={setName} required />}
      <TextField
        label={user ? "New password" : "Password"}
        type="password"
        autoComplete="new-password"
        value={password}
        onChange={setPassword}
        hint={
          user
            ? "Leave it empty to keep the present one."
            : "At least 8 characters. Leave it empty for a program that only uses tokens."
        }
      />
      <Checkbox label="Administrator" hint="May do everything, on every store." checked={admin} onChange={setAdmin} />
    </FormDialog>
  );
}

function Roles({ user }: { user: User }): JSX.Element {
  if (user.admin) return <Badge tone="info">administrator</Badge>;
  if (user.grants.length === 0) return <span class="muted">None</span>;
  return (
    <div class="row">
      {user.grants.map((grant) => (
        <span key={grant.store}>
          <a href={link(["stores", grant.store, "settings"])}>{grant.store}</a> <Badge>{describeRole(grant)}</Badge>
        </span>
      ))}
    </div>
  );
}

export function UsersPage(): JSX.Element {
  const users = useUsers();
  const stores = useLoad((signal) => get<Store[]>(apiPath("stores"), signal), []).data?.map(({ name }) => name) ?? [];
  const [editing, setEditing] = useState<{ user?: User }>();
  const [granting, setGranting] = useState<string>();
  const columns: Column<User>[] = [
    { title: "Name", cell: (user) => <strong>{user.name}</strong> },
    { title: "Roles", cell: (user) => <Roles user={user} /> },
    { title: "Created", cell: (user) => formatTime(user.created) },
    {
      title: "Actions",
      kind: "actions",
      cell: (user) => (
        <>
          {!user.admin && stores.length > 0 && (
            <Button small label="Give a role" about={`to ${user.name}`} onClick={() => setGranting(user.name)} />
          )}
          <Button small label="Edit" about={user.name} onClick={() => setEditing({ user })} />
          <ConfirmButton
            small
            label="Delete"
            about={`the user ${user.name}`}
            onConfirm={() => users.change("DELETE", apiPath("users", user.name))}
          >
            The user's roles, tokens and saved queries are deleted too.
          </ConfirmButton>
        </>
      ),
    },
  ];
  return (
    <Page
      title="Users"
      description="Who may sign in, and their roles on each store."
      actions={<Button kind="primary" icon="plus" label="New user" onClick={() => setEditing({})} />}
    >
      <Card>
        <Await loaded={users}>
          {(rows) => (
            <Listing
              label="Users"
              rows={rows}
              columns={columns}
              rowKey={({ name }) => name}
              searchText={({ name }) => name}
              empty={<Empty title="No users yet" />}
            />
          )}
        </Await>
      </Card>
      {editing && <UserDialog user={editing.user} users={users} onClose={() => setEditing(undefined)} />}
      {granting && (
        <GrantDialog
          given={{ user: granting }}
          stores={stores}
          onSaved={users.reload}
          onClose={() => setGranting(undefined)}
        />
      )}
    </Page>
  );
}
