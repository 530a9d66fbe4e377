// A schema as it is typed, which may be incomplete or wrong.
import type { Attribute, Relation, SchemaDocument, ValidSchema } from "./calls";

export type Kind = "patterns" | "clustered" | "auto";

export interface RelationDraft {
  /** Identifies the relation, even when its position in the list changes. */
  id: number;
  name: string;
  kind: Kind;
  patterns: string;
  objects: string;
  otherwise: boolean;
  minRows: string;
  maxTables: string;
  attributes: Attribute[];
  indexes: string[];
}

export interface Draft {
  name: string;
  prefixes: [prefix: string, namespace: string][];
  exclude: string;
  relations: RelationDraft[];
  /** An imported file. Its text is saved, with its comments, as long as the forms still produce this JSON. */
  imported?: { json: string; definition: string };
}

export const kindOf = (r: Relation): Kind =>
  r.cluster ? "auto" : r.attributes.some((a) => a.predicate) ? "clustered" : "patterns";

export const hasPlaceholder = (name: string): boolean => /%(sub|pre|obj)%/.test(name);

export const hasThresholds = (r: RelationDraft): boolean => r.kind === "auto" || hasPlaceholder(r.name);

export const takesPredicate = (r: RelationDraft, a: Attribute): boolean =>
  r.kind === "clustered" && a.position === "obj";

export const lines = (text: string): string[] => text.split("\n").filter((line) => line.trim());

/** A comma inside an IRI's brackets does not separate entries. */
const words = (text: string): string[] => text.match(/<[^>]*>|[^\s,]+/g) ?? [];

export function draftOf(document: SchemaDocument): Draft {
  return {
    name: document.name,
    prefixes: Object.entries(document.prefixes ?? {}),
    exclude: document.exclude?.join("\n") ?? "",
    relations: document.relations.map((r, id) => ({
      id,
      name: r.name,
      kind: kindOf(r),
      patterns: r.patterns?.join("\n") ?? "?s ?p ?o",
      objects: r.objects?.join(", ") ?? "",
      otherwise: !!r.otherwise,
      minRows: String(r.min_rows ?? ""),
      maxTables: String(r.max_tables ?? ""),
      attributes: r.attributes,
      indexes: r.indexes?.map((index) => index.join(", ")) ?? [],
    })),
  };
}

export function importedDraft({ document, definition }: ValidSchema): Draft {
  const draft = draftOf(document);
  return { ...draft, imported: { json: fileOf(draft), definition } };
}

/** Returns the schema file, in JSON, of the fields that the forms show. */
export function fileOf(draft: Draft): string {
  const threshold = (r: RelationDraft, text: string) => (hasThresholds(r) && text.trim()) || undefined;
  const document: SchemaDocument = {
    name: draft.name.trim(),
    prefixes: Object.fromEntries(
      draft.prefixes
        .map(([prefix, namespace]) => [prefix.trim(), namespace.trim()])
        .filter((pair) => pair.some(Boolean)),
    ),
    exclude: lines(draft.exclude),
    relations: draft.relations.map((r) => ({
      name: r.name.trim(),
      cluster: r.kind === "auto" ? "auto" : undefined,
      patterns: r.kind === "patterns" ? lines(r.patterns) : undefined,
      objects: words(r.objects),
      otherwise: r.otherwise,
      min_rows: threshold(r, r.minRows),
      max_tables: threshold(r, r.maxTables),
      attributes: r.attributes.map((a) => ({
        ...a,
        name: a.name.trim(),
        predicate: takesPredicate(r, a) ? (a.predicate ?? "").trim() : undefined,
      })),
      indexes: r.indexes.map(words),
    })),
  };
  return JSON.stringify(document);
}

export function freeName(wanted: string, taken: { name: string }[]): string {
  let name = wanted;
  for (let n = 2; taken.some((other) => other.name === name); n++) name = wanted + n;
  return name;
}

const term = (name: string, position: Attribute["position"]): Attribute => ({ name, position, type: "term" });

/** A new relation is valid as it is: it holds every triple. */
export function newRelation(others: RelationDraft[]): RelationDraft {
  return {
    id: Math.max(-1, ...others.map(({ id }) => id)) + 1,
    name: freeName("Relation", others),
    kind: "patterns",
    patterns: "?s ?p ?o",
    objects: "",
    otherwise: false,
    minRows: "",
    maxTables: "",
    attributes: [term("s", "sub"), term("p", "pre"), term("o", "obj")],
    indexes: [],
  };
}

/** Returns a new attribute, for the first position that has none. */
export function newAttribute({ attributes, kind }: RelationDraft): Attribute {
  const lacks = (position: string) => !attributes.some((a) => a.position === position);
  const position = lacks("sub") ? "sub" : kind === "patterns" && lacks("pre") ? "pre" : "obj";
  return term(freeName(position[0], attributes), position);
}

/** A wide table has no column for the predicate. */
export const withKind = (r: RelationDraft, kind: Kind): RelationDraft => ({
  ...r,
  kind,
  attributes: r.attributes.filter((a) => kind === "patterns" || a.position !== "pre"),
});

const storageKey = "relrdf.schemaDraft.1";

export function storedDraft(): Draft | undefined {
  try {
    const draft: Draft = JSON.parse(localStorage.getItem(storageKey) ?? "");
    fileOf(draft); // throws if it has another shape
    return draft;
  } catch {
    return undefined;
  }
}

/** Stores the draft in the browser, and reports whether there was room for it. */
export function storeDraft(draft: Draft | undefined): boolean {
  try {
    localStorage.removeItem(storageKey);
    if (draft) localStorage.setItem(storageKey, JSON.stringify(draft));
    return true;
  } catch {
    return false;
  }
}
