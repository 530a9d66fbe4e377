// Users and their roles, for the pages that show or change them.
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { apiPath, type Role, type Schemas } from "../api";
import { type Editable, useEditable } from "../edits";
import { plural } from "../format";
import { useSession } from "../session";
import { FormDialog } from "../ui/dialog";
import { Select, TextArea, TextField } from "../ui/forms";
import { Notice, toast } from "../ui/notices";

export type Grant = Schemas["Grant"];

export type User = Schemas["User"];

/** Loads the users. Only an administrator may list them, so for others the list is empty. */
export const useUsers = (): Editable<User[]> =>
  useEditable(useSession().admin ? apiPath("users") : undefined, [] as User[]);

export const useGrants = (store?: string): Editable<Grant[]> =>
  useEditable(store && apiPath("stores", store, "grants"));

export const describeRole = ({ role, graphs }: Grant): string =>
  graphs ? `read ${plural(graphs.length, "graph")}` : role;

const roles = [
  ["read", "read: query and export"],
  ["write", "write: also load and update"],
  ["admin", "admin: also manage and drop"],
] as const;

interface GrantDialogProps {
  /** The form asks for the user and the store, unless they are given here. */
  given: Partial<Grant>;
  /** The roles on the given store, if the page shows them. */
  shown?: Editable<Grant[]>;
  users?: string[];
  stores?: string[];
  onSaved?: () => void;
  onClose: () => void;
}

export function GrantDialog({
  given,
  shown,
  users = [],
  stores = [],
  onSaved,
  onClose,
}: GrantDialogProps): JSX.Element {
  const [user, setUser] = useState(given.user ?? users[0] ?? "");
  const [store, setStore] = useState(given.store ?? stores[0] ?? "");
  const [role, setRole] = useState<Role>(given.role ?? "read");
  const [graphText, setGraphText] = useState(given.graphs?.join("\n") ?? "");
  const fetched = useGrants(shown ? undefined : store);
  const grants = shown ?? fetched;
  const held = !given.role && grants.data?.find((grant) => grant.user === user);
  const save = async () => {
    const graphs = graphText
      .split(/\s+/)
      .filter(Boolean)
      .map((graph) => graph.replace(/^<(.*)>$/, "$1"));
    await grants.change("PUT", apiPath("stores", store, "grants", user), {
      role,
      graphs: role === "read" && graphs.length > 0 ? graphs : undefined,
    });
    toast(`${user} has the role ${role} on ${store}.`);
    onSaved?.();
  };
  return (
    <FormDialog
      title={given.user ? `A role for ${given.user}` : `A role on ${given.store}`}
      submitLabel="Save role"
      disabled={!grants.data}
      onSubmit={save}
      onClose={onClose}
    >
      {!given.user &&
        (users.length > 0 ? (
          <Select label="User" value={user} choices={users} onChange={setUser} />
        ) : (
          <TextField label="User" value={user} onChange={setUser} required />
        ))}
      {!given.store && <Select label="Store" value={store} choices={stores} onChange={setStore} />}
      {held && (
        <Notice tone="warn">
          This replaces the role that {user} has there: {describeRole(held)}.
        </Notice>
      )}
      <Select label="Role" value={role} choices={roles} onChange={setRole} />
      {role === "read" && (
        <TextArea
          label="Only these graphs"
          mono
          rows={3}
          value={graphText}
          onChange={setGraphText}
          hint={
            <>
              One IRI on each line, or <code>default</code> for the default graph. Leave it empty for the whole store.
            </>
          }
        />
      )}
    </FormDialog>
  );
}
