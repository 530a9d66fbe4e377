// Writes a draft as a YAML mapping.
import type { Draft, MemberChange, TableChange } from "./draft";
import type { Table } from "./outline";

type Value = string | boolean | undefined | Entries;
type Entries = [string, Value][];

const isPlain = (text: string): boolean =>
  /^[a-z_](?:[\w:/#.-]*[\w/#])?$/i.test(text) && !/^(?:true|false|null|yes|no|on|off|y|n)$/i.test(text);

const scalar = (value: string | boolean): string =>
  typeof value === "string" && isPlain(value) ? value : JSON.stringify(value);

/** Leaves out what is empty or false. */
const given = (entries: Entries): Entries =>
  entries.filter(([, value]) => (Array.isArray(value) ? value.length > 0 : value));

function write(entries: Entries, indent = ""): string {
  return entries
    .map(([key, value = ""]) => {
      const rest = !Array.isArray(value)
        ? ` ${scalar(value)}\n`
        : value.length === 0
          ? " {}\n"
          : `\n${write(value, `${indent}  `)}`;
      return `${indent}${scalar(key)}:${rest}`;
    })
    .join("");
}

/** A name such as "hidden" or "private" needs the long syntax, since the bare word is a keyword. */
const named = (property = ""): Value =>
  property === "" || property.includes(":") ? property : [["property", property]];

function members(all: { name: string }[], changes?: Map<string, MemberChange>): Entries {
  const names = [...new Set(all.map(({ name }) => name))];
  return given(
    names.map((name) => [
      name,
      changes?.get(name)?.hidden ? [["hidden", true]] : named(changes?.get(name)?.property?.trim()),
    ]),
  );
}

function tableEntries(table: Table, own: TableChange = {}): Entries {
  if (own.hidden) return [["hidden", true]];
  if (own.link) {
    const link = given([
      ["property", own.linkProperty?.trim()],
      ["from", own.linkFrom],
    ]);
    return [["link", link.length > 0 ? link : true]];
  }
  return given([
    ["class", own.class?.trim()],
    ["template", own.template?.trim()],
    ["columns", members(table.columns, own.columns)],
    ["foreignKeys", members(table.foreignKeys, own.foreignKeys)],
  ]);
}

/** Lists the hidden tables or the others, whichever are fewer. */
export function mappingOf(draft: Draft, tables: Table[]): string {
  const shown = tables.filter(({ name }) => !draft.tables.get(name)?.hidden);
  const hideUnlisted = shown.length < tables.length / 2;
  const listed: Entries = (hideUnlisted ? shown : tables).map((table) => [
    table.name,
    tableEntries(table, draft.tables.get(table.name)),
  ]);
  const prefixes = given(draft.prefixes.map(([prefix, namespace]) => [prefix.trim(), namespace.trim()]));
  return write(
    given([
      ["base", draft.base],
      ["prefixes", prefixes],
      ["hideUnlisted", hideUnlisted],
      ["tables", hideUnlisted ? listed : given(listed)],
    ]),
  );
}
