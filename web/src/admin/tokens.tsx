import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { apiPath, get, type Schemas, send } from "../api";
import { formatTime } from "../format";
import { useSession } from "../session";
import { ConfirmButton, Dialog, FormDialog } from "../ui/dialog";
import { Button, Select, TextField } from "../ui/forms";
import { useLoad } from "../ui/hooks";
import { Await, Badge, Empty } from "../ui/notices";
import { Card, CodeBlock, Page } from "../ui/page";
import { type Column, Listing } from "../ui/table";
import { useUsers } from "./roles";

type Token = Schemas["Token"];

const lifetimes = [
  ["24h", "In a day"],
  ["720h", "In 30 days"],
  ["8760h", "In a year"],
  ["", "Never"],
] as const;

function NewTokenDialog({
  users,
  onCreated,
  onClose,
}: {
  users: string[];
  onCreated: (secret: string) => void;
  onClose: () => void;
}): JSX.Element {
  const session = useSession();
  const [user, setUser] = useState(users.includes(session.user) ? session.user : (users[0] ?? ""));
  const [label, setLabel] = useState("");
  const [expiresIn, setExpiresIn] = useState<string>("720h");
  const create = async () =>
    onCreated((await send<Schemas["IssuedToken"]>("POST", apiPath("tokens"), { user, label, expiresIn })).secret);
  return (
    <FormDialog title="New token" submitLabel="Create token" onSubmit={create} onClose={onClose}>
      <TextField label="Label" hint="What will use it." value={label} onChange={setLabel} />
      {users.length > 0 && (
        <Select label="User" hint="The token has this user's roles." value={user} choices={users} onChange={setUser} />
      )}
      <Select<string> label="Expires" value={expiresIn} choices={lifetimes} onChange={setExpiresIn} />
    </FormDialog>
  );
}

function Expiry({ token }: { token: Token }): JSX.Element {
  if (!token.expires) return <>Never</>;
  return Date.parse(token.expires) < Date.now() ? <Badge tone="warn">expired</Badge> : <>{formatTime(token.expires)}</>;
}

export function TokensPage(): JSX.Element {
  const tokens = useLoad((signal) => get<Token[]>(apiPath("tokens"), signal), []);
  const users = useUsers().data?.map(({ name }) => name);
  const [creating, setCreating] = useState(false);
  const [secret, setSecret] = useState("");
  const columns: Column<Token>[] = [
    { title: "Label", cell: (token) => token.label || <span class="muted">No label</span> },
    { title: "User", cell: (token) => token.user },
    { title: "Id", cell: (token) => <code>{token.id}</code> },
    { title: "Created", cell: (token) => formatTime(token.created) },
    { title: "Expires", cell: (token) => <Expiry token={token} /> },
    {
      title: "Actions",
      kind: "actions",
      cell: (token) => (
        <ConfirmButton
          small
          label="Revoke"
          about={`the token ${token.label || token.id}`}
          onConfirm={() => send("DELETE", apiPath("tokens", token.id)).then(tokens.reload)}
        >
          Programs that use it are refused from their next request on.
        </ConfirmButton>
      ),
    },
  ];
  const empty = (
    <Empty title="No tokens yet">
      A program sends a token in the header <code>Authorization: Bearer</code>, and then acts as its user.
    </Empty>
  );
  return (
    <Page
      title="Tokens"
      description="Credentials for programs."
      actions={<Button kind="primary" icon="plus" label="New token" onClick={() => setCreating(true)} />}
    >
      <Card>
        <Await loaded={tokens}>
          {(rows) => (
            <Listing
              label="Tokens"
              rows={rows}
              columns={columns}
              rowKey={({ id }) => id}
              searchText={({ label, user }) => `${label} ${user}`}
              empty={empty}
            />
          )}
        </Await>
      </Card>
      {creating && users && (
        <NewTokenDialog
          users={users}
          onCreated={(text) => (setSecret(text), tokens.reload())}
          onClose={() => setCreating(false)}
        />
      )}
      {secret && (
        <Dialog title="Copy the token now" onClose={() => setSecret("")}>
          <p>It is not shown again.</p>
          <CodeBlock label="the token" text={secret} wrap />
          <div class="row">
            <Button kind="primary" label="Done" onClick={() => setSecret("")} />
          </div>
        </Dialog>
      )}
    </Page>
  );
}
