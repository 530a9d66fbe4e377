// Finds the field that each fault belongs to, by its JSON pointer.
import type { SchemaFault } from "../api";
import type { SchemaEntry } from "./calls";
import { type Draft, takesPredicate } from "./draft";

export type Fault = Pick<SchemaFault, "path" | "cause">;

/** Returns the faults at or below a path, with paths relative to it. */
export const under = (faults: Fault[], path: string): Fault[] =>
  faults.filter((f) => (f.path + "/").startsWith(path + "/")).map((f) => ({ ...f, path: f.path.slice(path.length) }));

/** Describes a fault without its relation's name, since it is shown inside the relation's form. */
function sentence({ cause }: Fault): string {
  const text = cause.replace(/^relation (?:"(?:[^"\\]|\\.)*"|\d+): /, "");
  return (/^[a-z]+ /.test(text) ? text[0].toUpperCase() + text.slice(1) : text) + ".";
}

const mostShown = 5;

export const message = (faults: Fault[]): string => faults.slice(0, mostShown).map(sentence).join("\n");

export const messageAt = (faults: Fault[], path: string): string => message(under(faults, path));

/** Describes the faults of a list that is typed with one entry on each line. */
export function messageByLine(faults: Fault[], path: string, text: string): string {
  const numbers = text.split("\n").flatMap((line, i) => (line.trim() ? [i + 1] : []));
  const place = (f: Fault) => (f.path && numbers.length > 1 && numbers[Number(f.path.slice(1))]) || 0;
  return under(faults, path)
    .slice(0, mostShown)
    .map((f) => (place(f) ? `Line ${place(f)}: ` : "") + sentence(f))
    .join("\n");
}

export const prefixPath = (prefix: string): string =>
  "/prefixes/" + prefix.trim().replaceAll("~", "~0").replaceAll("/", "~1");

/** Finds the faults that the server cannot see in the file, or that the editor can describe more simply. */
export function faultsOfForms(draft: Draft, schemas: SchemaEntry[]): Fault[] {
  const faults: Fault[] = [];
  if (!draft.name.trim()) faults.push({ path: "/name", cause: "the schema needs a name" });
  if (schemas.some(({ name }) => name === draft.name.trim()))
    faults.push({ path: "/name", cause: "a schema with this name exists already" });
  const paths = draft.prefixes.filter((pair) => pair.join("").trim()).map(([prefix]) => prefixPath(prefix));
  for (const path of new Set(paths.filter((one, i) => paths.indexOf(one) < i)))
    faults.push({ path, cause: "this prefix is given twice" });
  draft.relations.forEach((r, i) =>
    r.attributes.forEach((a, j) => {
      if (takesPredicate(r, a) && !a.predicate?.trim())
        faults.push({ path: `/relations/${i}/attributes/${j}/predicate`, cause: "name the predicate of this column" });
    }),
  );
  return faults;
}

export const merged = (ofForms: Fault[], ofFile: Fault[]): Fault[] => [
  ...ofForms,
  ...ofFile.filter((f) => !ofForms.some((own) => own.path === f.path || own.cause === f.cause)),
];
