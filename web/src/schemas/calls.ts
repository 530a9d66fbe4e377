// The REST calls about schemas, and their types.
import { apiPath, get, type Item, type Schemas, send } from "../api";

export type Position = Attribute["position"];

export const positionNouns: Record<Position, string> = { sub: "subject", pre: "predicate", obj: "object" };

export type Attribute = Item<StoredRelation["attributes"]>;

type StoredDocument = NonNullable<Outline["document"]>;

type StoredRelation = Item<StoredDocument["relations"]>;

type Limit = "min_rows" | "max_tables";

/** A limit may also be text, which is sent as typed for the server to judge. */
export type Relation = Omit<StoredRelation, Limit> & Partial<Record<Limit, number | string>>;

export type SchemaDocument = Omit<StoredDocument, "relations"> & { relations: Relation[] };

export type SchemaEntry = Schemas["SchemaEntry"];

/** A schema without faults, as data and as YAML. */
export interface ValidSchema {
  document: SchemaDocument;
  definition: string;
}

export type Outline = Schemas["SchemaOutline"];

export const listSchemas = (signal?: AbortSignal): Promise<SchemaEntry[]> => get(apiPath("schemas"), signal);

export const outline = (file: string | Blob, signal?: AbortSignal): Promise<Outline> =>
  send("POST", apiPath("schemas", "outline"), file, { signal });

/** Reads a schema file, and keeps its original text. It throws if the file has faults. */
export async function readSchema(definition: string, signal?: AbortSignal): Promise<ValidSchema> {
  const { document, faults } = await outline(definition, signal);
  if (document) return { document, definition };
  throw new Error(
    [
      "This is not a valid schema file.",
      ...faults.map(({ line, cause }) => (line ? `Line ${line}: ${cause}` : cause)),
    ].join("\n"),
  );
}

export async function getSchema(name: string, signal?: AbortSignal): Promise<ValidSchema & { entry: SchemaEntry }> {
  const entry = await get<SchemaEntry>(apiPath("schemas", name), signal);
  return { entry, ...(await readSchema(entry.definition ?? "", signal)) };
}

export const presetSummaries: Map<string, string> = new Map([
  ["vertical", "One table for each frequent predicate. The default."],
  ["triple", "One table for all triples."],
  ["hybrid", "A class table, and one table for each type of object."],
  ["clustered", "Wide tables for predicates that occur together."],
]);
