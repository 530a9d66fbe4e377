export { QueryPage } from "./query";
export { ResourcePage } from "./resource";
