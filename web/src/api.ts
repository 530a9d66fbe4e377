// Calls of the REST interface. Paths are relative, so that a proxy may add a prefix.

export interface SchemaFault { line: number; column: number; path: string; cause: string }

/** An error that the server explained, or with status 0 one that kept it from answering. */
export class Problem extends Error {
  constructor(message: string, readonly status = 0, readonly line = 0, readonly column = 0, readonly faults: SchemaFault[] = []) {
    super(message);
  }
}

export function problemOf(status: number, body: string): Problem {
  try {
    const problem = JSON.parse(body);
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
    for (const one of [value].flat()) if (one !== undefined && one !== "" && one !== false) parameters.append(name, String(one));
  }
  const text = parameters.toString();
  return text ? `${path}?${text}` : path;
}

/** Joins the segments of a REST path, each encoded. */
export const apiPath = (...segments: (string | number)[]): string => "api/v1/" + segments.map(encodeURIComponent).join("/");

/** With this header the server does not ask the browser for a password. */
export const consoleHeaders = { "X-Requested-With": "relrdf" };

/** With a version, which is an ETag, a change is refused if its target has another by now. */
export interface RequestOptions { signal?: AbortSignal; accept?: string; version?: string }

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
export async function request(method: string, path: string, body?: unknown, options: RequestOptions = {}): Promise<Response> {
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

export async function send<T = void>(method: string, path: string, body?: unknown, options?: RequestOptions): Promise<T> {
  const response = await request(method, path, body, options);
  return response.status === 204 ? (undefined as T) : response.json();
}

export const get = <T>(path: string, signal?: AbortSignal): Promise<T> => send<T>("GET", path, undefined, { signal });

export interface Session { signedIn: boolean; user: string; admin: boolean; setup: boolean; noAuth: boolean; version?: string }

export type Role = "read" | "write" | "admin";

export interface Store {
  name: string;
  schema: string;
  backend: string;
  unionDefaultGraph: boolean;
  /** Set for a read-only view of an existing database. */
  view?: boolean;
  created: string;
  public: boolean;
  role: Role;
  /** Set if the caller may read only these graphs. */
  graphs?: string[];
  endpoint: string;
}

export interface Count { name: string; count: number }

export interface Statistics {
  quads: number;
  namedGraphs: number;
  graphs: Count[];
  classes: Count[];
  predicates: Count[];
  truncated: boolean;
  prefixes: Record<string, string>;
}
