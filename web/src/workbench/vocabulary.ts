import { useMemo } from "preact/hooks";
import { apiPath, type Count, get, type Statistics, withQuery } from "../api";
import { commonPrefixes } from "../format";
import { useLoad } from "../ui/hooks";

export interface Vocabulary { prefixes: Record<string, string>; classes: Count[]; predicates: Count[] }

/** Returns a store's most used names. Pages work without them, so a failure is not shown. */
export function useVocabulary(store: string, version = 0): Vocabulary {
  const { data } = useLoad((signal) => get<Statistics>(withQuery(apiPath("stores", store, "statistics"), { limit: 1000 }), signal), [store, version]);
  return useMemo(() => ({ prefixes: { ...commonPrefixes, ...data?.prefixes }, classes: data?.classes ?? [], predicates: data?.predicates ?? [] }), [data]);
}
