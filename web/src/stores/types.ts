// What the REST interface says of a store's tables and loads.

export interface Table {
  name: string;
  /** The remainder has none. */
  relation: string;
  patterns: string[];
  quads: number;
  columns: { name: string; sqlType: string; content: string }[];
}

export interface Attribute { name: string; position: string; type: string; predicate?: string }

export interface Relation { name: string; patterns: string[]; objects: string[]; otherwise: boolean; attributes: Attribute[] }

export interface PhysicalSchema {
  quads: number;
  namedGraphs: number;
  terms: number;
  view: string;
  prefixes: Record<string, string>;
  relations: Relation[];
  tables: Table[];
  remainder: Table;
  trackSources: boolean;
}

export interface TableSize { name: string; rows: number; bytes: number }

export interface Sizes { tables: TableSize[]; dictionary: TableSize; estimated: boolean }

export interface StoreLayout { schema: string; backend: string; sizes: Sizes }

export interface RelayoutSummary { quads: number; before: StoreLayout; after: StoreLayout; nanoseconds: number; warnings: string[] }

export interface Load {
  id: number;
  sources: { name: string; sha256: string; bytes: number }[];
  user: string;
  started: string;
  nanoseconds: number;
  unloaded?: string;
  read: number;
  new: number;
  duplicate: number;
  excluded: number;
  remainder: number;
  rejected: number;
  tablesCreated: number;
  skipped: string[] | null;
  warnings?: string[];
}

export interface Failure { message: string; file?: string; line?: number; column?: number; text?: string }

export interface Job {
  id: string;
  user: string;
  state: "queued" | "running" | "succeeded" | "failed" | "cancelled";
  files: string[];
  dryRun?: boolean;
  created: string;
  started?: string;
  progress: { quads: number; bytes: number; totalBytes: number; tablesCreated: number };
  summary?: Load;
  error?: Failure;
  rejects?: string;
}
