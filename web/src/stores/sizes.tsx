import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { formatBytes, formatCount, plural } from "../format";
import type { Loaded } from "../ui/hooks";
import { Await, Badge } from "../ui/notices";
import { Card } from "../ui/page";
import { type Column, Listing } from "../ui/table";
import { Tabs } from "../ui/tabs";
import { BarChart } from "./chart";
import type { Sizes, TableSize } from "./types";

const views = ["By rows", "By size", "All tables"] as const;

export const allTables = (sizes: Sizes): TableSize[] => [...sizes.tables, sizes.dictionary];

export const totalBytes = (sizes: Sizes): number => allTables(sizes).reduce((sum, { bytes }) => sum + bytes, 0);

export const formatSize = (sizes: Sizes, bytes: number): string => (sizes.estimated ? "≈ " : "") + formatBytes(bytes);

export function SizesCard({ loaded }: { loaded: Loaded<Sizes> }): JSX.Element {
  const [view, setView] = useState<(typeof views)[number]>("By rows");
  const estimated = loaded.data?.estimated;
  return (
    <Card
      title="Tables"
      actions={estimated && <Badge>sizes are estimates</Badge>}
      description={
        "Sizes include indexes." +
        (estimated ? " SQLite does not report them, so they are worked out from a sample of rows." : "")
      }
    >
      <Await loaded={loaded}>
        {(sizes) => {
          const size = (bytes: number) => formatSize(sizes, bytes);
          const tables = allTables(sizes).sort((a, b) => b.bytes - a.bytes);
          const columns: Column<TableSize>[] = [
            {
              title: "Table",
              cell: (table) => (
                <>
                  <code>{table.name}</code> {table === sizes.dictionary && <Badge>dictionary</Badge>}
                </>
              ),
            },
            { title: "Rows", kind: "number", cell: (table) => formatCount(table.rows) },
            { title: "Size", kind: "number", cell: (table) => size(table.bytes) },
          ];
          return (
            <Tabs label="Tables" tabs={views} selected={view} onSelect={setView}>
              {view === "By rows" && (
                <BarChart
                  label="Tables by rows"
                  noun="table"
                  format={(rows) => plural(rows, "row")}
                  bars={tables.map((t) => ({ name: t.name, value: t.rows, note: size(t.bytes) }))}
                />
              )}
              {view === "By size" && (
                <BarChart
                  label="Tables by size"
                  noun="table"
                  format={size}
                  bars={tables.map((t) => ({ name: t.name, value: t.bytes, note: plural(t.rows, "row") }))}
                />
              )}
              {view === "All tables" && (
                <Listing
                  label="Tables"
                  rows={tables}
                  columns={columns}
                  rowKey={(t) => t.name}
                  searchText={(t) => t.name}
                  pageSize={10}
                />
              )}
            </Tabs>
          );
        }}
      </Await>
    </Card>
  );
}
