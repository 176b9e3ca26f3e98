import type { JSX } from "preact";
import { useContext } from "preact/hooks";
import { countText } from "../format";
import type { Alarm } from "../link/api";
import { useQuery } from "../link/query";
import { Action } from "../parts/action";
import { acknowledge, AlarmList } from "../parts/alarm_list";
import { ask } from "../parts/dialog";
import { EventList } from "../parts/event_list";
import { Await, Page, Tabs } from "../parts/layout";
import { href, type Route } from "../route";
import { needsAcknowledging, SiteContext } from "../site";

const mostShown = 100;

// One by one, so that none is acknowledged which has come since the question was asked.
function askToAcknowledge(alarms: Alarm[]): void {
  ask({
    title: `Acknowledge ${countText(alarms.length, "alarm")}`,
    verb: "Acknowledge",
    act: () => Promise.all(alarms.map(acknowledge)),
  });
}

export function AlarmsPage({ path }: Route): JSX.Element {
  const { active = 0, returned = 0, hidden = 0 } = useContext(SiteContext).alarms.data ?? {};
  const tab = path[1] ?? "";
  const isHidden = tab === "hidden";
  const request = { limit: tab === "journal" ? 0 : mostShown, hidden: isHidden };
  const list = useQuery("summarizeAlarms", request, { every: 60_000, onNews: true });
  const waiting = list.data?.alarms?.filter(needsAcknowledging) ?? [];
  const tabs = [
    ["", `Current (${active + returned})`],
    ["hidden", `Hidden (${hidden})`],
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
          <Await loaded={list}>
            {({ alarms = [] }) => (
              <AlarmList
                alarms={alarms}
                more={(isHidden ? hidden : active + returned) - mostShown}
                empty={
                  isHidden
                    ? "No alarm is shelved, suppressed or out of service."
                    : "There are no alarms."
                }
              />
            )}
          </Await>
        )}
      </div>
    </Page>
  );
}
