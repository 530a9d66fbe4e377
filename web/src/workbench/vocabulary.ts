import { useMemo } from "preact/hooks";
import { apiPath, get, type Statistics, type Store, withQuery } from "../api";
import { commonPrefixes } from "../format";
import { useLoad } from "../ui/hooks";
import { describeView, prefixesOf, type View } from "../views/calls";
import { shownMembers } from "../views/outline";

export interface Vocabulary {
  prefixes: Record<string, string>;
  classes: string[];
  predicates: string[];
}

function vocabularyOf(view: View): Vocabulary {
  const tables = view.tables.filter(({ hidden }) => !hidden);
  const predicates = tables.flatMap(
    (table) => table.linkProperty ?? shownMembers(table, tables).map(({ property }) => property),
  );
  return {
    prefixes: prefixesOf(view),
    classes: [...new Set(tables.flatMap(({ link, classes }) => (link ? [] : classes)))],
    predicates: [...new Set(predicates)],
  };
}

async function loadVocabulary(store: Store, signal: AbortSignal): Promise<Vocabulary | undefined> {
  // Counting would read the view's whole database.
  if (store.view) return store.graphs ? undefined : vocabularyOf(await describeView(store.name, signal));
  const { prefixes, classes, predicates } = await get<Statistics>(
    withQuery(apiPath("stores", store.name, "statistics"), { limit: 1000 }),
    signal,
  );
  return { prefixes, classes: classes.map(({ name }) => name), predicates: predicates.map(({ name }) => name) };
}

/** Returns a store's most used names. Pages work without them, so a failure is not shown. */
export function useVocabulary(store: Store, version = 0): Vocabulary {
  const { data } = useLoad((signal) => loadVocabulary(store, signal), [store.name, version]);
  return useMemo(
    () => ({
      prefixes: { ...commonPrefixes, ...data?.prefixes },
      classes: data?.classes ?? [],
      predicates: data?.predicates ?? [],
    }),
    [data],
  );
}
