import { apiPath, get, type Store } from "../api";
import { type Loaded, useLoad } from "../ui/hooks";

export type Entailment = "none" | "rdfs" | "owl";

export const entailmentNames: Record<Entailment, string> = { none: "None", rdfs: "RDFS", owl: "OWL" };

export interface Ontology { name: string; axioms: number }

export interface VirtualGraph { iri: string; query: string; base?: string }

export interface Definitions { entailment: Entailment; ontologies: Ontology[]; virtualGraphs: VirtualGraph[] }

/** A reader who is limited to graphs gets none. */
export const useDefinitions = (store: Store): Loaded<Definitions | undefined> =>
  useLoad(async (signal) => (store.graphs ? undefined : get<Definitions>(apiPath("stores", store.name, "reasoning"), signal)), [store.name]);
