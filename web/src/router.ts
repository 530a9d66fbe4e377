// The page is named after the # of the address, so the server needs no route for each.
import { useEffect, useState } from "preact/hooks";
import { type Query, withQuery } from "./api";

export interface Place {
  path: string[];
  query: URLSearchParams;
}

function decode(segment: string): string {
  try {
    return decodeURIComponent(segment);
  } catch {
    return segment;
  }
}

export function currentPlace(): Place {
  const [path, ...query] = location.hash.slice(1).split("?");
  return { path: path.split("/").filter(Boolean).map(decode), query: new URLSearchParams(query.join("?")) };
}

export function usePlace(): Place {
  const [, setHash] = useState(location.hash);
  useEffect(() => {
    const follow = () => setHash(location.hash);
    addEventListener("hashchange", follow);
    follow();
    return () => removeEventListener("hashchange", follow);
  }, []);
  return currentPlace();
}

/** Returns the href of a page, such as link(["stores", name, "query"], { q }). */
export const link = (path: string[], query: Query = {}): string =>
  withQuery("#/" + path.map(encodeURIComponent).join("/"), query);

export function go(path: string[], query?: Query): void {
  location.hash = link(path, query);
}
