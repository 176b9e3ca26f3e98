import type { JSX } from "preact";
import { messageOf, timeText } from "../format";
import { useQuery } from "../link/query";
import { changePassword, signOut, user } from "../link/session";
import { call } from "../link/socket";
import { Action } from "../parts/action";
import { ask } from "../parts/dialog";
import { Field } from "../parts/form";
import { Await, Card, Page, Table } from "../parts/layout";
import { notify } from "../parts/notice";

function askForPassword(): void {
  ask({
    title: "Change your password",
    verb: "Change",
    body: (
      <>
        <p>Your other sessions and tokens end.</p>
        <Field
          label="Present password"
          name="old"
          type="password"
          autocomplete="current-password"
          required
        />
        <Field
          label="New password"
          name="new"
          type="password"
          autocomplete="new-password"
          required
        />
        <Field label="Again" name="again" type="password" autocomplete="new-password" required />
      </>
    ),
    act: (field) => {
      if (field("new") !== field("again")) throw new Error("the two passwords differ");
      return changePassword(field("old"), field("new"));
    },
  });
}

/** Those of `owner`, or else all that the user may see. */
export function Tokens({ owner }: { owner?: string }): JSX.Element {
  const revoke = (id?: string, label = id) =>
    ask({ title: `Revoke ${label}`, verb: "Revoke", act: () => call("revokeToken", { id }) });
  return (
    <Await loaded={useQuery("listTokens", {}, { onNews: true })}>
      {({ tokens = [] }) => (
        <Table columns={["User", "For", "Created", "Expires", ""]} empty="There are none.">
          {tokens
            .filter((token) => !owner || token.user === owner)
            .map((token) => (
              <tr key={token.id}>
                <td class="name">{token.user}</td>
                <td>{token.label ?? token.id}</td>
                <td class="time optional">{timeText(token.created)}</td>
                <td class="time" data-label="expires">
                  {timeText(token.expires) || "never"}
                </td>
                <td class="actions">
                  <Action needs="viewer" onClick={() => revoke(token.id, token.label)}>
                    Revoke
                  </Action>
                </td>
              </tr>
            ))}
        </Table>
      )}
    </Await>
  );
}

export function AccountPage(): JSX.Element {
  const tools = (
    <>
      <Action needs="viewer" onClick={askForPassword}>
        Change password
      </Action>
      <button onClick={() => void signOut().catch((error) => notify(messageOf(error)))}>
        Sign out
      </button>
    </>
  );
  return (
    <Page title={`${user.value?.name} (${user.value?.role})`} tools={tools}>
      <Card title="Your sessions and tokens">
        <Tokens owner={user.value?.name} />
      </Card>
    </Page>
  );
}
