export { NewStorePage } from "./create";
export { LayoutPage } from "./layout";
export { StoresPage } from "./list";
export { LoadPage } from "./load";
export { OverviewPage } from "./overview";
export { RelayoutCard } from "./relayout";
