import type { JSX } from "preact";
import { useId, useState } from "preact/hooks";
import { formatCount, plural } from "../format";
import { Button, TextField } from "../ui/forms";
import { Icon } from "../ui/icon";
import { Badge, Empty } from "../ui/notices";
import { Card } from "../ui/page";
import { Pager } from "../ui/table";
import type { TableChange } from "./draft";
import { onlyLinks, type Table } from "./outline";
import { TableForm } from "./table-form";

const pageSize = 12;

interface Props {
  tables: Table[];
  changes: Map<string, TableChange>;
  onChange: (changes: Map<string, TableChange>) => void;
  open?: string;
  onOpen: (name?: string) => void;
}

/** Draws only one page of tables and the columns of one table, however large the database is. */
export function Tables({ tables, changes, onChange, open, onOpen }: Props): JSX.Element {
  const [search, setSearch] = useState("");
  const [page, setPage] = useState(0);
  const id = useId();
  if (tables.length === 0)
    return (
      <Card title="Tables">
        <Empty title="No tables">The database has none that this user can read.</Empty>
      </Card>
    );
  const found = tables.filter(({ name }) => name.toLowerCase().includes(search.toLowerCase()));
  const change = (which: Table[], part: TableChange) =>
    onChange(new Map([...changes, ...which.map(({ name }) => [name, { ...changes.get(name), ...part }] as const)]));
  const isHidden = (name: string) => !!changes.get(name)?.hidden;
  const all = search ? "these" : "all";
  const actions = (
    <>
      <Button small label={`Include ${all}`} onClick={() => change(found, { hidden: false })} />
      <Button small label={`Hide ${all}`} onClick={() => change(found, { hidden: true })} />
    </>
  );
  return (
    <Card
      title="Tables"
      description={
        `${formatCount(tables.filter(({ name }) => !isHidden(name)).length)} of ` +
        `${formatCount(tables.length)} included.`
      }
      actions={actions}
    >
      <div class="stack tight">
        {tables.length > pageSize && (
          <TextField
            type="search"
            label="Search tables"
            hideLabel
            placeholder="Search"
            value={search}
            onChange={(text) => (setSearch(text), setPage(0))}
          />
        )}
        {found.slice(page * pageSize, (page + 1) * pageSize).map((table, i) => {
          const { name } = table,
            own = changes.get(name) ?? {},
            expanded = open === name && !own.hidden;
          return (
            <div key={name} class="relation source-table">
              <div class="relation-head">
                <input
                  id={`${id}-${i}`}
                  type="checkbox"
                  checked={!own.hidden}
                  onChange={(event) => change([table], { hidden: !event.currentTarget.checked })}
                />
                <label for={`${id}-${i}`} class="unseen">
                  Include {name}
                </label>
                <button
                  type="button"
                  class="relation-toggle"
                  aria-label={`Edit ${name}`}
                  aria-expanded={expanded}
                  disabled={own.hidden}
                  onClick={() => onOpen(expanded ? undefined : name)}
                >
                  <Icon name="down" />
                  <span class="mono grow">{name}</span>
                  {own.link ? <Badge tone="info">property</Badge> : onlyLinks(table) && <Badge>link table</Badge>}
                  <span class="hint nowrap">{plural(table.columns.length, "column")}</span>
                </button>
              </div>
              {expanded && (
                <TableForm table={table} own={own} isHidden={isHidden} onChange={(part) => change([table], part)} />
              )}
            </div>
          );
        })}
        {found.length === 0 && <p class="muted">Nothing matches.</p>}
        <Pager page={page} size={pageSize} total={found.length} onChange={setPage} />
      </div>
    </Card>
  );
}
