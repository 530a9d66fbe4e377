import { type JSX, render } from "preact";
import { apiPath, get, onSessionEnd, type Session } from "../api";
import { SessionContext } from "../session";
import { Shell } from "../shell";
import { useLoad } from "../ui/hooks";
import { ErrorNotice } from "../ui/notices";
import { keepDraft } from "../workbench";

onSessionEnd(() => {
  keepDraft();
  // A refused upload must first have time to remove its warning against leaving the page.
  setTimeout(() => location.assign("signin" + location.hash));
});

function Console(): JSX.Element {
  const session = useLoad((signal) => get<Session>(apiPath("session"), signal), []);
  if (!session.data) return <ErrorNotice error={session.error} />;
  return (
    <SessionContext.Provider value={session.data}>
      <Shell />
    </SessionContext.Provider>
  );
}

render(<Console />, document.getElementById("app")!);
