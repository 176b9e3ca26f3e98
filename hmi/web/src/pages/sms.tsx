import type { JSX } from "preact";
import { timeText, wordOf } from "../format";
import { useQuery } from "../link/query";
import { call } from "../link/socket";
import { Action } from "../parts/action";
import { ask } from "../parts/dialog";
import { Field } from "../parts/form";
import { Await, Flag, Page, Table, Tabs } from "../parts/layout";
import type { Route } from "../route";

const refresh = { every: 15_000, onNews: true };

function askToSend(): void {
  ask({
    title: "Send an SMS",
    verb: "Send",
    body: (
      <>
        <Field label="Number, or name in the phone book" name="recipient" required />
        <Field label="Text" name="text" required />
      </>
    ),
    act: (field) => call("sendSms", { recipient: field("recipient"), text: field("text") }),
  });
}

export function SmsPage({ path }: Route): JSX.Element {
  const isInbox = path[1] === "inbox";
  const choices = [
    { label: "Outbox", href: "#/sms", isChosen: !isInbox },
    { label: "Inbox", href: "#/sms/inbox", isChosen: isInbox },
  ];
  const tools = (
    <Action needs="operator" onClick={askToSend}>
      New message
    </Action>
  );
  return (
    <Page title="SMS" tools={tools}>
      <Tabs label="Messages" choices={choices} />
      <div class="card">{isInbox ? <Inbox /> : <Outbox />}</div>
    </Page>
  );
}

function Outbox() {
  return (
    <Await loaded={useQuery("listSmsOutbox", {}, refresh)}>
      {({ messages = [] }) => (
        <Table
          columns={["Queued", "To", "From", "State", "Text", ""]}
          empty="Nothing has been sent."
        >
          {[...messages]
            .reverse()
            .map(({ id, queued, contact, recipient, origin, state, detail, text }) => (
              <tr key={id}>
                <td class="time">{timeText(queued)}</td>
                <td data-label="to">{contact ?? recipient}</td>
                <td data-label="from">{origin}</td>
                <td>
                  {state === "STATE_FAILED" || state === "STATE_EXPIRED" ? (
                    <Flag>{wordOf(state)}</Flag>
                  ) : (
                    wordOf(state)
                  )}
                  <small>{detail}</small>
                </td>
                <td class="wide prose">{text}</td>
                <td class="actions">
                  {state === "STATE_WAITING" && (
                    <Action needs="operator" onClick={() => call("withdrawSms", { id })}>
                      Withdraw
                    </Action>
                  )}
                </td>
              </tr>
            ))}
        </Table>
      )}
    </Await>
  );
}

function Inbox() {
  return (
    <Await loaded={useQuery("listSmsInbox", {}, refresh)}>
      {({ messages = [] }) => (
        <Table columns={["Received", "From", "State", "Text"]} empty="Nothing has come.">
          {[...messages].reverse().map(({ id, received, contact, sender, state, detail, text }) => (
            <tr key={id}>
              <td class="time">{timeText(received)}</td>
              <td data-label="from">{contact ?? sender}</td>
              <td>{wordOf(state)}</td>
              <td class="wide prose">
                {text}
                <small>{detail}</small>
              </td>
            </tr>
          ))}
        </Table>
      )}
    </Await>
  );
}
