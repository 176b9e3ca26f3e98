import type { JSX } from "preact";
import { timeText, wordOf } from "../format";
import type { Alarm } from "../link/api";
import { call } from "../link/socket";
import { isAnnounced, needsAcknowledging, rankOf } from "../site";
import { Action } from "./action";
import { ask } from "./dialog";
import { Field, lengths, Select } from "./form";
import { Table } from "./layout";

/** A shape, a number and a colour. It is hollow once the alarm is over or hidden. */
export function Priority({ alarm }: { alarm: Alarm }): JSX.Element {
  const rank = rankOf(alarm);
  const outlines = [
    "M2 2h20v20H2z",
    "M12 1l11.5 21H.5z",
    "M12 .5L23.5 12 12 23.5.5 12z",
    "M12 2a10 10 0 100 20 10 10 0 000-20z",
  ];
  const isLit = alarm.active && isAnnounced(alarm);
  return (
    <svg
      class={`priority ${isLit ? `rank${rank}` : ""}`}
      viewBox="0 0 24 24"
      role="img"
      aria-label={`${wordOf(alarm.priority)} priority`}
    >
      <path d={outlines[rank - 1]} />
      <text x="12" y={rank === 2 ? 19.5 : 16.5}>
        {rank}
      </text>
    </svg>
  );
}

/** With its count, so that a raise which the user has not seen is not acknowledged. */
export const acknowledge = ({ id, count }: Alarm): Promise<unknown> =>
  call("acknowledgeAlarms", { id, count });

/** `place` is its position in a list. */
export function Acknowledge({ alarm, place }: { alarm: Alarm; place?: number }): JSX.Element {
  return (
    <Action
      needs="operator"
      target={`${alarm.id} ${place}`}
      label={`Acknowledge ${alarm.id}`}
      onClick={() => acknowledge(alarm)}
    >
      Acknowledge
    </Action>
  );
}

function askToShelve({ id, text }: Alarm): void {
  const options = lengths([15, "15 minutes"], [60, "1 hour"], [480, "8 hours"], [1440, "1 day"]);
  ask({
    title: `Shelve ${id}`,
    verb: "Shelve",
    body: (
      <>
        <p>{text}</p>
        <p>Nobody is told of it meanwhile.</p>
        <Select label="For" name="length" options={options} initial="3600s" />
        <Field label="Reason" name="comment" maxLength={500} />
      </>
    ),
    act: (field) => call("shelveAlarm", { id, length: field("length"), comment: field("comment") }),
  });
}

function stateText(alarm: Alarm): string {
  if (alarm.state === "ALARM_STATE_RETURNED") return "over, unacknowledged";
  const until = alarm.shelvedUntil ? ` until ${timeText(alarm.shelvedUntil)}` : "";
  const isUsers = !needsAcknowledging(alarm) && alarm.state !== "ALARM_STATE_SUPPRESSED";
  const who =
    isUsers && alarm.user ? ` by ${alarm.user}${alarm.comment ? `: ${alarm.comment}` : ""}` : "";
  return wordOf(alarm.state) + until + who;
}

function Actions({ alarm, place }: { alarm: Alarm; place: number }) {
  const { id, state } = alarm;
  return (
    <td class="actions">
      {needsAcknowledging(alarm) && <Acknowledge alarm={alarm} place={place} />}
      {isAnnounced(alarm) && (
        <Action needs="operator" label={`Shelve ${id}`} onClick={() => askToShelve(alarm)}>
          Shelve
        </Action>
      )}
      {state === "ALARM_STATE_SHELVED" && (
        <Action
          needs="operator"
          label={`Unshelve ${id}`}
          onClick={() => call("unshelveAlarm", { id })}
        >
          Unshelve
        </Action>
      )}
      {state === "ALARM_STATE_OUT_OF_SERVICE" && (
        <Action needs="engineer" onClick={() => call("returnAlarmToService", { id })}>
          Return to service
        </Action>
      )}
    </td>
  );
}

export function AlarmCells({ alarm }: { alarm: Alarm }): JSX.Element {
  return (
    <>
      <td class="wide">
        <div class="alarm">
          <Priority alarm={alarm} />
          <div>
            <span class="text">{alarm.text}</span>
            <small>
              {alarm.id}
              {Number(alarm.count) > 1 && ` · ${alarm.count} times`}
            </small>
          </div>
        </div>
      </td>
      <td class="time">{timeText(alarm.raised)}</td>
      <td>{stateText(alarm)}</td>
    </>
  );
}

export function AlarmList({
  alarms,
  more,
  empty,
}: {
  alarms: Alarm[];
  more: number;
  empty: string;
}): JSX.Element {
  return (
    <>
      <Table columns={["Alarm", "Raised", "State", ""]} empty={empty}>
        {alarms.map((alarm, place) => (
          <tr key={alarm.id} class={needsAcknowledging(alarm) ? "unacknowledged" : ""}>
            <AlarmCells alarm={alarm} />
            <Actions alarm={alarm} place={place} />
          </tr>
        ))}
      </Table>
      {more > 0 && <p class="quiet">…and {more} more, of less urgency.</p>}
    </>
  );
}
