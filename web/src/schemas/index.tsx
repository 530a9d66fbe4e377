export { SchemaPage, SchemasPage } from "./catalog";
export { DesignerPage } from "./designer";
