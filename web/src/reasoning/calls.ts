import { apiPath, type Schemas, type Store } from "../api";
import { type Editable, useEditable } from "../edits";

export type Entailment = Definitions["entailment"];

export const entailmentNames: Record<Entailment, string> = { none: "None", rdfs: "RDFS", owl: "OWL" };

export type Ontology = Schemas["AttachedOntology"];

export type VirtualGraph = Schemas["VirtualGraph"];

export type Definitions = Schemas["Definitions"];

/** Loads a store's definitions. A reader who is limited to some graphs gets none. */
export const useDefinitions = (store: Store): Editable<Definitions | undefined> =>
  useEditable(store.graphs ? undefined : apiPath("stores", store.name, "reasoning"));

export type Change = Editable<unknown>["change"];
