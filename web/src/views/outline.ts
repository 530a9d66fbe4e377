// What the REST interface says of the tables of a view's database.
import type { Item, Schemas } from "../api";

export type Column = Item<Table["columns"]>;

export type ForeignKey = Item<Table["foreignKeys"]>;

export type Table = Item<Schemas["ViewEntry"]["tables"]>;

export const defaultBase = "http://example.com/base/";

export const cellsOf = (table: Table): number => table.rows * table.columns.length;

/** Reports whether a table would lose nothing by becoming a property. */
export const onlyLinks = ({ canLink, columns, foreignKeys }: Table): boolean =>
  canLink && columns.every(({ name }) => foreignKeys.some((key) => key.columns.includes(name)));

export function relativeTo(base: string, iri: string): string {
  const start = base || defaultBase;
  return iri.startsWith(start) ? iri.slice(start.length) : iri;
}

/** Returns the columns and foreign keys that give triples. */
export function shownMembers(table: Table, tables: Table[]): (Column | ForeignKey)[] {
  if (table.hidden || table.link) return [];
  const hasSubjects = (name: string) => tables.some((other) => other.name === name && !other.hidden && !other.link);
  return [...table.columns, ...table.foreignKeys.filter((key) => hasSubjects(key.table))].filter(
    ({ hidden }) => !hidden,
  );
}
