import { useRef } from "preact/hooks";
import { type Loaded, useLoad, useSettled } from "./hooks";

/** Asks the server about text as it is typed. The last answer stays until the next comes, so nothing flickers. */
export function useLive<T>(
  text: string,
  ask: (text: string, signal: AbortSignal) => Promise<T>,
): Loaded<T> & { current: boolean } {
  const settled = useSettled(text);
  const loaded = useLoad((signal) => ask(settled, signal), [settled]);
  const last = useRef<T | undefined>(undefined);
  last.current = loaded.data ?? last.current;
  return { ...loaded, data: last.current, current: settled === text && loaded.data !== undefined };
}
