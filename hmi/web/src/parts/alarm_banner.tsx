import type { JSX } from "preact";
import { useContext } from "preact/hooks";
import { needsAcknowledging, SiteContext } from "../site";
import { Acknowledge, Priority } from "./alarm_list";
import { Flag } from "./layout";

/** The most urgent alarm that waits for somebody, or else the most urgent one. */
export function AlarmBanner(): JSX.Element {
  const { data, error } = useContext(SiteContext).alarms;
  const first = data?.alarms?.[0];
  const counts = [
    [data?.active, "active"],
    [data?.unacknowledged, "unacknowledged"],
    [data?.hidden, "hidden"],
  ].filter(([count]) => count);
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
      {first && needsAcknowledging(first) && <Acknowledge alarm={first} />}
    </div>
  );
}
