import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { timeText, wordOf } from "../format";
import type { Rollout } from "../link/api";
import { useQuery } from "../link/query";
import { call } from "../link/socket";
import { Action } from "../parts/action";
import { ask } from "../parts/dialog";
import { Await, Card, Flag, Pager, Table } from "../parts/layout";
import { href, type Route } from "../route";

const refresh = { every: 3000, onNews: true };

function askToResume({ id, reason }: Rollout): void {
  ask({
    title: `Resume rollout ${id}`,
    verb: "Resume",
    body: <p>The gateways that wait will get it, although it has stopped: {reason}</p>,
    act: () => call("resumeRollout", { id }),
  });
}

function Row({ rollout }: { rollout: Rollout }) {
  const { id = "", state, done = 0, gateways } = rollout;
  const isStopped = state === "ROLLOUT_STATE_STOPPED";
  return (
    <tr>
      <td class="name">
        <a href={href(["fleet", "rollouts"], { id })}>
          {id}: {rollout.program ?? "the site"}
        </a>{" "}
        <small>{[rollout.author, rollout.comment].filter((text) => text).join(": ")}</small>
      </td>
      <td class="time">{timeText(rollout.started)}</td>
      <td class="tight">
        {done} of {gateways} done
      </td>
      <td class="wide">{isStopped ? <Flag>stopped: {rollout.reason}</Flag> : wordOf(state)}</td>
      <td class="actions">
        {state === "ROLLOUT_STATE_RUNNING" && (
          <Action
            needs="operator"
            label={`Stop rollout ${id}`}
            onClick={() => call("stopRollout", { id })}
          >
            Stop
          </Action>
        )}
        {isStopped && (
          <Action
            needs="engineer"
            label={`Resume rollout ${id}`}
            onClick={() => askToResume(rollout)}
          >
            Resume
          </Action>
        )}
      </td>
    </tr>
  );
}

function Targets({ id }: { id: string }) {
  const [tokens, setTokens] = useState<string[]>([]);
  const shown = useQuery("getRollout", { id, pageToken: tokens.at(-1) }, refresh);
  return (
    <Card title={`Rollout ${id}`}>
      <Await loaded={shown}>
        {({ targets = [], nextPageToken }) => (
          <>
            <Table columns={["Gateway", "State", "Since", "Detail"]} empty="It has no gateways.">
              {targets.map(({ gateway, state, since, detail }) => (
                <tr key={gateway}>
                  <td class="name">{gateway}</td>
                  <td>{state === "TARGET_STATE_FAILED" ? <Flag>failed</Flag> : wordOf(state)}</td>
                  <td class="time">{timeText(since)}</td>
                  <td class="wide prose">{detail}</td>
                </tr>
              ))}
            </Table>
            <Pager tokens={tokens} setTokens={setTokens} next={nextPageToken} />
          </>
        )}
      </Await>
    </Card>
  );
}

export function Rollouts({ query }: Route): JSX.Element {
  const list = useQuery("listRollouts", {}, refresh);
  const id = query.get("id");
  return (
    <>
      {id && <Targets key={id} id={id} />}
      <Card title="Rollouts">
        <Await loaded={list}>
          {({ rollouts = [] }) => (
            <Table
              columns={["Rollout", "Started", "Progress", "State", ""]}
              empty="There is none. `polygate rollout start` begins one."
            >
              {rollouts.map((rollout) => (
                <Row key={rollout.id} rollout={rollout} />
              ))}
            </Table>
          )}
        </Await>
      </Card>
    </>
  );
}
