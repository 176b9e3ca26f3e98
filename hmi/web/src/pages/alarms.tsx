import type { JSX } from "preact";
import { useContext } from "preact/hooks";
import { countText } from "../format";
import type { Alarm } from "../link/api";
import { Action } from "../parts/action";
import { acknowledge, AlarmList } from "../parts/alarm_list";
import { ask } from "../parts/dialog";
import { EventList } from "../parts/event_list";
import { Await, Page, Tabs } from "../parts/layout";
import { href, type Route } from "../route";
import { isAnnounced, needsAcknowledging, SiteContext } from "../site";

const mostShown = 200;

// One by one, so that none is acknowledged which has come since the question was asked.
function askToAcknowledge(alarms: Alarm[]): void {
  ask({
    title: `Acknowledge ${countText(alarms.length, "alarm")}`,
    verb: "Acknowledge",
    act: () => Promise.all(alarms.map(acknowledge)),
  });
}

export function AlarmsPage({ path }: Route): JSX.Element {
  const { alarms } = useContext(SiteContext);
  const tab = path[1] ?? "";
  const announced = alarms.data?.filter(isAnnounced) ?? [];
  const hidden = alarms.data?.filter((alarm) => !isAnnounced(alarm)) ?? [];
  const waiting = announced.slice(0, mostShown).filter(needsAcknowledging);
  const tabs = [
    ["", `Current (${announced.length})`],
    ["hidden", `Hidden (${hidden.length})`],
    ["journal", "Journal"],
  ] as const;
  const tools = tab === "" && waiting.length > 1 && (
    <Action needs="operator" onClick={() => askToAcknowledge(waiting)}>
      Acknowledge all shown
    </Action>
  );
  return (
    <Page title="Alarms" tools={tools}>
      <Tabs
        label="Alarms"
        choices={tabs.map(([id, label]) => ({
          label,
          href: href(["alarms", id]),
          isChosen: id === tab,
        }))}
      />
      <div class="card">
        {tab === "journal" ? (
          <EventList kinds={["EVENT_KIND_ALARM", "EVENT_KIND_TRANSITION"]} />
        ) : (
          <Await loaded={alarms}>
            {() =>
              tab === "hidden" ? (
                <AlarmList
                  alarms={hidden}
                  most={mostShown}
                  empty="No alarm is shelved, suppressed or out of service."
                />
              ) : (
                <AlarmList alarms={announced} most={mostShown} empty="There are no alarms." />
              )
            }
          </Await>
        )}
      </div>
    </Page>
  );
}
