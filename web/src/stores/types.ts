// What the REST interface says of a store's tables and loads.
import type { Item, NullableSchemas, Schemas } from "../api";

export type Table = Item<PhysicalSchema["tables"]>;

export type Relation = Item<PhysicalSchema["relations"]>;

export type PhysicalSchema = Schemas["StoreDescription"];

export type TableSize = Item<Sizes["tables"]>;

export type Sizes = Schemas["Sizes"];

export type StoreLayout = RelayoutSummary["before"];

export type RelayoutSummary = Schemas["RelayoutSummary"];

export type Load = Omit<Schemas["LoadSummary"], "skipped"> & Pick<NullableSchemas["LoadSummary"], "skipped">;

export type Failure = NonNullable<Job["error"]>;

export type Job = Schemas["Job"];
