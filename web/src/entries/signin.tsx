// The two pages that need no credentials: signing in, and creating the first administrator.
import { type JSX, render } from "preact";
import { useLayoutEffect, useState } from "preact/hooks";
import { apiPath, get, send, type Session } from "../api";
import { Form, TextField } from "../ui/forms";
import { useLoad } from "../ui/hooks";
import { Await, Notice } from "../ui/notices";

const enterConsole = (): void => location.replace("./" + location.hash);

function SignIn({ session }: { session: Session }): JSX.Element {
  const [name, setName] = useState("");
  const [password, setPassword] = useState("");
  return (
    <Form
      submitLabel="Sign in"
      onSubmit={() => send("POST", apiPath("session"), { name, password }).then(enterConsole)}
    >
      <h1>Sign in</h1>
      {session.setup && (
        <Notice tone="info">
          There is no administrator yet. Open the link that the server printed when it started.
        </Notice>
      )}
      <TextField label="User name" value={name} onChange={setName} autoComplete="username" required />
      <TextField
        label="Password"
        type="password"
        value={password}
        onChange={setPassword}
        autoComplete="current-password"
        required
      />
    </Form>
  );
}

function SetUp({ token }: { token: string }): JSX.Element {
  const [name, setName] = useState("admin");
  const [password, setPassword] = useState("");
  const [repeated, setRepeated] = useState("");
  const create = async () => {
    if (password !== repeated) throw new Error("The two passwords differ.");
    await send("POST", apiPath("setup"), { token, name, password });
    enterConsole();
  };
  return (
    <Form submitLabel="Create administrator" onSubmit={create}>
      <div class="stack tight">
        <h1>Welcome</h1>
        <p class="muted">Create the administrator of this server. The link that brought you here works once.</p>
      </div>
      <TextField label="User name" value={name} onChange={setName} autoComplete="username" required />
      <TextField
        label="Password"
        type="password"
        hint="At least 8 characters."
        value={password}
        onChange={setPassword}
        autoComplete="new-password"
        required
      />
      <TextField
        label="Password again"
        type="password"
        value={repeated}
        onChange={setRepeated}
        autoComplete="new-password"
        required
      />
    </Form>
  );
}

function Entrance(): JSX.Element {
  const session = useLoad((signal) => get<Session>(apiPath("session"), signal), []);
  const token = new URLSearchParams(location.search).get("token");
  useLayoutEffect(() => {
    if (session.data?.signedIn && !(session.data.setup && token)) enterConsole();
    document.querySelector("input")?.focus();
  }, [session.data]);
  return (
    <main class="entrance">
      <div class="stack">
        <div class="brand">
          <img src="assets/icon.svg" alt="" width="36" height="36" />
          relrdf
        </div>
        <div class="card">
          <Await loaded={session}>
            {(data) => (data.setup && token ? <SetUp token={token} /> : <SignIn session={data} />)}
          </Await>
        </div>
      </div>
    </main>
  );
}

render(<Entrance />, document.getElementById("app")!);
