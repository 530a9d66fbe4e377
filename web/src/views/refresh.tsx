import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { FormDialog } from "../ui/dialog";
import { Button, Checkbox, TextField } from "../ui/forms";
import { toast } from "../ui/notices";
import { type NewColumns, refreshView } from "./calls";

/** Refreshes a view, and then offers the tables and columns that it has left out. */
export function RefreshButton({ name, onRefreshed }: { name: string; onRefreshed: () => void }): JSX.Element {
  const [asking, setAsking] = useState(false);
  const [leftOut, setLeftOut] = useState<NewColumns[]>([]);
  const [typed, setTyped] = useState("");
  const refresh = async (include: string[]) => {
    const rest = await refreshView(name, include);
    toast(`Refreshed the view ${name}.`);
    onRefreshed();
    return rest;
  };
  const first = async () =>
    setLeftOut(
      await refresh(
        typed
          .split(",")
          .map((part) => part.trim())
          .filter(Boolean),
      ),
    );
  return (
    <>
      <Button label="Refresh" about="the view" onClick={() => (setTyped(""), setAsking(true))} />
      {asking && (
        <FormDialog
          title={`Refresh the view ${name}?`}
          submitLabel="Refresh"
          onSubmit={first}
          onClose={() => setAsking(false)}
        >
          <p>
            It accepts that tables and columns are gone or have other types. New ones stay out, and you can choose among
            them next.
          </p>
          <TextField
            label="Include at once"
            mono
            value={typed}
            onChange={setTyped}
            hint={
              "Needed only for a new key, or if no other table is left. Write TABLE or TABLE.COLUMN, parted by " +
              "commas."
            }
          />
        </FormDialog>
      )}
      {!asking && leftOut.length > 0 && <Choice tables={leftOut} onInclude={refresh} onClose={() => setLeftOut([])} />}
    </>
  );
}

interface ChoiceProps {
  tables: NewColumns[];
  onInclude: (names: string[]) => Promise<unknown>;
  onClose: () => void;
}

/** The request names each column, so that one which is added meanwhile stays out. */
function Choice({ tables, onInclude, onClose }: ChoiceProps): JSX.Element {
  const [chosen, setChosen] = useState<string[]>([]);
  const choose = (names: string[], wanted: boolean) =>
    setChosen([...chosen.filter((name) => !names.includes(name)), ...(wanted ? names : [])]);
  return (
    <FormDialog
      title="Left out of the view"
      submitLabel="Include"
      disabled={chosen.length === 0}
      onSubmit={() => onInclude(chosen)}
      onClose={onClose}
    >
      <p>These are left out. All who may read the view will see those that you include.</p>
      {tables.map(({ table, columns }) => {
        const names = columns.map((column) => `${table}.${column}`);
        return (
          <fieldset key={table} class="members">
            <legend>{table}</legend>
            {names.length > 1 && (
              <Checkbox
                label={`All of ${table}`}
                checked={names.every((name) => chosen.includes(name))}
                onChange={(wanted) => choose(names, wanted)}
              />
            )}
            {names.map((name) => (
              <Checkbox
                key={name}
                label={<span class="mono">{name}</span>}
                checked={chosen.includes(name)}
                onChange={(wanted) => choose([name], wanted)}
              />
            ))}
          </fieldset>
        );
      })}
    </FormDialog>
  );
}
