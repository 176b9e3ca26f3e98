// The dialogs that change a tag.

import { exactText } from "../format";
import type { Tag } from "../link/api";
import { call, isOnline } from "../link/socket";
import { useStore } from "../link/store";
import { isFeeding, useTag } from "../link/tag_feed";
import { ask, askLater } from "./dialog";
import { Field, lengths, Select } from "./form";
import { type Looks, Reading } from "./reading";

interface Bounds {
  min?: number;
  max?: number;
}

// The gateway knows the tag's type, so it does the parsing.
export const write = (name: string, text: string): Promise<unknown> =>
  call("writeTag", { name, value: { textValue: text } });

function Now({ name, ...looks }: { name: string } & Looks) {
  const tag = useTag(name);
  const online = useStore(isOnline);
  const isLive = useStore(isFeeding) && online;
  return (
    <p>
      <code>{name}</code> is now{" "}
      {isLive ? <Reading tag={tag} {...looks} /> : <span class="flag bad">✕ not known</span>}
    </p>
  );
}

function ValueField({ tag, min, max }: { tag: Tag } & Bounds) {
  const initial = exactText(tag.reading?.value);
  if (tag.type === "VALUE_TYPE_BOOL") {
    const options = ["true", "false"].map((word) => [word, word] as const);
    return <Select label="New value" name="value" options={options} initial={initial} />;
  }
  const limits = [
    min !== undefined && `from ${min}`,
    max !== undefined && `up to ${max}`,
    tag.unit,
  ];
  const hint = limits.filter(Boolean).join(" ");
  return <Field label={`New value${hint && ` (${hint})`}`} name="value" defaultValue={initial} />;
}

/** It asks the gateway first, so that it begins with the present value. */
export async function askToWrite(name: string, label = name, bounds: Bounds = {}): Promise<void> {
  const askNow = askLater();
  const { tag = {} } = await call("getTag", { name });
  const { min = -Infinity, max = Infinity } = bounds;
  const isBounded = Number.isFinite(min) || Number.isFinite(max);
  askNow({
    title: `Set ${label}`,
    verb: "Write",
    body: (
      <>
        <Now name={name} />
        <ValueField tag={tag} {...bounds} />
      </>
    ),
    act: (field) => {
      const number = /^\s*[-+]?(\d+\.?\d*|\.\d+)\s*$/.test(field("value"))
        ? Number(field("value"))
        : NaN;
      if (isBounded && !(number >= min && number <= max))
        throw new Error("that is no number within the limits");
      return write(name, field("value"));
    },
  });
}

/** The new state is fixed when the question is asked, whatever the tag does meanwhile. */
export function askToSwitch(name: string, title: string, isOn: boolean, looks: Looks = {}): void {
  ask({
    title,
    verb: "Confirm",
    body: <Now name={name} {...looks} />,
    act: () => write(name, isOn ? "1" : "0"),
  });
}

export async function askToForce(name: string): Promise<void> {
  const askNow = askLater();
  const { tag = {} } = await call("getTag", { name });
  const options = lengths([5, "5 minutes"], [60, "1 hour"], [480, "8 hours"], [1440, "1 day"]);
  askNow({
    title: `Force ${name}`,
    verb: "Force",
    body: (
      <>
        <Now name={name} />
        <p>Programs and devices will follow the forced value, and interlocks may not hold.</p>
        <ValueField tag={tag} />
        <Select label="For" name="length" options={options} initial="3600s" />
        <Field label="Reason" name="comment" maxLength={500} />
      </>
    ),
    act: (field) =>
      call("forceTag", {
        name,
        value: { textValue: field("value") },
        length: field("length"),
        comment: field("comment"),
      }),
  });
}

export function askToRelease(name: string): void {
  ask({
    title: `Release ${name}`,
    verb: "Release",
    body: <p>It goes back to what its device or its programs say, so an output may move.</p>,
    act: () => call("releaseTags", { pattern: name }),
  });
}
