import { apiPath, get, send } from "../api";
import type { Vocabulary } from "../workbench/vocabulary";
import { shownMembers, type Table } from "./outline";

export interface Source { source?: string; backend?: string; sourceSchemas?: string[] }

export interface Definition extends Source { base?: string; mapping?: string; mappingName?: string; withSchema?: boolean }

export interface PreviewAnswer { preview?: { tables: Table[]; triples: string[] }; fault?: string }

/** A view of R2RML has no tables. One with a fault has neither tables nor R2RML. */
export interface View { source: string; base: string; mapping: string; mappingName: string; withSchema: boolean; tables: Table[]; r2rml: string; fault?: string }

export const previewView = (draft: Definition & { table?: string; limit: number }, signal?: AbortSignal): Promise<PreviewAnswer> =>
  send("POST", apiPath("views", "preview"), draft, { signal });

export const describeView = (name: string, signal: AbortSignal): Promise<View> => get(apiPath("stores", name, "view"), signal);

export interface NewColumns { table: string; columns: string[] }

/** Returns the new tables and columns that stay out. */
export const refreshView = async (name: string, include: string[] = []): Promise<NewColumns[]> =>
  (await send<{ leftOut: NewColumns[] }>("POST", apiPath("stores", name, "view", "refresh"), { include })).leftOut;

export function prefixesOf(view: View): Record<string, string> {
  const declared = [...view.r2rml.matchAll(/^@prefix (\S*): <(.*)> \.$/gm)].map(([, prefix, namespace]) => [prefix, namespace]);
  return Object.fromEntries(declared.filter(([prefix]) => prefix !== "rr"));
}

export function vocabularyOf(view: View): Vocabulary {
  const tables = view.tables.filter(({ hidden }) => !hidden);
  const predicates = tables.flatMap((table) => table.linkProperty ?? shownMembers(table, tables).map(({ property }) => property));
  return { prefixes: prefixesOf(view), classes: [...new Set(tables.flatMap(({ link, classes }) => (link ? [] : classes)))], predicates: [...new Set(predicates)] };
}
