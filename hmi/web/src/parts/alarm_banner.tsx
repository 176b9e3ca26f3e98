import type { JSX } from "preact";
import { useContext } from "preact/hooks";
import { needsAcknowledging, SiteContext } from "../site";
import { Acknowledge, Priority } from "./alarm_list";
import { Flag } from "./layout";

/** The most urgent alarm that waits for somebody, or else the most urgent one. */
export function AlarmBanner(): JSX.Element {
  const { alarms, fleetAlarms } = useContext(SiteContext);
  const { data, error } = alarms;
  const none =
    fleetAlarms.data || fleetAlarms.error ? "No alarms of the centre's own" : "No alarms";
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
          (first?.text ?? (data ? none : "…"))
        )}
      </span>
      {counts.length > 0 && (
        <a href="#/alarms">{counts.map((pair) => pair.join(" ")).join(", ")}</a>
      )}
      {first && needsAcknowledging(first) && <Acknowledge alarm={first} />}
    </div>
  );
}

/** At a centre, the same for its gateways. */
export function FleetBanner(): JSX.Element | null {
  const { data, error } = useContext(SiteContext).fleetAlarms;
  const { gateway, alarm } = data?.alarms?.[0] ?? {};
  if (!alarm && !error) return null;
  return (
    <div class={`banner ${alarm && needsAcknowledging(alarm) ? "unacknowledged" : ""}`}>
      {alarm && <Priority alarm={alarm} />}
      <span class="text" role="status">
        {error ? (
          <Flag>The fleet's alarms are not known: {error.message}</Flag>
        ) : (
          `${gateway}: ${alarm?.text}`
        )}
      </span>
      {!error && <a href="#/fleet/alarms">{data?.total} in the fleet</a>}
    </div>
  );
}
