// The REST calls of the advisor, and their types.
import { apiPath, type Item, type Schemas, send, type Store } from "../api";
import { listSchemas } from "../schemas/calls";
import { freeName } from "../schemas/draft";

export type WorkloadQuery = Item<Workload["queries"]>;

export type Workload = Schemas["Workload"];

export type Reason = Item<Advice["reasons"]>;

export type Answers = TrialQuery["answers"];

export type TrialQuery = Item<Trial["queries"]>;

export type Trial = NonNullable<Advice["trial"]>;

export type Advice = Schemas["AdviceAnswer"] & { name: string };

/** A saved schema never changes, so the advice gets an unused name, if the user may list the schemas. */
export async function advise(store: Store, trial: boolean, seesSchemas: boolean, signal: AbortSignal): Promise<Advice> {
  const name = freeName(`${store.name.slice(0, 50)}-advised`, seesSchemas ? await listSchemas(signal) : []);
  return {
    ...(await send<Schemas["AdviceAnswer"]>(
      "POST",
      apiPath("stores", store.name, "advice"),
      { name, trial },
      { signal },
    )),
    name,
  };
}
