// The REST calls about schemas, and their shapes.
import { apiPath, get, type SchemaFault, send } from "../api";

export type Position = "sub" | "pre" | "obj";

export const positionNouns: Record<Position, string> = { sub: "subject", pre: "predicate", obj: "object" };

export interface Attribute { name: string; position: Position; type: string; predicate?: string }

export interface Relation {
  name: string;
  cluster?: "auto";
  patterns?: string[];
  objects?: string[];
  otherwise?: boolean;
  /** Text is sent as typed, for the server to judge. */
  min_rows?: number | string;
  max_tables?: number | string;
  attributes: Attribute[];
  indexes?: string[][];
}

export interface SchemaDocument { name: string; prefixes?: Record<string, string>; exclude?: string[]; relations: Relation[] }

export interface SchemaEntry { name: string; preset: boolean; created?: string; definition?: string }

/** A schema without faults, as data and as YAML. */
export interface ValidSchema { document: SchemaDocument; definition: string }

export interface Outline extends Partial<ValidSchema> { faults: SchemaFault[] }

export const listSchemas = (signal?: AbortSignal): Promise<SchemaEntry[]> => get(apiPath("schemas"), signal);

export const outline = (file: string | Blob, signal?: AbortSignal): Promise<Outline> => send("POST", apiPath("schemas", "outline"), file, { signal });

/** Reads a schema file, whose own text is kept. It throws the faults. */
export async function readSchema(definition: string, signal?: AbortSignal): Promise<ValidSchema> {
  const { document, faults } = await outline(definition, signal);
  if (document) return { document, definition };
  throw new Error(["This is not a valid schema file.", ...faults.map(({ line, cause }) => (line ? `Line ${line}: ${cause}` : cause))].join("\n"));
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
