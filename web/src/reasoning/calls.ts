import { apiPath, type Store } from "../api";
import { type Editable, useEditable } from "../edits";

export type Entailment = "none" | "rdfs" | "owl";

export const entailmentNames: Record<Entailment, string> = { none: "None", rdfs: "RDFS", owl: "OWL" };

export interface Ontology { name: string; axioms: number }

export interface VirtualGraph { iri: string; query: string; base?: string }

export interface Definitions { entailment: Entailment; ontologies: Ontology[]; virtualGraphs: VirtualGraph[] }

/** A reader who is limited to graphs gets none. */
export const useDefinitions = (store: Store): Editable<Definitions | undefined> =>
  useEditable(store.graphs ? undefined : apiPath("stores", store.name, "reasoning"));

export type Change = Editable<unknown>["change"];
