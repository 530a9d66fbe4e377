export { QueryPage } from "./query";
export { ResourcePage } from "./resource";
export { forgetAll } from "./history";
export { keepDraft } from "./workspace";
