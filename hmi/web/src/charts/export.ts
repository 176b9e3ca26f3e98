import { exactText, wordOf } from "../format";
import { call, CallError, Code } from "../link/socket";
import { notify } from "../parts/notice";
import { isoTime, type View } from "./series";

const mostRows = 500_000;

/** A spreadsheet must not take a text for a formula. */
function cell(text: string): string {
  const safe = /^[=+\-@\t\r]/.test(text) ? `'${text}` : text;
  return /[",\r\n]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

/** Saves the archive's own samples, and not the chart's means. Times are UTC. */
export async function exportCsv({ pens, fleetTag }: View, from: number, to: number): Promise<void> {
  const rows = [`${fleetTag ? "gateway" : "tag"},time,value,quality`];
  const lacking: string[] = [];
  for (const pen of pens) {
    let pageToken: string | undefined;
    do {
      const request = {
        tag: fleetTag ?? pen,
        start: isoTime(from),
        end: isoTime(to),
        pageToken,
        pageSize: 2000,
      };
      const reading = fleetTag
        ? call("readFleetHistory", { gateway: pen, request }).then(({ response }) => response)
        : call("readHistory", request);
      const page = await reading.catch((error: unknown) => {
        if (!(error instanceof CallError && error.code === Code.notFound)) throw error;
        lacking.push(pen);
        return undefined;
      });
      for (const { time, value, quality } of page?.samples ?? []) {
        const text = value?.textValue === undefined ? exactText(value) : cell(value.textValue);
        rows.push([cell(pen), time, text, wordOf(quality)].join(","));
      }
      if (rows.length > mostRows)
        throw new Error("that is over 500,000 samples; zoom in, or use `polygate history`");
      pageToken = page?.nextPageToken;
    } while (pageToken);
  }
  if (lacking.length > 0) notify(`Not archived, and so not exported: ${lacking.join(", ")}`);
  if (lacking.length === pens.length) return;
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([rows.join("\r\n"), "\r\n"], { type: "text/csv" }));
  link.download = `trend-${isoTime(from).slice(0, 19).replaceAll(":", "")}Z.csv`;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
