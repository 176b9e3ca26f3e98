// What every page knows of the site.

import { createContext } from "preact";
import { setTimeZone } from "./format";
import type { Alarm, Program, Response } from "./link/api";
import { type Loaded, useLoad, useQuery } from "./link/query";
import { call } from "./link/socket";

export interface Site {
  status?: Response<"getStatus">;
  /** The most urgent first. */
  alarms: Loaded<Alarm[]>;
}

export const SiteContext = createContext<Site>({ alarms: {} });

const priorities = ["ALARM_PRIORITY_CRITICAL", "ALARM_PRIORITY_HIGH", "ALARM_PRIORITY_MEDIUM"];

/** 1 is critical and 4 is low. */
export const rankOf = (alarm: Alarm): number => priorities.indexOf(alarm.priority ?? "") + 1 || 4;

export const needsAcknowledging = ({ state }: Alarm): boolean =>
  state === "ALARM_STATE_UNACKNOWLEDGED" || state === "ALARM_STATE_RETURNED";

/** Not shelved, suppressed or out of service. */
export const isAnnounced = (alarm: Alarm): boolean =>
  needsAcknowledging(alarm) || alarm.state === "ALARM_STATE_ACKNOWLEDGED";

export const isFaulted = (program: Program): boolean => program.state === "PROGRAM_STATE_FAULTED";

function byUrgency(left: Alarm, right: Alarm): number {
  return (
    Number(right.active ?? false) - Number(left.active ?? false) ||
    rankOf(left) - rankOf(right) ||
    Number(needsAcknowledging(right)) - Number(needsAcknowledging(left)) ||
    Date.parse(right.raised ?? "") - Date.parse(left.raised ?? "")
  );
}

async function loadAlarms(): Promise<Alarm[]> {
  const alarms: Alarm[] = [];
  let pageToken: string | undefined;
  do {
    const page = await call("listAlarms", { pageToken });
    alarms.push(...(page.alarms ?? []));
    pageToken = page.nextPageToken;
  } while (pageToken);
  return alarms.sort(byUrgency);
}

export function useSite(): Site {
  const status = useQuery("getStatus", {}, { every: 30_000, onNews: true }).data;
  setTimeZone(status?.timezone ?? "UTC");
  return { status, alarms: useLoad("alarms", loadAlarms, { every: 60_000, onNews: true }) };
}
