import { apiPath, get, type Item, type Schemas, send } from "../api";

export type Source = Pick<Definition, "source" | "backend" | "sourceSchemas">;

export type Definition = Omit<Schemas["PreviewRequest"], "table" | "limit">;

export type PreviewAnswer = Schemas["PreviewAnswer"];

/** A view that is mapped by R2RML has no tables here. One with a fault has neither tables nor R2RML. */
export type View = Schemas["ViewEntry"];

export const previewView = (draft: Schemas["PreviewRequest"], signal?: AbortSignal): Promise<PreviewAnswer> =>
  send("POST", apiPath("views", "preview"), draft, { signal });

export const describeView = (name: string, signal: AbortSignal): Promise<View> =>
  get(apiPath("stores", name, "view"), signal);

export type NewColumns = Item<Schemas["RefreshSummary"]["leftOut"]>;

/** Refreshes a view, and returns the new tables and columns that it still leaves out. */
export const refreshView = async (name: string, include: string[] = []): Promise<NewColumns[]> =>
  (await send<Schemas["RefreshSummary"]>("POST", apiPath("stores", name, "view", "refresh"), { include })).leftOut;

export function prefixesOf(view: View): Record<string, string> {
  const declared = [...view.r2rml.matchAll(/^@prefix (\S*): <(.*)> \.$/gm)].map(([, prefix, namespace]) => [
    prefix,
    namespace,
  ]);
  return Object.fromEntries(declared.filter(([prefix]) => prefix !== "rr"));
}
