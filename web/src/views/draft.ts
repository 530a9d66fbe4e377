// What the user has changed of the Direct Mapping. Names come from a database, so they key Maps and not objects.

export interface MemberChange {
  hidden?: boolean;
  property?: string;
}

export interface TableChange {
  hidden?: boolean;
  class?: string;
  template?: string;
  link?: boolean;
  linkProperty?: string;
  linkFrom?: string;
  columns?: Map<string, MemberChange>;
  foreignKeys?: Map<string, MemberChange>;
}

export interface MappingText {
  name: string;
  text: string;
}

export interface Draft {
  name: string;
  base: string;
  withSchema: boolean;
  public: boolean;
  prefixes: [string, string][];
  tables: Map<string, TableChange>;
  /** If set, this mapping takes the place of the prefixes and the tables. */
  file?: MappingText;
}

export const emptyDraft: Draft = {
  name: "",
  base: "",
  withSchema: false,
  public: false,
  prefixes: [],
  tables: new Map(),
};
