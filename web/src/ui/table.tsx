import type { ComponentChildren, JSX } from "preact";
import { useState } from "preact/hooks";
import { formatCount } from "../format";
import { Button, TextField } from "./forms";

interface PagerProps {
  page: number;
  size: number;
  total: number;
  onChange: (page: number) => void;
}

/** Buttons to move between pages, which count from 0. It shows nothing if there is only one page. */
export function Pager({ page, size, total, onChange }: PagerProps): JSX.Element | null {
  const last = Math.ceil(total / size) - 1;
  if (last < 1) return null;
  const step = (label: string, to: number) => (
    <Button small label={label} disabled={to === page || to < 0 || to > last} onClick={() => onChange(to)} />
  );
  return (
    <div class="row spread">
      <span class="muted" role="status">
        {formatCount(page * size + 1)}–{formatCount(Math.min(total, (page + 1) * size))} of {formatCount(total)}
      </span>
      <div class="row">
        {last > 2 && step("First", 0)}
        {step("Previous", page - 1)}
        {step("Next", page + 1)}
        {last > 2 && step("Last", last)}
      </div>
    </div>
  );
}

export interface Column<T> {
  title: string;
  cell: (row: T) => ComponentChildren;
  kind?: "number" | "actions";
}

interface ListingProps<T> {
  label: string;
  rows: T[];
  columns: Column<T>[];
  rowKey: (row: T) => string | number;
  /** Shown instead of a table with no rows. */
  empty?: ComponentChildren;
  pageSize?: number;
  /** Gives the text in which a search looks. The search appears once there are several pages. */
  searchText?: (row: T) => string;
}

/** A table with pages, which on a narrow screen becomes a list. */
export function Listing<T>({
  label,
  rows,
  columns,
  rowKey,
  empty,
  pageSize = 25,
  searchText,
}: ListingProps<T>): JSX.Element {
  const [wantedPage, setPage] = useState(0);
  const [search, setSearch] = useState("");
  if (rows.length === 0) return <>{empty}</>;
  const found =
    searchText && search ? rows.filter((row) => searchText(row).toLowerCase().includes(search.toLowerCase())) : rows;
  const page = Math.max(0, Math.min(wantedPage, Math.ceil(found.length / pageSize) - 1));
  return (
    <div class="stack tight">
      {searchText && (rows.length > pageSize || search) && (
        <TextField
          type="search"
          label={`Search ${label.toLowerCase()}`}
          hideLabel
          placeholder="Search"
          value={search}
          onChange={(text) => (setSearch(text), setPage(0))}
        />
      )}
      <div class="scroll">
        <table class="listing" aria-label={label}>
          <thead>
            <tr>
              {columns.map(({ title, kind }) => (
                <th key={title} scope="col" class={kind}>
                  <span class={kind === "actions" ? "unseen" : undefined}>{title}</span>
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {found.slice(page * pageSize, (page + 1) * pageSize).map((row) => (
              <tr key={rowKey(row)}>
                {columns.map(({ title, kind, cell }) => (
                  <td key={title} class={kind} data-title={title}>
                    {kind === "actions" ? cell(row) : <div>{cell(row)}</div>}
                  </td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </div>
      {found.length === 0 && <p class="muted">Nothing matches.</p>}
      <Pager page={page} size={pageSize} total={found.length} onChange={setPage} />
    </div>
  );
}
