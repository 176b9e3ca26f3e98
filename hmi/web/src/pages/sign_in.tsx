import type { JSX } from "preact";
import { signIn } from "../link/session";
import { Field, Form } from "../parts/form";
import { Page } from "../parts/layout";

export function SignInPage(): JSX.Element {
  return (
    <main class="card sign-in">
      <Page title="Sign in to Polygate">
        <Form verb="Sign in" submit={(field) => signIn(field("name"), field("password"))}>
          <Field label="Name" name="name" autocomplete="username" required autofocus />
          <Field
            label="Password"
            name="password"
            type="password"
            autocomplete="current-password"
            required
          />
        </Form>
      </Page>
    </main>
  );
}
