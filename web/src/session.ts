import { createContext } from "preact";
import { useContext } from "preact/hooks";
import type { Session } from "./api";

export const SessionContext = createContext<Session>({
  signedIn: false,
  user: "",
  admin: false,
  setup: false,
  noAuth: false,
});

export const useSession = (): Session => useContext(SessionContext);
