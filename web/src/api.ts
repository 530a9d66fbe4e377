// Calls of the REST interface. Paths are relative, so that a proxy may add a prefix.
import type { components } from "./openapi";

type WithoutNull<T> = T extends object ? { [K in keyof T]: WithoutNull<T[K]> } : Exclude<T, null>;

/** The bodies of requests and replies, exactly as the server's OpenAPI document gives them. */
export type NullableSchemas = components["schemas"];

/**
 * The same bodies without null. The document allows null for every Go slice and pointer, but the server sends an empty
 * list or omits the member. Where it does send null, take that member from NullableSchemas.
 */
export type Schemas = WithoutNull<NullableSchemas>;

/** The type of a list's items. */
export type Item<List extends unknown[] | undefined> = NonNullable<List>[number];

export type SchemaFault = Item<Schemas["Problem"]["faults"]>;

/** An error that the server reported. The status is 0 if the server did not answer. */
export class Problem extends Error {
  constructor(
    message: string,
    readonly status = 0,
    readonly line = 0,
    readonly column = 0,
    readonly faults: SchemaFault[] = [],
  ) {
    super(message);
  }
}

export function problemOf(status: number, body: string): Problem {
  try {
    const problem: Schemas["Problem"] = JSON.parse(body);
    return new Problem(problem.detail ?? problem.title, status, problem.line, problem.column, problem.faults);
  } catch {
    return new Problem(`The server answered with status ${status}.`, status);
  }
}

export type Query = Record<string, string | number | boolean | string[] | undefined>;

/** Adds a query string, without the parameters that are empty or false. */
export function withQuery(path: string, query: Query): string {
  const parameters = new URLSearchParams();
  for (const [name, value] of Object.entries(query)) {
    for (const one of [value].flat())
      if (one !== undefined && one !== "" && one !== false) parameters.append(name, String(one));
  }
  const text = parameters.toString();
  return text ? `${path}?${text}` : path;
}

/** Joins the segments of a REST path, each encoded. */
export const apiPath = (...segments: (string | number)[]): string =>
  "api/v1/" + segments.map(encodeURIComponent).join("/");

/** With this header the server does not ask the browser for a password. */
export const consoleHeaders = { "X-Requested-With": "relrdf" };

/** If a version (an ETag) is given, the server refuses a change to a resource that has another version by now. */
export interface RequestOptions {
  signal?: AbortSignal;
  accept?: string;
  version?: string;
}

let sessionEnded: (() => void) | undefined;

export function onSessionEnd(handle: () => void): void {
  sessionEnded = handle;
}

/** Returns the Problem of a refused request, and reports a session that has ended. */
export function refusal(status: number, body: string): Problem {
  if (status === 401) sessionEnded?.();
  return problemOf(status, body);
}

/** Sends text, a file or a form as it is, and any other body as JSON. It throws a Problem. */
export async function request(
  method: string,
  path: string,
  body?: unknown,
  options: RequestOptions = {},
): Promise<Response> {
  const raw = body === undefined || typeof body === "string" || body instanceof Blob || body instanceof FormData;
  const headers = new Headers({ ...consoleHeaders, Accept: options.accept ?? "*/*" });
  if (!raw) headers.set("Content-Type", "application/json");
  // A proxy that compresses a reply marks its tag as weak.
  if (options.version) headers.set("If-Match", options.version.replace(/^W\//, ""));
  let response: Response;
  try {
    response = await fetch(path, { method, headers, body: raw ? body : JSON.stringify(body), signal: options.signal });
  } catch (error) {
    throw options.signal?.aborted ? error : new Problem("The server cannot be reached.");
  }
  if (response.ok) return response;
  throw refusal(response.status, await response.text());
}

export async function send<T = void>(
  method: string,
  path: string,
  body?: unknown,
  options?: RequestOptions,
): Promise<T> {
  const response = await request(method, path, body, options);
  return response.status === 204 ? (undefined as T) : response.json();
}

export const get = <T>(path: string, signal?: AbortSignal): Promise<T> => send<T>("GET", path, undefined, { signal });

export type Session = Schemas["Session"];

export type Role = Store["role"];

export type Store = Schemas["StoreEntry"];

export type Count = Item<Statistics["classes"]>;

export type Statistics = Schemas["Statistics"];
