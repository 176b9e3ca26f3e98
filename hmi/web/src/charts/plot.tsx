import type { ComponentChildren, JSX } from "preact";
import { useEffect, useId, useRef, useState } from "preact/hooks";
import { timeText, valueText } from "../format";
import { useLoad } from "../link/query";
import { isOnline, now } from "../link/socket";
import { follow, isFeeding } from "../link/tag_feed";
import { Await } from "../parts/layout";
import { Live } from "../parts/reading";
import { Chart, strokeOf } from "./chart";
import { loadSeries, type Pen, Recorder, type Series, stepFor, type View } from "./series";

interface Props {
  view: View;
  height: number;
  onZoom?: (from: number, to: number) => void;
  /** Beside each pen's name. */
  tools?: (pen: string) => ComponentChildren;
}

/** A chart for each unit, one above the other. The line is the mean, and the shade its range. */
export function Plot(props: Props): JSX.Element {
  const key = JSON.stringify(props.view);
  const { fleetTag, end, span } = props.view;
  const every = fleetTag && !end ? 1000 * Math.max(15, stepFor(span)) : undefined;
  const loaded = useLoad(key, () => loadSeries(props.view, now() / 1000), { every });
  return (
    <div class="plot" style={{ minHeight: props.height }}>
      <Await loaded={loaded}>
        {(series) => <Charts key={series} series={series} {...props} />}
      </Await>
    </div>
  );
}

/** Draws, and goes on drawing a live view until the result is called. */
function run(charts: Chart[], series: Series, { span, end, fleetTag }: View): () => void {
  const recorder = new Recorder(series, span);
  const draw = () => {
    const time = now() / 1000;
    for (const chart of charts)
      chart.draw(series.times, Math.min(end ?? time, time), (end ?? time) - span, end ?? time);
  };
  draw();
  if (end !== undefined || fleetTag) return () => {};
  const unfollow = series.pens.map(({ name }) =>
    follow(name, (tag) => recorder.take(name, tag, now() / 1000)),
  );
  const timer = setInterval(() => {
    if (!isOnline.value) return;
    recorder.advance(now() / 1000, isFeeding.value);
    draw();
  }, 1000);
  return () => {
    clearInterval(timer);
    for (const end of unfollow) end();
  };
}

const Mean = ({ mean }: { mean?: number | null }) => (
  <b>{mean == null ? "gap" : valueText({ realValue: mean })}</b>
);

function Charts({ series, view, height, onZoom, tools }: Props & { series: Series }) {
  const place = useRef<HTMLDivElement>(null);
  const group = useId();
  const [cursor, onCursor] = useState<number>();
  useEffect(() => {
    const element = place.current;
    if (!element) return;
    const numbered = series.pens.map((pen, index): [Pen, number] => [pen, index]);
    const charts = [...new Set(series.pens.map(({ scale }) => scale))].map(
      (scale) =>
        new Chart({
          element,
          height,
          group,
          onZoom,
          onCursor,
          pens: numbered.filter(([pen]) => pen.scale === scale),
        }),
    );
    const stop = run(charts, series, view);
    return () => {
      stop();
      for (const chart of charts) chart.destroy();
    };
    // eslint-disable-next-line react-hooks/exhaustive-deps -- Another view brings another series.
  }, [series]);
  const at = cursor === undefined ? undefined : Math.min(cursor, series.times.length - 1);
  return (
    <>
      <div ref={place} role="img" aria-label={`Trend of ${view.pens.join(", ")}`} />
      <ul class="legend">
        <li class="quiet">
          {at === undefined
            ? view.fleetTag
              ? "Latest"
              : "Now"
            : timeText(1000 * (series.times[at] ?? NaN))}
        </li>
        {series.pens.map((pen, index) => (
          <li key={pen.name}>
            <svg viewBox="0 0 30 8" aria-hidden="true">
              <path
                d="M0 4h30"
                stroke={strokeOf(index).colour}
                stroke-width="2"
                stroke-dasharray={strokeOf(index).dash.join(" ")}
              />
            </svg>
            {pen.name}{" "}
            {at === undefined ? (
              view.fleetTag ? (
                <Mean mean={pen.mean.filter((mean) => mean !== null).at(-1)} />
              ) : (
                <Live name={pen.name} />
              )
            ) : (
              <Mean mean={pen.mean[at]} />
            )}
            {tools?.(pen.name)}
            {pen.lack && <small>No history: {pen.lack}</small>}
          </li>
        ))}
      </ul>
    </>
  );
}
