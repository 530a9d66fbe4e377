// The dialogs for saved queries and for history.
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { apiPath, type Schemas, type Store, withQuery } from "../api";
import { type Editable, useEditable } from "../edits";
import { formatTime } from "../format";
import { Dialog, FormDialog } from "../ui/dialog";
import { Button, Checkbox, TextField } from "../ui/forms";
import { useAction } from "../ui/hooks";
import { Await, Badge, Empty, ErrorNotice, toast } from "../ui/notices";
import { forget, mostEntries, recall } from "./history";
import { cut } from "./terms";

type SavedQuery = Schemas["SavedQuery"];

interface Picking {
  onPick: (text: string) => void;
  onClose: () => void;
}

const savedPath = (store: Store): string => apiPath("stores", store.name, "saved-queries");

const useSaved = (store: Store): Editable<SavedQuery[]> => useEditable(savedPath(store));

const gist = (text: string): string =>
  cut(
    text
      .replace(/^\s*(#|PREFIX\s[^>]*>\s*$).*/gim, "")
      .replace(/\s+/g, " ")
      .trim(),
    110,
  );

export function SaveDialog({ store, text, onClose }: { store: Store; text: string; onClose: () => void }): JSX.Element {
  const [name, setName] = useState("");
  const [shared, setShared] = useState(false);
  const saved = useSaved(store);
  const taken = saved.data?.some((query) => query.name === name.trim() && !!query.shared === shared);
  const save = () =>
    saved.change("POST", savedPath(store), { name: name.trim(), text, shared }).then(() => toast("Saved."));
  return (
    <FormDialog
      title="Save this query"
      submitLabel={taken ? "Replace query" : "Save query"}
      disabled={!saved.data && !saved.error}
      onSubmit={save}
      onClose={onClose}
    >
      <TextField
        label="Name"
        required
        value={name}
        onChange={setName}
        hint={taken ? "A saved query has this name already." : undefined}
      />
      {store.role === "admin" && (
        <Checkbox
          label="Share it"
          hint="With everyone who may read the whole store."
          checked={shared}
          onChange={setShared}
        />
      )}
    </FormDialog>
  );
}

export function SavedDialog({ store, onPick, onClose }: Picking & { store: Store }): JSX.Element {
  const saved = useSaved(store);
  const action = useAction();
  const [doomed, setDoomed] = useState<SavedQuery>();
  const remove = ({ name, shared }: SavedQuery) =>
    action.run(() => saved.change("DELETE", withQuery(savedPath(store), { query: name, shared })));
  return (
    <Dialog title="Saved queries" onClose={onClose}>
      <Await loaded={saved}>
        {(queries) =>
          queries.length === 0 ? (
            <Empty title="No saved queries yet">Write a query, then choose Save.</Empty>
          ) : (
            <ul class="picks">
              {queries.map((query) => (
                <li key={`${query.shared} ${query.name}`}>
                  <button type="button" class="pick" aria-label={query.name} onClick={() => onPick(query.text)}>
                    <span>
                      {query.name} {query.shared && <Badge>shared</Badge>}
                    </span>
                    <code class="muted">{gist(query.text)}</code>
                  </button>
                  {(!query.shared || store.role === "admin") &&
                    (doomed === query ? (
                      <Button
                        label="Delete for good"
                        about={query.name}
                        kind="danger"
                        small
                        onClick={() => remove(query)}
                      />
                    ) : (
                      <Button
                        label="Delete"
                        about={query.name}
                        icon="trash"
                        iconOnly
                        kind="quiet"
                        small
                        onClick={() => setDoomed(query)}
                      />
                    ))}
                </li>
              ))}
            </ul>
          )
        }
      </Await>
      <ErrorNotice error={action.error} />
      <div class="row">
        <Button label="Close" onClick={onClose} />
      </div>
    </Dialog>
  );
}

export function HistoryDialog({ historyKey, onPick, onClose }: Picking & { historyKey: string }): JSX.Element {
  const [entries, setEntries] = useState(() => recall(historyKey));
  return (
    <Dialog title="History" onClose={onClose}>
      {entries.length === 0 ? (
        <Empty title="Nothing has been run yet">
          This browser keeps your last {mostEntries} queries on this store.
        </Empty>
      ) : (
        <ul class="picks">
          {entries.map(({ text, time }) => (
            <li key={text}>
              <button type="button" class="pick" onClick={() => onPick(text)}>
                <code>{gist(text)}</code>
                <span class="hint">{formatTime(time)}</span>
              </button>
            </li>
          ))}
        </ul>
      )}
      <div class="row">
        <Button label="Close" onClick={onClose} />
        {entries.length > 0 && (
          <Button label="Clear history" kind="danger" onClick={() => (forget(historyKey), setEntries([]))} />
        )}
      </div>
    </Dialog>
  );
}
