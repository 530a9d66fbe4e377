// What a user has run on a store, newest first, in the browser's own storage.

export interface HistoryEntry { text: string; time: number }

export const mostEntries = 50;
const longestText = 20_000;

const storageKey = (key: string): string => `relrdf history ${key}`;

export function recall(key: string): HistoryEntry[] {
  try {
    const entries: HistoryEntry[] = JSON.parse(localStorage.getItem(storageKey(key)) ?? "[]");
    return entries.filter(({ text, time }) => typeof text === "string" && Number.isFinite(time));
  } catch {
    return [];
  }
}

export function remember(key: string, text: string): void {
  if (text.length > longestText) return;
  const entries = [{ text, time: Date.now() }, ...recall(key).filter((entry) => entry.text !== text)];
  try {
    localStorage.setItem(storageKey(key), JSON.stringify(entries.slice(0, mostEntries)));
  } catch {
    // Storage that is full or forbidden must not keep a query from running.
  }
}

export const forget = (key: string): void => localStorage.removeItem(storageKey(key));
