import type { JSX } from "preact";
import { wordOf } from "../format";
import type { Request } from "../link/api";
import { useQuery } from "../link/query";
import { roles } from "../link/session";
import { call } from "../link/socket";
import { Action } from "../parts/action";
import { ask } from "../parts/dialog";
import { Field, Select } from "../parts/form";
import { Await, Card, Page, Table } from "../parts/layout";
import { Tokens } from "./account";

const roleOptions = roles.map((role) => [`ROLE_${role.toUpperCase()}`, role] as const);

function askToSet(names: (string | undefined)[], { name, role }: Request<"setUser"> = {}): void {
  ask({
    title: name ? `Change ${name}` : "Add a user",
    verb: "Save",
    body: (
      <>
        {!name && <Field label="Name" name="name" required />}
        <Select label="Role" name="role" options={roleOptions} initial={role} />
        <Field
          label={name ? "New password, if any" : "Password, of 10 characters or more"}
          name="password"
          type="password"
          autocomplete="new-password"
        />
      </>
    ),
    act: (field) => {
      if (names.includes(field("name"))) throw new Error("there is such a user already");
      return call("setUser", {
        name: name ?? field("name"),
        role: field("role") as typeof role,
        password: field("password") || undefined,
      });
    },
  });
}

function askToRemove(name: string | undefined): void {
  ask({
    title: `Remove ${name}`,
    verb: "Remove",
    body: <p>Their sessions and tokens end at once.</p>,
    act: () => call("removeUser", { name }),
  });
}

export function UsersPage(): JSX.Element {
  const list = useQuery("listUsers", {}, { onNews: true });
  const names = list.data?.users?.map(({ name }) => name) ?? [];
  const tools = (
    <Action needs="admin" onClick={() => askToSet(names)}>
      Add a user
    </Action>
  );
  return (
    <Page title="Users" tools={tools}>
      <div class="card">
        <Await loaded={list}>
          {({ users = [] }) => (
            <Table columns={["Name", "Role", "Password", ""]} empty="There are no users.">
              {users.map(({ name, role, hasPassword }) => (
                <tr key={name}>
                  <td class="name">{name}</td>
                  <td>{wordOf(role)}</td>
                  <td data-label="password">{hasPassword ? "set" : "none"}</td>
                  <td class="actions">
                    <Action
                      needs="admin"
                      label={`Change ${name}`}
                      onClick={() => askToSet(names, { name, role })}
                    >
                      Change
                    </Action>
                    <Action
                      needs="admin"
                      label={`Remove ${name}`}
                      onClick={() => askToRemove(name)}
                    >
                      Remove
                    </Action>
                  </td>
                </tr>
              ))}
            </Table>
          )}
        </Await>
      </div>
      <Card title="Sessions and tokens">
        <Tokens />
      </Card>
    </Page>
  );
}
