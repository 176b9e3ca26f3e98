// What every page knows of the site.

import { createContext } from "preact";
import { setTimeZone } from "./format";
import type { Alarm, Program, Response } from "./link/api";
import { type Loaded, useLoad, useQuery } from "./link/query";
import { call } from "./link/socket";

export interface Site {
  status?: Response<"getStatus">;
  /** The counts, and the few most urgent ones. */
  alarms: Loaded<Response<"summarizeAlarms">>;
  /** At a centre, the count and the most urgent one. Elsewhere it has no data. */
  fleetAlarms: Loaded<Response<"listFleetAlarms"> | undefined>;
}

export const SiteContext = createContext<Site>({ alarms: {}, fleetAlarms: {} });

const priorities = ["ALARM_PRIORITY_CRITICAL", "ALARM_PRIORITY_HIGH", "ALARM_PRIORITY_MEDIUM"];

/** 1 is critical and 4 is low. */
export const rankOf = (alarm: Alarm): number => priorities.indexOf(alarm.priority ?? "") + 1 || 4;

export const needsAcknowledging = ({ state }: Alarm): boolean =>
  state === "ALARM_STATE_UNACKNOWLEDGED" || state === "ALARM_STATE_RETURNED";

/** Not shelved, suppressed or out of service. */
export const isAnnounced = (alarm: Alarm): boolean =>
  needsAcknowledging(alarm) || alarm.state === "ALARM_STATE_ACKNOWLEDGED";

export const isFaulted = (program: Program): boolean => program.state === "PROGRAM_STATE_FAULTED";

export function useSite(isOverview: boolean): Site {
  // Only the overview needs it fresh.
  const status = useQuery("getStatus", {}, { every: 30_000, onNews: isOverview }).data;
  setTimeZone(status?.timezone ?? "UTC");
  const isCentre = !!status?.plugins?.some(({ name }) => name === "collector");
  const loadFleet = async () =>
    isCentre ? await call("listFleetAlarms", { limit: 1 }) : undefined;
  return {
    status,
    fleetAlarms: useLoad(
      String(isCentre),
      loadFleet,
      isCentre ? { every: 5000, onNews: true } : {},
    ),
    alarms: useQuery("summarizeAlarms", { limit: 3 }, { every: 60_000, onNews: true }),
  };
}
