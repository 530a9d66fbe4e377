// The frame around every page.
import type { JSX } from "preact";
import { useEffect, useErrorBoundary, useRef, useState } from "preact/hooks";
import { apiPath, onSessionEnd, send } from "./api";
import { Routes } from "./app";
import { link, usePlace } from "./router";
import { useSession } from "./session";
import { Icon, type IconName } from "./ui/icon";
import { ErrorNotice, toast } from "./ui/notices";
import { forgetAll } from "./workbench";

async function signOut(): Promise<void> {
  try {
    await send("DELETE", apiPath("session"));
    onSessionEnd(() => undefined); // Otherwise a request that is refused after signing out would save a draft.
    forgetAll();
    location.assign("signin");
  } catch (error) {
    toast(`You are still signed in. ${(error as Error).message}`);
  }
}

function Navigation({ section }: { section: string }): JSX.Element {
  const { admin, user, noAuth, version } = useSession();
  const item = (to: string, icon: IconName, title: string) => (
    <a href={link([to])} aria-current={to === section ? "page" : undefined}>
      <Icon name={icon} />
      {title}
    </a>
  );
  return (
    <nav id="navigation" aria-label="Main">
      {item("stores", "store", "Stores")}
      {admin && item("schemas", "table", "Schemas")}
      {admin && item("backends", "server", "Backends")}
      <div class="nav-heading">{admin ? "Administration" : "Yours"}</div>
      {admin && item("users", "users", "Users")}
      {item("tokens", "key", "Tokens")}
      {item("queries", "pulse", "Running queries")}
      <div class="grow" />
      {!noAuth && item("account", "user", user)}
      {!noAuth && (
        <button type="button" onClick={signOut}>
          <Icon name="leave" />
          Sign out
        </button>
      )}
      <div class="hint version">
        {noAuth && "No authentication · "}Version {version} · <a href="assets/licences.txt">Licences</a>
      </div>
    </nav>
  );
}

/** Keeps a fault in one page from blanking the console. */
function Guarded({ path }: { path: string[] }): JSX.Element {
  const [error, reset] = useErrorBoundary((thrown) => console.error(thrown));
  useEffect(() => error && reset(), [path.join("/")]);
  return error ? <ErrorNotice error={new Error(`This page failed: ${error}`)} /> : <Routes path={path} />;
}

export function Shell(): JSX.Element {
  const { path } = usePlace();
  const [menuOpen, setMenuOpen] = useState(false);
  const main = useRef<HTMLElement>(null);
  const shown = useRef(path.join("/"));
  useEffect(() => {
    if (shown.current === path.join("/")) return;
    shown.current = path.join("/");
    setMenuOpen(false);
    scrollTo(0, 0);
    if (!main.current?.contains(document.activeElement)) main.current?.focus({ preventScroll: true });
  }, [path.join("/")]);
  return (
    <div class="shell">
      <button type="button" class="button skip-link" onClick={() => main.current?.focus()}>
        Skip to the page
      </button>
      <aside class={`sidebar ${menuOpen ? "open" : ""}`}>
        <div class="sidebar-top">
          <a class="brand" href={link([])}>
            <img src="assets/icon.svg" alt="" width="26" height="26" />
            relrdf
          </a>
          <button
            type="button"
            class="button quiet menu-button"
            aria-expanded={menuOpen}
            aria-controls="navigation"
            onClick={() => setMenuOpen(!menuOpen)}
          >
            <Icon name="menu" />
            Menu
          </button>
        </div>
        <Navigation section={!path[0] || path[0] === "views" ? "stores" : path[0]} />
      </aside>
      <main ref={main} tabIndex={-1}>
        <Guarded path={path} />
      </main>
      <div class="toasts" role="status" />
    </div>
  );
}
