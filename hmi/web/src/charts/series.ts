// The numbers of a trend: the archive's, and then live ones.

import { messageOf, secondsOf, trustedNumber } from "../format";
import type { Tag } from "../link/api";
import { call } from "../link/socket";

export interface View {
  pens: string[];
  /** Seconds. */
  span: number;
  /** Seconds since 1970. Without it the view is live. */
  end?: number;
  /** At the centre: the pens are gateways, and this is their tag. */
  fleetTag?: string;
}

/** Null is a gap. */
type Column = (number | null)[];

export interface Pen {
  name: string;
  /** Pens with the same one share a chart. */
  scale: string;
  mean: Column;
  min: Column;
  max: Column;
  /** Why it has no history. */
  lack?: string;
}

export interface Series {
  times: number[];
  pens: Pen[];
}

export const boolScale = "off and on";
/** Enough for a screen, and some 30 kB a pen. */
export const points = 240;

export const isoTime = (seconds: number): string =>
  new Date(Math.round(seconds * 1000)).toISOString();

const finite = (number: unknown) => (typeof number === "number" ? number : null);

async function scaleOf(name: string): Promise<string> {
  const { tag } = await call("getTag", { name }).catch(() => ({ tag: undefined }));
  return tag?.type === "VALUE_TYPE_BOOL" ? boolScale : (tag?.unit ?? "");
}

async function loadPen(
  name: string,
  fleetTag: string | undefined,
  times: number[],
  step: number,
  end: number,
): Promise<Pen> {
  const scale = fleetTag ? "" : await scaleOf(name);
  const pen: Pen = {
    name,
    scale,
    mean: times.map(() => null),
    min: times.map(() => null),
    max: times.map(() => null),
  };
  try {
    const request = {
      tag: fleetTag ?? name,
      start: isoTime(times[0] ?? 0),
      end: isoTime(end),
      interval: `${step}s`,
    };
    const { intervals = [] } = fleetTag
      ? ((await call("aggregateFleetHistory", { gateway: name, request })).response ?? {})
      : await call("aggregateHistory", request);
    intervals.slice(0, times.length).forEach(({ mean, min, max, last, covered }, at) => {
      // However short a stretch of bad quality is, the line must not pass over it.
      const isWhole = secondsOf(covered) >= Math.min(step, end - (times[at] ?? 0)) - 0.002;
      pen.mean[at] = isWhole ? finite(scale === boolScale ? last : mean) : null;
      pen.min[at] = finite(min);
      pen.max[at] = finite(max);
    });
  } catch (error) {
    pen.lack = messageOf(error);
  }
  return pen;
}

// Whole seconds and whole minutes let the archive answer from its summaries.
export function stepFor(span: number): number {
  const grain = [3600, 60, 1].find((length) => span / points >= length) ?? 0.125;
  return Math.ceil(span / points / grain) * grain;
}

export async function loadSeries(
  { pens, span, end, fleetTag }: View,
  now: number,
): Promise<Series> {
  const step = stepFor(span);
  const last = Math.min(end ?? now, now);
  const first = Math.floor(((end ?? now) - span) / step) * step;
  const times = Array.from(
    { length: Math.max(0, Math.ceil((last - first) / step)) },
    (_, at) => first + at * step,
  );
  return {
    times,
    pens: await Promise.all(pens.map((name) => loadPen(name, fleetTag, times, step, last))),
  };
}

/** Carries a series on with live readings, in the same steps. */
export class Recorder {
  private readonly tags = new Map<string, Tag | null | undefined>();
  private readonly step: number;
  private weighedAt?: number;

  constructor(
    readonly series: Series,
    private readonly span: number,
  ) {
    this.step = stepFor(span);
  }

  take(name: string, tag: Tag | null | undefined, now: number): void {
    this.weigh(now);
    this.tags.set(name, tag);
    const pen = this.series.pens.find((one) => one.name === name);
    const at = this.series.times.length - 1;
    if (!pen || tag === undefined || at < 0) return;
    const number = trustedNumber(tag);
    // A gap stays for the rest of its step.
    if (number === undefined) return void (pen.mean[at] = null);
    pen.min[at] = Math.min(pen.min[at] ?? number, number);
    pen.max[at] = Math.max(pen.max[at] ?? number, number);
  }

  /** Adds the numbers that have held since the last call to the means of the present step. */
  private weigh(now: number): void {
    const at = this.series.times.length - 1;
    const start = this.series.times[at] ?? now;
    const share = Math.max(0, now - Math.max(this.weighedAt ?? now, start)) / (now - start) || 0;
    this.weighedAt = now;
    for (const { name, scale, mean } of this.series.pens) {
      const [number, before] = [trustedNumber(this.tags.get(name)), mean[at]];
      if (number === undefined || before == null) continue;
      mean[at] = scale === boolScale ? number : before + share * (number - before);
    }
  }

  /** Steps that have passed unseen, while the computer slept, become gaps. */
  advance(now: number, isLive: boolean): void {
    this.weigh(now);
    const { times, pens } = this.series;
    const columns = pens.flatMap(({ mean, min, max }) => [mean, min, max]);
    const append = (time: number, isSeen: boolean) => {
      times.push(time);
      for (const { name, mean, min, max } of pens) {
        const number = isSeen ? trustedNumber(this.tags.get(name)) : undefined;
        for (const column of [mean, min, max]) column.push(number ?? null);
      }
    };
    const due = Math.floor(now / this.step) * this.step;
    const last = times.at(-1) ?? due - this.step;
    if (due - last > this.step + 3) append(last + this.step, false);
    if (due > last) append(due, isLive);
    while ((times[1] ?? now) < now - this.span)
      for (const column of [times, ...columns]) column.shift();
  }
}
