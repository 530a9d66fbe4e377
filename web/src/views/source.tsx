import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { apiPath, get, type Schemas } from "../api";
import { link } from "../router";
import { type Choice, Form, LinkButton, Select, TextField } from "../ui/forms";
import { useLoad } from "../ui/hooks";
import { Await } from "../ui/notices";
import { Card } from "../ui/page";
import { previewView, type Source } from "./calls";
import type { Table } from "./outline";

/** The form for a view's database. It connects only when asked, since a half-typed URL may name another host. */
export function SourceForm({
  last,
  onConnect,
}: {
  last?: Source;
  onConnect: (source: Source, tables: Table[]) => void;
}): JSX.Element {
  const backends = useLoad((signal) => get<Schemas["BackendInfo"][]>(apiPath("backends"), signal), []);
  const [backend, setBackend] = useState(last?.backend ?? "");
  const [url, setURL] = useState(last?.source ?? "");
  const [schemas, setSchemas] = useState(last?.sourceSchemas?.join(", ") ?? "");
  const connect = async () => {
    const sourceSchemas = schemas
      .split(",")
      .map((name) => name.trim())
      .filter(Boolean);
    const source = { ...(backend ? { backend } : { source: url.trim() }), sourceSchemas };
    const { preview, fault } = await previewView({ ...source, limit: 0 });
    if (!preview) throw new Error(fault);
    onConnect(source, preview.tables);
  };
  return (
    <Card title="Source" description="The database is only ever read.">
      <Await loaded={backends}>
        {(known) => (
          <Form
            submitLabel="Read its tables"
            onSubmit={connect}
            otherButtons={<LinkButton label="Cancel" href={link([])} />}
          >
            {known.length > 0 && (
              <Select
                label="Database"
                value={backend}
                onChange={setBackend}
                choices={[
                  ["", "By its URL"],
                  ...known.map(({ name }): Choice<string> => [name, `The backend ${name}`]),
                ]}
              />
            )}
            {!backend && (
              <TextField
                label="URL"
                mono
                required
                autoFocus
                placeholder="postgres://reader:${PASSWORD}@host/shop"
                value={url}
                onChange={setURL}
                hint={
                  "The path of a SQLite file on the server, or a URL with postgres://, mysql:// or sqlserver://. " +
                  "${NAME} takes the password from the server's environment."
                }
              />
            )}
            <TextField
              label="Source schemas"
              mono
              placeholder="The connection's own"
              value={schemas}
              onChange={setSchemas}
              hint="The SQL schemas whose tables to map, parted by commas."
            />
          </Form>
        )}
      </Await>
    </Card>
  );
}
