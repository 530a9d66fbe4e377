// The REST calls of the advisor, and their shapes.
import { apiPath, send, type Store } from "../api";
import { listSchemas } from "../schemas/calls";
import { freeName } from "../schemas/draft";

export interface WorkloadQuery { name: string; text: string; runs: number }

export interface Workload { recording: boolean; queries: WorkloadQuery[] }

export interface Reason { kind: string; relation?: string; text: string }

export interface TrialRun { nanoseconds: number; rows: number; error?: string }

export type Answers = "same" | "open" | "unknown" | "different";

export interface TrialQuery extends WorkloadQuery { before: TrialRun; after: TrialRun; answers: Answers }

export interface TrialLayout { schema: string; loadNanoseconds: number; bytes: number }

export interface Trial { dialect: string; before: TrialLayout; after: TrialLayout; queries: TrialQuery[]; speedup: number }

export interface Advice { name: string; schema: string; reasons: Reason[]; quads: number; queries: number; trial?: Trial }

/** A saved schema never changes, so the advice gets a name that is free, if the user may see which are. */
export async function advise(store: Store, trial: boolean, seesSchemas: boolean, signal: AbortSignal): Promise<Advice> {
  const name = freeName(`${store.name.slice(0, 50)}-advised`, seesSchemas ? await listSchemas(signal) : []);
  return { ...(await send<Omit<Advice, "name">>("POST", apiPath("stores", store.name, "advice"), { name, trial }, { signal })), name };
}
