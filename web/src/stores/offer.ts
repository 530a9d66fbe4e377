// The schemas and backends that a store can have.
import { apiPath, get, type Schemas } from "../api";
import type { Choice } from "../ui/forms";

export interface Offer {
  schemas: Schemas["SchemaEntry"][];
  backends: Schemas["BackendInfo"][];
}

export const presetHints = new Map([
  ["triple", "One table for all triples."],
  ["vertical", "A typed table for each frequent predicate. A good start for any data."],
  ["hybrid", "A table of classes, and one for each datatype."],
  ["clustered", "Wide tables for predicates that occur together."],
]);

export const mainDatabase = "Main database";

export async function loadOffer(signal: AbortSignal): Promise<Offer> {
  const [schemas, backends] = await Promise.all([
    get<Offer["schemas"]>(apiPath("schemas"), signal),
    get<Offer["backends"]>(apiPath("backends"), signal),
  ]);
  return { schemas, backends };
}

export const schemaChoices = ({ schemas }: Offer): Choice<string>[] =>
  schemas.map(({ name, preset }) => [name, preset ? `${name} (preset)` : name]);

export const backendChoices = ({ backends }: Offer): Choice<string>[] => [
  ["", mainDatabase],
  ...backends.map(({ name }) => name),
];
