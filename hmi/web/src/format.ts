import type { Tag, Value } from "./link/api";

let zone = "UTC";
let clock = clockIn(zone);

// Swedish happens to write dates as ISO 8601 does.
function clockIn(timeZone: string): Intl.DateTimeFormat {
  return new Intl.DateTimeFormat("sv", { timeZone, dateStyle: "short", timeStyle: "medium" });
}

/** Times are shown in the site's zone, wherever the browser is. */
export function setTimeZone(name: string): void {
  if (name === zone) return;
  try {
    clock = clockIn(name);
    zone = name;
  } catch {
    // A browser that does not know it goes on in UTC, and the page says which.
  }
}
export const timeZone = (): string => zone;

export function timeText(time: string | number | undefined): string {
  const date = new Date(time ?? NaN);
  return isNaN(date.getTime()) ? "" : clock.format(date);
}

export function spanText(seconds: number): string {
  const units = [
    [86_400, "d"],
    [3600, "h"],
    [60, "min"],
  ] as const;
  const [size, name] = units.find(([length]) => seconds >= 2 * length || seconds === length) ?? [
    1,
    "s",
  ];
  return `${Math.max(0, Math.floor(seconds / size))} ${name}`;
}

/** Of a duration in JSON, such as "1.5s". */
export const secondsOf = (duration: string | undefined): number => parseFloat(duration ?? "0");

export function sizeText(bytes: number): string {
  return bytes >= 1e9 ? `${(bytes / 1e9).toFixed(1)} GB` : `${(bytes / 1e6).toFixed(1)} MB`;
}

export const countText = (count: number, noun: string): string =>
  `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

/** The end of an enumeration's constant: ALARM_STATE_OUT_OF_SERVICE is "out of service". */
export const wordOf = (constant: string | undefined): string =>
  (constant ?? "")
    .replace(/^.*?(STATE|PRIORITY|KIND|TYPE|ROLE|QUALITY|SEVERITY)_/, "")
    .replaceAll("_", " ")
    .toLowerCase();

export function numberOf(value: Value | undefined): number | undefined {
  const held = value?.realValue ?? value?.intValue ?? value?.boolValue;
  return held === undefined ? undefined : Number(held);
}

export const isBad = (tag: Tag): boolean =>
  tag.reading?.quality !== "QUALITY_GOOD" && tag.reading?.quality !== "QUALITY_STALE";

/** Nothing unless it can be trusted. */
export function trustedNumber(tag: Tag | null | undefined): number | undefined {
  const number = tag && !isBad(tag) ? numberOf(tag.reading?.value) : undefined;
  return Number.isFinite(number) ? number : undefined;
}

/** Exactly, as the gateway would read it back. */
export const exactText = (value: Value | undefined): string =>
  String(
    value?.textValue ??
      value?.timeValue ??
      value?.intValue ??
      value?.realValue ??
      value?.boolValue ??
      "",
  );

export function valueText(value: Value | undefined, decimals?: number): string {
  if (value?.timeValue) return timeText(value.timeValue);
  const number = value?.boolValue === undefined ? numberOf(value) : undefined;
  if (number !== undefined && decimals !== undefined) return number.toFixed(decimals);
  if (typeof value?.realValue !== "number") return exactText(value);
  const real = value.realValue;
  return String(Math.abs(real) >= 1e5 ? Math.round(real) : Number(real.toPrecision(5)));
}

export function toBase64(text: string): string {
  return btoa(
    Array.from(new TextEncoder().encode(text), (byte) => String.fromCharCode(byte)).join(""),
  );
}

export function fromBase64(encoded: string | undefined): string {
  return new TextDecoder().decode(Uint8Array.from(atob(encoded ?? ""), (one) => one.charCodeAt(0)));
}

/** The gateway's messages are in lower case, and may begin with a name that must stay as it is. */
export const messageOf = (error: unknown): string =>
  error instanceof Error ? error.message : String(error);
