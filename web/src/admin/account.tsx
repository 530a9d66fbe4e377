import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { apiPath, send } from "../api";
import { useSession } from "../session";
import { Form, TextField } from "../ui/forms";
import { toast } from "../ui/notices";
import { Card, Page } from "../ui/page";

const blank = { currentPassword: "", password: "", repeated: "" };

export function AccountPage(): JSX.Element {
  const { user, admin } = useSession();
  const [typed, setTyped] = useState(blank);
  const field = (name: keyof typeof blank) => ({
    type: "password" as const,
    required: true,
    value: typed[name],
    onChange: (value: string) => setTyped((old) => ({ ...old, [name]: value })),
  });
  const change = async () => {
    const { repeated, ...passwords } = typed;
    if (passwords.password !== repeated) throw new Error("The two new passwords differ.");
    await send("PATCH", apiPath("users", user), passwords);
    setTyped(blank);
    toast("Your password has been changed.");
  };
  return (
    <Page title="Your account" description={`You are signed in as ${user}${admin ? ", an administrator" : ""}.`}>
      <div class="narrow">
        <Card title="Password" description="Changing it ends your sessions in other browsers. Your tokens stay valid.">
          <Form submitLabel="Change password" onSubmit={change}>
            <TextField label="Current password" autoComplete="current-password" {...field("currentPassword")} />
            <TextField
              label="New password"
              hint="At least 8 characters."
              autoComplete="new-password"
              {...field("password")}
            />
            <TextField label="New password again" autoComplete="new-password" {...field("repeated")} />
          </Form>
        </Card>
      </div>
    </Page>
  );
}
