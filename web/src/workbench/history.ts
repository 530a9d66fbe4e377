// What a user has run on a store, newest first, in the browser's own storage.

export interface HistoryEntry {
  text: string;
  time: number;
}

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

const draftKey = (key: string): string => `relrdf draft ${key}`;

/** Keeps the editor's text in this tab while its user signs in again. */
export function saveDraft(key: string, text: string): void {
  try {
    sessionStorage.setItem(draftKey(key), text);
  } catch {
    // A failure to save the text must not keep the user from signing in.
  }
}

export function takeDraft(key: string): string | null {
  try {
    const text = sessionStorage.getItem(draftKey(key));
    sessionStorage.removeItem(draftKey(key));
    return text;
  } catch {
    return null;
  }
}

/** Deletes the stored queries, so that the next person who uses this browser cannot see them. */
export function forgetAll(): void {
  try {
    for (const storage of [localStorage, sessionStorage]) {
      for (const name of Object.keys(storage))
        if ([storageKey(""), draftKey("")].some((start) => name.startsWith(start))) storage.removeItem(name);
    }
  } catch {
    // If the browser forbids storage, there is nothing to delete.
  }
}
