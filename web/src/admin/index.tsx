export { AccountPage } from "./account";
export { BackendsPage } from "./backends";
export { QueriesPage } from "./queries";
export { SettingsPage } from "./settings";
export { TokensPage } from "./tokens";
export { UsersPage } from "./users";
