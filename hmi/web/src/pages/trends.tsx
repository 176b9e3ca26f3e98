import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { exportCsv } from "../charts/export";
import { Plot } from "../charts/plot";
import type { View } from "../charts/series";
import { secondsOf, spanText, timeText } from "../format";
import { useQuery } from "../link/query";
import { now } from "../link/socket";
import { Action } from "../parts/action";
import { Page, Tabs } from "../parts/layout";
import { Search } from "../parts/search";
import { href, type Route } from "../route";

const mostPens = 8;
const spans = [600, 3600, 8 * 3600, 86_400, 7 * 86_400, 30 * 86_400, 365 * 86_400];

const clamp = (span: number) => Math.min(10 * 365 * 86_400, Math.max(10, Math.round(span)));
const addressOf = ({ pens, span, end }: View) =>
  href(["trends"], { pen: pens, span: clamp(span), end: end && Math.round(end) });
const show = (view: View) => void (location.hash = addressOf(view));

function viewOf(query: URLSearchParams): View {
  const end = Number(query.get("end"));
  return {
    pens: [...new Set(query.getAll("pen"))].slice(0, mostPens),
    span: clamp(Number(query.get("span")) || 3600),
    end: end > 0 && end < 1e11 ? end : undefined,
  };
}

export function TrendsPage({ query }: Route): JSX.Element {
  const view = viewOf(query);
  const { pens, span } = view;
  const end = () => view.end ?? now() / 1000;
  // A view that would reach into the future is a live one.
  const move = (newSpan: number, newEnd: number) =>
    show({ pens, span: newSpan, end: newEnd < now() / 1000 - 1 ? newEnd : undefined });
  const zoom = (factor: number) =>
    move(span * factor, view.end ? view.end + (span * (factor - 1)) / 2 : Infinity);
  const remove = (name: string) => (
    <a
      class="remove"
      href={addressOf({ ...view, pens: pens.filter((pen) => pen !== name) })}
      aria-label={`Remove ${name}`}
    >
      ✕
    </a>
  );
  return (
    <Page title="Trends">
      <Tabs
        label="Length"
        choices={spans.map((one) => ({
          label: spanText(one),
          href: addressOf({ ...view, span: one }),
          isChosen: one === span,
        }))}
      />
      {pens.length > 0 && (
        <div class="card">
          <div class="heading">
            <p class="period">
              {view.end
                ? `${timeText(1000 * (view.end - span))} to ${timeText(1000 * view.end)}`
                : `The last ${spanText(span)}, live`}
            </p>
            <div class="tools">
              <button onClick={() => move(span, end() - span / 2)}>Earlier</button>
              <button onClick={() => move(span, end() + span / 2)} disabled={!view.end}>
                Later
              </button>
              <button onClick={() => zoom(0.5)}>Zoom in</button>
              <button onClick={() => zoom(2)}>Zoom out</button>
              <button onClick={() => show({ pens, span })} disabled={!view.end}>
                Live
              </button>
              <Action needs="viewer" onClick={() => exportCsv(pens, end() - span, end())}>
                Export CSV
              </Action>
            </div>
          </div>
          <Plot
            view={view}
            height={240}
            tools={remove}
            onZoom={(from, to) => show({ pens, span: to - from, end: to })}
          />
        </div>
      )}
      {pens.length < mostPens && <PenChooser view={view} />}
    </Page>
  );
}

function PenChooser({ view }: { view: View }) {
  const [search, setSearch] = useState("");
  const named = useQuery("listTrends", {}).data?.trends ?? [];
  return (
    <div class="card">
      <div class="heading">
        <h2>Add a pen</h2>
        <div class="tools">
          <Search label="Search tags" initial="" search={setSearch} />
        </div>
      </div>
      {search.trim() ? (
        <Candidates view={view} search={search.trim()} />
      ) : (
        <p class="quiet">
          Search for a tag{named.length > 0 && ", or open one of the site's trends: "}
          {named.map(({ name, tags = [], interval, length = 1 }) => (
            <a class="chip" href={addressOf({ pens: tags, span: secondsOf(interval) * length })}>
              {name}
            </a>
          ))}
        </p>
      )}
    </div>
  );
}

function Candidates({ view, search }: { view: View; search: string }) {
  const { data } = useQuery("listTags", { search, pageSize: 30 });
  const names = (data?.tags ?? [])
    .filter(({ type }) => type !== "VALUE_TYPE_TEXT" && type !== "VALUE_TYPE_TIME")
    .map(({ name = "" }) => name)
    .filter((name) => !view.pens.includes(name));
  return (
    <p>
      {names.map((name) => (
        <a class="chip" href={addressOf({ ...view, pens: [...view.pens, name] })}>
          {name}
        </a>
      ))}
      {data && names.length === 0 && "No further tag with a number matches."}
    </p>
  );
}
