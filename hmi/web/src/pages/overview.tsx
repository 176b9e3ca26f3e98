import type { JSX } from "preact";
import { useContext, useRef } from "preact/hooks";
import { countText, secondsOf, sizeText, spanText } from "../format";
import type { Program, Response } from "../link/api";
import { useQuery } from "../link/query";
import { useTag } from "../link/tag_feed";
import { AlarmList } from "../parts/alarm_list";
import { Await, Card, Fact, Flag, Page, Table } from "../parts/layout";
import { Live, State } from "../parts/reading";
import { href } from "../route";
import { isFaulted, type Site, SiteContext } from "../site";

type Status = Response<"getStatus">;
type History = Response<"getHistoryStatus">;

const refresh = { every: 15_000, onNews: true };
const ownCards = ["sms", "uplink"];

const isDiskLow = (status: Status) =>
  Number(status.diskFreeBytes ?? 0) < 0.05 * Number(status.diskBytes ?? 0);

// Sequences end or stand by as a matter of course. A Scanner program stops only when it is aborted.
const isHeldUp = ({ held, dialect, state, figures }: Program) =>
  held || (dialect === "slogic" && state === "PROGRAM_STATE_STOPPED" && !!figures?.scans);

function concerns(
  { status = {}, alarms, fleetAlarms }: Site,
  programs: Program[],
  history: History,
): string[] {
  const counts: [number | undefined, string][] = [
    [alarms.data?.active, "active alarm"],
    [fleetAlarms.data?.total, "fleet alarm"],
    [programs.filter(isHeldUp).length, "stopped program"],
    [programs.filter(isFaulted).length, "faulted program"],
    [programs.filter(({ paused }) => paused).length, "paused program"],
    [status.plugins?.filter(({ failure }) => failure).length, "failed plugin"],
    [status.badPoints, "bad point"],
    [status.forcedTags, "forced tag"],
  ];
  return [
    ...counts.flatMap(([count, noun]) => (count ? [countText(count, noun)] : [])),
    ...(history.writeFailure ? ["history cannot be written"] : []),
    ...(isDiskLow(status) ? ["the disk is nearly full"] : []),
  ];
}

export function OverviewPage(): JSX.Element {
  const site = useContext(SiteContext);
  const list = useQuery("listPrograms", {}, refresh);
  const history = useQuery("getHistoryStatus", {}, { every: 60_000 }).data ?? {};
  const programs = list.data?.programs ?? [];
  const found = concerns(site, programs, history);
  const isKnown =
    site.status &&
    site.alarms.data &&
    list.data &&
    !site.alarms.error &&
    !site.fleetAlarms.error &&
    !list.error &&
    !list.isOld;
  const { alarms = [], active = 0, returned = 0 } = site.alarms.data ?? {};
  const has = (plugin: string) => site.status?.plugins?.some(({ name }) => name === plugin);
  return (
    <Page title="Overview">
      <p class="verdict">
        {found.length > 0 ? (
          <Flag>Needs attention: {found.join(", ")}</Flag>
        ) : isKnown ? (
          <span class="well">✓ All is well</span>
        ) : (
          "…"
        )}
      </p>
      {alarms.length > 0 && (
        <Card title="Alarms" tools={<a href="#/alarms">All alarms</a>}>
          <AlarmList alarms={alarms} more={active + returned - alarms.length} empty="" />
        </Card>
      )}
      <div class="columns">
        <Card title="Programs">
          <Await loaded={list}>
            {() => (
              <Table
                columns={["Program", "State", "Dialect", "Missed scans"]}
                empty="The site has no programs."
              >
                {programs.map((program) => (
                  <ProgramRow key={program.name} program={program} />
                ))}
              </Table>
            )}
          </Await>
        </Card>
        <div>
          {list.data && <Devices programs={programs} />}
          {site.status && (
            <>
              <Card title="Modem">
                {has("sms") ? <Modem /> : <p class="quiet">The site has no modem.</p>}
              </Card>
              <Card title="Uplink">
                {has("uplink") ? <Uplink /> : <p class="quiet">The site has no uplink.</p>}
              </Card>
              <Gateway status={site.status} history={history} />
            </>
          )}
        </div>
      </div>
    </Page>
  );
}

function ProgramRow({ program }: { program: Program }) {
  const { name = "", dialect, fault, paused, onProbation, figures } = program;
  const row = useRef<HTMLTableRowElement>(null);
  const prompt = useTag(dialect === "hlbl" ? `${name}/@prompt` : undefined, row)?.reading?.value
    ?.textValue;
  return (
    <tr ref={row}>
      <td class="name">
        <a href={href(["programs", name])}>{name}</a>
      </td>
      <td>
        <State owner={name} /> {isHeldUp(program) && <Flag>by order</Flag>}{" "}
        {paused && <Flag>paused</Flag>} {onProbation && <small>on probation</small>}
        {isFaulted(program) && <small>{fault}</small>}
        {prompt && <span class="flag prompt">? {prompt}</span>}
      </td>
      <td class="optional">{dialect}</td>
      <td class="optional">{figures?.missed ?? 0}</td>
    </tr>
  );
}

// Every device, port, server and broker has this tag.
function Devices({ programs }: { programs: Program[] }) {
  const states = useQuery("listTags", { pattern: "*/@transfers" });
  const taken = new Set([...ownCards, ...programs.map(({ name }) => name)]);
  const names = states.data?.tags?.map(({ name = "" }) => name.replace("/@transfers", "")) ?? [];
  const devices = names.filter((name) => !taken.has(name));
  return (
    <Card title="Devices">
      <Await loaded={states}>
        {() =>
          devices.length === 0 ? (
            <p class="quiet">The site has no devices.</p>
          ) : (
            <dl>
              {devices.map((name) => (
                <Fact key={name} name={<a href={href(["tags"], { find: `${name}/` })}>{name}</a>}>
                  <State owner={name} />
                </Fact>
              ))}
            </dl>
          )
        }
      </Await>
    </Card>
  );
}

function Modem() {
  const words = ["none", "at home", "searching", "denied", "unknown", "roaming"];
  const code = useTag("sms/network")?.reading?.value?.intValue;
  return (
    <dl>
      <Fact name="State">
        <State owner="sms" />
      </Fact>
      <Fact name="Network">
        <Live name="sms/operator" /> {code && (words[Number(code)] ?? "SMS only")}
      </Fact>
      <Fact name="Signal">
        <Live name="sms/signal" />
      </Fact>
      <Fact name="Messages waiting">
        <Live name="sms/unsent" />
      </Fact>
    </dl>
  );
}

function Uplink() {
  const [state, error] = [useTag("uplink/@state"), useTag("uplink/@error")].map(
    (tag) => tag?.reading?.value?.textValue,
  );
  const bytes = useTag("uplink/bytes_used")?.reading?.value?.intValue;
  return (
    <dl>
      <Fact name="State">
        <State owner="uplink" /> {state !== "online" && <small>{error}</small>}
      </Fact>
      <Fact name="Records waiting">
        <Live name="uplink/unsent" />
      </Fact>
      <Fact name="Used this month">{bytes && sizeText(Number(bytes))}</Fact>
    </dl>
  );
}

function Gateway({ status, history }: { status: Status; history: History }) {
  const free = `${sizeText(Number(status.diskFreeBytes ?? 0))} free of ${sizeText(Number(status.diskBytes ?? 0))}`;
  return (
    <Card title="Gateway">
      <dl>
        <Fact name="Up for">{spanText(secondsOf(status.uptime))}</Fact>
        <Fact name="Disk">{isDiskLow(status) ? <Flag>{free}</Flag> : free}</Fact>
        <Fact name="History">
          {sizeText(Number(history.diskBytes ?? 0))}
          {history.quotaBytes && ` of ${sizeText(Number(history.quotaBytes))}`}{" "}
          {history.writeFailure && <Flag>{history.writeFailure}</Flag>}
        </Fact>
        <Fact name="Tags">{(status.tags ?? 0).toLocaleString("en")}</Fact>
        {status.plugins
          ?.filter(({ failure }) => failure)
          .map(({ name, failure }) => (
            <Fact name={name}>
              <Flag>{failure}</Flag>
            </Fact>
          ))}
      </dl>
    </Card>
  );
}
