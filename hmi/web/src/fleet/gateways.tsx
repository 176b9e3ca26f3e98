import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { countText, secondsOf, sizeText, spanText, timeText, wordOf } from "../format";
import type { FleetGateway } from "../link/api";
import { useQuery } from "../link/query";
import { Await, Card, Flag, Pager, Table } from "../parts/layout";
import { href, type Route } from "../route";
import { selectionOf } from "./selection";

// Less than this may be the link's delay.
const wrongClock = 300;

function concernsOf({ health = {}, clockOffset }: FleetGateway): string[] {
  const counts: [number | undefined, string][] = [
    [health.activeAlarms, "active alarm"],
    [health.faultedPrograms, "faulted program"],
    [health.failedPlugins, "failed plugin"],
    [health.badPoints, "bad point"],
    [health.forcedTags, "forced tag"],
    [Number(health.lost), "lost record"],
  ];
  const offset = secondsOf(clockOffset);
  return [
    ...counts.map(([count, noun]) => count && countText(count, noun)),
    Math.abs(offset) >= wrongClock &&
      `clock ${spanText(Math.abs(offset))} ${offset > 0 ? "ahead" : "behind"}`,
    health.budgetIsSpent && "budget spent",
    health.failure,
  ].filter((concern): concern is string => !!concern);
}

function Row({ gateway }: { gateway: FleetGateway }) {
  const { name, state, health, labels = {} } = gateway;
  const isOnline = state === "GATEWAY_STATE_ONLINE";
  const concerns = concernsOf(gateway).join(", ");
  return (
    <tr>
      <td class="name">
        <a href={href(["fleet", "log"], { on: name })}>{name}</a>{" "}
        <small>
          {Object.entries(labels)
            .map(([key, value]) => `${key}=${value}`)
            .sort()
            .join(" ")}
        </small>
      </td>
      <td class="tight">
        {isOnline ? "● online" : health ? <Flag>{wordOf(state)}</Flag> : `○ ${wordOf(state)}`}
      </td>
      <td class="wide">{concerns ? <Flag>{concerns}</Flag> : isOnline && "well"}</td>
      <td class="tight">{health && countText(Number(health.unsent ?? 0), "record")}</td>
      <td class="optional tight">{health && sizeText(Number(health.bytesUsed ?? 0))}</td>
      <td class="time">{timeText(gateway.lastSeen)}</td>
    </tr>
  );
}

export function Gateways({ query }: Route): JSX.Element {
  const [tokens, setTokens] = useState<string[]>([]);
  const [onlyAbsent, setOnlyAbsent] = useState(false);
  const selection = selectionOf(query.get("on") ?? "");
  const request = { selection, onlyAbsent, pageSize: 100, pageToken: tokens.at(-1) };
  const list = useQuery("listGateways", request, { every: 5000, onNews: true });
  const { total = 0, online = 0, silent = 0 } = list.data ?? {};
  const toggle = () => {
    setTokens([]);
    setOnlyAbsent(!onlyAbsent);
  };
  return (
    <Card
      title={list.data ? `${online} of ${total} online, ${silent} silent` : "Gateways"}
      tools={<button onClick={toggle}>{onlyAbsent ? "Show all" : "Show only the absent"}</button>}
    >
      <Await loaded={list}>
        {({ gateways = [], nextPageToken }) => (
          <>
            <Table
              columns={["Gateway", "State", "Health", "Backlog", "This month", "Last seen"]}
              empty="There is no such gateway. `polygate fleet invite` adds one."
            >
              {gateways.map((gateway) => (
                <Row key={gateway.name} gateway={gateway} />
              ))}
            </Table>
            <Pager tokens={tokens} setTokens={setTokens} next={nextPageToken} />
          </>
        )}
      </Await>
    </Card>
  );
}
