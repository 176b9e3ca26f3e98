import type { JSX } from "preact";
import { useContext } from "preact/hooks";
import { isAnnounced, needsAcknowledging, SiteContext } from "../site";
import { Acknowledge, Priority } from "./alarm_list";
import { Flag } from "./layout";

/** The most urgent alarm that waits for somebody, or else the most urgent one. */
export function AlarmBanner(): JSX.Element {
  const { data, error } = useContext(SiteContext).alarms;
  const announced = data?.filter(isAnnounced) ?? [];
  const waiting = announced.filter(needsAcknowledging);
  const first = waiting.find(({ active }) => active) ?? announced[0];
  const counts = [
    [announced.filter(({ active }) => active).length, "active"],
    [waiting.length, "unacknowledged"],
    [(data?.length ?? 0) - announced.length, "hidden"],
  ].filter(([count]) => count !== 0);
  return (
    <div class={`banner ${first && needsAcknowledging(first) ? "unacknowledged" : ""}`}>
      {first && <Priority alarm={first} />}
      <span class="text" role="status">
        {error ? (
          <Flag>The alarms are not known: {error.message}</Flag>
        ) : (
          (first?.text ?? (data ? "No alarms" : "…"))
        )}
      </span>
      {counts.length > 0 && (
        <a href="#/alarms">{counts.map((pair) => pair.join(" ")).join(", ")}</a>
      )}
      {first && needsAcknowledging(first) && <Acknowledge key={first.id} alarm={first} />}
    </div>
  );
}
