import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { countText } from "../format";
import type { FleetAlarm } from "../link/api";
import { useQuery } from "../link/query";
import { call } from "../link/socket";
import { Action } from "../parts/action";
import { AlarmCells } from "../parts/alarm_list";
import { Await, Card, Flag, Table } from "../parts/layout";
import type { Route } from "../route";
import { needsAcknowledging } from "../site";
import { selectionOf } from "./selection";

function Row({ listed, place }: { listed: FleetAlarm; place: number }) {
  const { gateway, alarm = {}, isOnline } = listed;
  const { id, count } = alarm;
  return (
    <tr class={needsAcknowledging(alarm) ? "unacknowledged" : ""}>
      <td class="tight">
        {gateway} {!isOnline && <Flag>offline</Flag>}
      </td>
      <AlarmCells alarm={alarm} />
      <td class="actions">
        {needsAcknowledging(alarm) && (
          <Action
            needs="operator"
            target={`${gateway} ${id} ${place}`}
            label={`Acknowledge ${id} on ${gateway}`}
            onClick={() => call("acknowledgeFleetAlarms", { gateway, request: { id, count } })}
          >
            Acknowledge
          </Action>
        )}
      </td>
    </tr>
  );
}

export function FleetAlarms({ query }: Route): JSX.Element {
  const [hidden, setHidden] = useState(false);
  const request = { selection: selectionOf(query.get("on") ?? ""), limit: 100, hidden };
  const list = useQuery("listFleetAlarms", request, { every: 3000, onNews: true });
  return (
    <Card
      title={
        list.data ? countText(list.data.total ?? 0, hidden ? "hidden alarm" : "alarm") : "Alarms"
      }
      tools={
        <button onClick={() => setHidden(!hidden)}>
          Show {hidden ? "current" : "hidden"} ones
        </button>
      }
    >
      <Await loaded={list}>
        {({ alarms = [], total = 0 }) => (
          <>
            <Table columns={["Gateway", "Alarm", "Raised", "State", ""]} empty="None is reported.">
              {alarms.map((listed, place) => (
                <Row key={`${listed.gateway} ${listed.alarm?.id}`} listed={listed} place={place} />
              ))}
            </Table>
            {total > alarms.length && (
              <p class="quiet">…and {total - alarms.length} more, of less urgency.</p>
            )}
          </>
        )}
      </Await>
    </Card>
  );
}
