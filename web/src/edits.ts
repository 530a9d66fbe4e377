// Conditional changes, which the server refuses if the resource has changed since the page loaded it.
import { Problem, request, send } from "./api";
import { type Loaded, useLoad } from "./ui/hooks";

export interface Editable<T> extends Loaded<T> {
  /** Changes what was loaded, or one of its entries, and loads it again. */
  change: <Reply = void>(method: string, path: string, body?: unknown) => Promise<Reply>;
}

const changedMeanwhile =
  "Someone has changed this meanwhile, so nothing was done. The page shows the latest now; check it before you " +
  "try again.";

/** Loads a resource with its ETag. Without a path it loads nothing, and gives the fallback. */
export function useEditable<T>(path: string | undefined, fallback?: T): Editable<T> {
  const { data, error, reload } = useLoad(
    async (signal) => {
      if (!path) return { value: fallback };
      const response = await request("GET", path, undefined, { signal });
      return { value: (await response.json()) as T, version: response.headers.get("ETag") ?? undefined };
    },
    [path],
  );
  const change = async <Reply>(method: string, target: string, body?: unknown): Promise<Reply> => {
    if (!data) throw error ?? new Error("The page is still loading. Try again.");
    try {
      return await send<Reply>(method, target, body, { version: data.version });
    } catch (thrown) {
      throw thrown instanceof Problem && thrown.status === 412 ? new Problem(changedMeanwhile, thrown.status) : thrown;
    } finally {
      reload();
    }
  };
  return { data: data?.value, error, reload, change };
}
