import type { ComponentChildren, JSX } from "preact";
import { spanText, timeText } from "../format";
import { now } from "../link/socket";
import { Action } from "../parts/action";
import { Tabs } from "../parts/layout";
import { exportCsv } from "./export";
import { Plot } from "./plot";
import type { View } from "./series";

export const mostPens = 8;
const spans = [600, 3600, 8 * 3600, 86_400, 7 * 86_400, 30 * 86_400, 365 * 86_400];

const clamp = (span: number) => Math.min(10 * 365 * 86_400, Math.max(10, Math.round(span)));

export function periodOf(query: URLSearchParams): Pick<View, "span" | "end"> {
  const end = Number(query.get("end"));
  return {
    span: clamp(Number(query.get("span")) || 3600),
    end: end > 0 && end < 1e11 ? end : undefined,
  };
}

interface Props {
  view: View;
  addressOf: (view: View) => string;
  /** Beside each pen's name. */
  tools?: (pen: string) => ComponentChildren;
}

/** A plot, with the means to move through time. */
export function TrendView({ view, addressOf, tools }: Props): JSX.Element {
  const { span } = view;
  const end = () => view.end ?? now() / 1000;
  const show = (newSpan: number, newEnd?: number) => {
    location.hash = addressOf({ ...view, span: clamp(newSpan), end: newEnd && Math.round(newEnd) });
  };
  // A view that would reach into the future is a live one.
  const move = (newSpan: number, newEnd: number) =>
    show(newSpan, newEnd < now() / 1000 - 1 ? newEnd : undefined);
  const zoom = (factor: number) =>
    move(span * factor, view.end ? view.end + (span * (factor - 1)) / 2 : Infinity);
  return (
    <>
      <Tabs
        label="Length"
        choices={spans.map((one) => ({
          label: spanText(one),
          href: addressOf({ ...view, span: one }),
          isChosen: one === span,
        }))}
      />
      {view.pens.length > 0 && (
        <div class="card">
          <div class="heading">
            <p class="period">
              {view.end
                ? `${timeText(1000 * (view.end - span))} to ${timeText(1000 * view.end)}`
                : `The last ${spanText(span)}, ${view.fleetTag ? "as delivered" : "live"}`}
            </p>
            <div class="tools">
              <button onClick={() => move(span, end() - span / 2)}>Earlier</button>
              <button onClick={() => move(span, end() + span / 2)} disabled={!view.end}>
                Later
              </button>
              <button onClick={() => zoom(0.5)}>Zoom in</button>
              <button onClick={() => zoom(2)}>Zoom out</button>
              <button onClick={() => show(span)} disabled={!view.end}>
                Live
              </button>
              <Action needs="viewer" onClick={() => exportCsv(view, end() - span, end())}>
                Export CSV
              </Action>
            </div>
          </div>
          <Plot view={view} height={240} tools={tools} onZoom={(from, to) => show(to - from, to)} />
        </div>
      )}
    </>
  );
}
