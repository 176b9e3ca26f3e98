import type { ComponentChildren, JSX } from "preact";
import { Plot } from "../charts/plot";
import { Dial, Tank } from "../charts/shapes";
import { secondsOf, trustedNumber } from "../format";
import type { Widget } from "../link/api";
import { useQuery } from "../link/query";
import { type LiveTag, useTagInView } from "../link/tag_feed";
import { Action } from "../parts/action";
import { Await, Flag, Page } from "../parts/layout";
import { Reading } from "../parts/reading";
import { askToSwitch, askToWrite } from "../parts/writing";
import { href, type Route } from "../route";

const optional = (number: unknown) => (number === undefined ? undefined : Number(number));

export function ScreenPage({ path }: Route): JSX.Element {
  const name = path[1] ?? "";
  return (
    <Page title={name}>
      <Await loaded={useQuery("listScreens", {})}>
        {({ screens = [] }) => (
          <div class="widgets">
            {screens
              .find((screen) => screen.name === name)
              ?.widgets?.map((widget) =>
                widget.kind === "KIND_TREND" ? (
                  <TrendTile widget={widget} />
                ) : (
                  <Tile widget={widget} />
                ),
              ) ?? <p>The site has no such screen.</p>}
          </div>
        )}
      </Await>
    </Page>
  );
}

function TrendTile({ widget }: { widget: Widget }) {
  const span = secondsOf(widget.span);
  const pens = widget.tags ?? [];
  return (
    <section class="card widget trend">
      <div class="heading">
        <h2>{widget.label || "Trend"}</h2>
        <a href={href(["trends"], { pen: pens, span })}>Open in Trends</a>
      </div>
      <Plot view={{ pens, span }} height={170} />
    </section>
  );
}

function abnormality(widget: Widget, number: number | undefined): string {
  if (number === undefined) return "";
  if (widget.abnormal === (number !== 0)) return "abnormal";
  if (number > Number(widget.high ?? Infinity)) return "high";
  return number < Number(widget.low ?? -Infinity) ? "low" : "";
}

function picture(widget: Widget, number: number | undefined): ComponentChildren {
  const scale = {
    min: Number(widget.min),
    max: Number(widget.max),
    low: optional(widget.low),
    high: optional(widget.high),
    number,
  };
  if (widget.kind === "KIND_GAUGE") return <Dial {...scale} />;
  if (widget.kind === "KIND_TANK") return <Tank {...scale} />;
  if (widget.kind !== "KIND_LAMP") return null;
  return <span class={`lamp ${number === undefined ? "unknown" : number ? "lit" : ""}`} />;
}

function Controls({ widget, tag }: { widget: Widget; tag: LiveTag }) {
  const { kind, label, on, off, tags: [name = ""] = [] } = widget;
  if (kind === "KIND_SETPOINT") {
    const bounds = { min: optional(widget.min), max: optional(widget.max) };
    return (
      <Action
        needs="operator"
        label={`Set ${label}`}
        onClick={() => askToWrite(name, label, bounds)}
      >
        Set…
      </Action>
    );
  }
  if (kind !== "KIND_SWITCH") return null;
  // Two buttons, so that what a press does never depends on a reading.
  const number = trustedNumber(tag);
  const button = (isOn: boolean, words?: string) => (
    <Action
      needs="operator"
      class={number !== undefined && (number !== 0) === isOn ? "chosen" : ""}
      label={`${label}: ${words}`}
      onClick={() => askToSwitch(name, `${label}: ${words}`, isOn, { on, off })}
    >
      {words}
    </Action>
  );
  return (
    <div class="pair">
      {button(false, off)}
      {button(true, on)}
    </div>
  );
}

function Tile({ widget }: { widget: Widget }) {
  const [tag, place] = useTagInView<HTMLElement>(widget.tags?.[0]);
  const number = trustedNumber(tag);
  const abnormal = abnormality(widget, number);
  const isTall = widget.kind === "KIND_TANK";
  return (
    <section
      ref={place}
      class={`card widget ${abnormal && "abnormal"} ${isTall ? "tall" : ""}`}
      data-tag={widget.tags?.[0]}
    >
      <h2>{widget.label}</h2>
      {picture(widget, number)}
      <p>
        <Reading tag={tag} decimals={widget.decimals} on={widget.on} off={widget.off} />{" "}
        {abnormal && <Flag>{abnormal}</Flag>}
      </p>
      <Controls widget={widget} tag={tag} />
    </section>
  );
}
