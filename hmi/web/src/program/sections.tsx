// A program as it describes itself.

import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { Bar } from "../charts/shapes";
import { spanText, trustedNumber } from "../format";
import type { Description, Group, Item, Section } from "../link/api";
import { higherOf, roleOf } from "../link/session";
import { useTag, useTagInView } from "../link/tag_feed";
import { Action } from "../parts/action";
import { Card, Fact, Flag } from "../parts/layout";
import { Live, Reading } from "../parts/reading";
import { Search } from "../parts/search";
import { askToSwitch, askToWrite } from "../parts/writing";

const mostItems = 100;

const roleFor = (item: Item) => higherOf("operator", roleOf(item.write));

function AlarmState({ name }: { name?: string }) {
  const [tag, place] = useTagInView<HTMLSpanElement>(name);
  return (
    <span ref={place} class="live">
      {trustedNumber(tag) ? <Flag>active</Flag> : <Reading tag={tag} on="active" off="normal" />}
    </span>
  );
}

function Row({
  item,
  layout,
  label = item.label,
}: {
  item: Item;
  layout?: Section["layout"];
  label?: string;
}) {
  const name = (
    <>
      {label}
      <small>{item.description}</small>
    </>
  );
  return (
    <Fact name={name}>
      {layout === "LAYOUT_ALARMS" ? <AlarmState name={item.tag} /> : <Live name={item.tag} />}
      {item.write && (
        <Action
          needs={roleFor(item)}
          class="small"
          label={`Set ${label}`}
          onClick={() => askToWrite(item.tag ?? "", label)}
        >
          Set
        </Action>
      )}
    </Fact>
  );
}

function Items({ items = [], layout }: { items?: Item[]; layout?: Section["layout"] }) {
  const [find, setFind] = useState("");
  const found = items.filter(({ label = "" }) => label.toLowerCase().includes(find.toLowerCase()));
  return (
    <>
      {items.length > 30 && <Search label="Search variables" initial="" search={setFind} />}
      <dl>
        {found.slice(0, mostItems).map((item) => (
          <Row key={item.tag} item={item} layout={layout} />
        ))}
      </dl>
      {found.length > mostItems && (
        <p class="quiet">…and {found.length - mostItems} more. Search for them.</p>
      )}
    </>
  );
}

function Faceplate({ group }: { group: Group }) {
  const part = (name: Item["part"]) => group.items?.find((item) => item.part === name);
  const mode = part("PART_AUTOMATIC");
  const [output, place] = useTagInView<HTMLDivElement>(part("PART_OUTPUT")?.tag);
  const isAutomatic = trustedNumber(useTag(mode?.tag, place));
  const [isOpen, setOpen] = useState(false);
  const row = (name: Item["part"], label: string) => {
    const item = part(name);
    return item && <Row item={item} label={label} />;
  };
  const button = (isOn: boolean, words: string) =>
    mode?.write && (
      <Action
        needs={roleFor(mode)}
        class={isAutomatic === Number(isOn) ? "small chosen" : "small"}
        label={`${group.title}: ${words}`}
        onClick={() =>
          askToSwitch(mode.tag ?? "", `${group.title}: ${words}`, isOn, {
            on: "Auto",
            off: "Manual",
          })
        }
      >
        {words}
      </Action>
    );
  return (
    <div ref={place} class="faceplate">
      <h3>
        {group.title} <small>{group.description}</small>
      </h3>
      <dl>
        {row("PART_PROCESS_VALUE", "Process value")}
        {row("PART_SET_POINT", "Set point")}
        <Fact name="Output, 0 to 1">
          <Bar share={trustedNumber(output)} /> <Reading tag={output} decimals={3} />
        </Fact>
        <Fact name="Mode">
          <Live name={mode?.tag} on="Auto" off="Manual" />
          <span class="pair">
            {button(false, "Manual")}
            {button(true, "Auto")}
          </span>
        </Fact>
        {row("PART_MANUAL_OUTPUT", "Manual output")}
      </dl>
      <details onToggle={(event) => setOpen(event.currentTarget.open)}>
        <summary>Tuning and limits</summary>
        {isOpen && <Items items={group.items?.filter((item) => !item.part)} />}
      </details>
    </div>
  );
}

function SectionCard({ section }: { section: Section }) {
  const { title = "", layout, selectorTag, groups = [] } = section;
  const selected = trustedNumber(useTag(selectorTag));
  const shown = selectorTag ? groups.filter(({ number }) => number === selected) : groups;
  return (
    <Card title={title}>
      {shown.map((group) =>
        layout === "LAYOUT_CONTROLLERS" ? (
          <Faceplate group={group} />
        ) : (
          !!group.items?.length && (
            <>
              {group.title && <h3>{group.title}</h3>}
              <Items items={group.items} layout={layout} />
            </>
          )
        ),
      )}
      {shown.every(({ items }) => !items?.length) && <p class="quiet">There is nothing to show.</p>}
    </Card>
  );
}

function StateChip({
  name,
  activeTag,
  timeTag,
}: {
  name?: string;
  activeTag?: string;
  timeTag?: string;
}) {
  const [tag, place] = useTagInView<HTMLLIElement>(activeTag);
  const isActive = !!trustedNumber(tag);
  const seconds = trustedNumber(useTag(isActive ? timeTag : undefined, place));
  return (
    <li ref={place} class={isActive ? "chip chosen" : "chip"} aria-current={isActive}>
      {isActive && "▶ "}
      {name} {isActive && seconds !== undefined && spanText(seconds)}
    </li>
  );
}

// SPL describes one list, in which a name's first sign tells its kind.
function splitSpl([all]: Section[]): Section[] {
  const items = all?.groups?.[0]?.items ?? [];
  const kinds = { Attributes: /^[^%$@]/, Registers: /^%/, "Control attributes": /^[$@]/ };
  return Object.entries(kinds).map(([title, sign]) => ({
    title,
    groups: [{ items: items.filter(({ label = "" }) => sign.test(label)) }],
  }));
}

export function Sections({
  description,
  dialect,
}: {
  description: Description;
  dialect?: string;
}): JSX.Element {
  const { stateMachines, sections: given = [] } = description;
  const sections = dialect === "spl" ? splitSpl(given) : given;
  return (
    <>
      {stateMachines && (
        <Card title="States">
          {stateMachines.map(({ name, states = [] }) => (
            <div class="machine">
              <h3>{name}</h3>
              <ul>
                {states.map((state) => (
                  <StateChip key={state.name} {...state} />
                ))}
              </ul>
            </div>
          ))}
        </Card>
      )}
      <div class={sections.length > 1 ? "flow" : "lone"}>
        {sections.map((section) => (
          <SectionCard key={section.title} section={section} />
        ))}
      </div>
    </>
  );
}
