export { NewViewPage } from "./create";
export { MappingPage } from "./mapping";
export { ViewOverviewPage } from "./overview";
