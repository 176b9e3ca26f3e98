// The operator's side of an HLBL block.

import type { JSX } from "preact";
import { trustedNumber } from "../format";
import { call } from "../link/socket";
import { useTag } from "../link/tag_feed";
import { Action } from "../parts/action";
import { Card, Fact } from "../parts/layout";
import { Reading } from "../parts/reading";
import { askToSwitch, write } from "../parts/writing";

// Somebody else may have answered meanwhile, and the block be asking its next question.
async function confirmPrompt(block: string, seen: string): Promise<unknown> {
  const { tag } = await call("getTag", { name: `${block}/@prompt` });
  if (tag?.reading?.value?.textValue !== seen)
    throw new Error("the block is no longer asking that");
  return write(`${block}/SUSPND`, "false");
}

export function Sequence({ name }: { name: string }): JSX.Element | null {
  const mode = useTag(`${name}/@mode`);
  const step = useTag(`${name}/@step`);
  const remark = useTag(`${name}/@remark`);
  const prompt = useTag(`${name}/@prompt`)?.reading?.value?.textValue;
  const auto = useTag(`${name}/MA`);
  const stepping = useTag(`${name}/STEPMD`);
  const button = (parameter: string, isOn: boolean, words: string, isChosen = false) => (
    <Action
      needs="operator"
      class={isChosen ? "chosen" : ""}
      onClick={() => askToSwitch(`${name}/${parameter}`, `${name}: ${words}`, isOn)}
    >
      {words}
    </Action>
  );
  const isManual = trustedNumber(auto) === 0;
  const isStepping = trustedNumber(stepping) === 1;
  if (!mode) return null;
  const tools = (
    <>
      {auto && (
        <span class="pair">
          {button("MA", false, "Manual", isManual)}
          {button("MA", true, "Auto", trustedNumber(auto) === 1)}
        </span>
      )}
      {stepping && button("STEPMD", !isStepping, isStepping ? "Leave step mode" : "Step mode")}
      {stepping &&
        (isManual || isStepping) &&
        button("NXTSTM", true, isManual ? "Next statement" : "Next step")}
    </>
  );
  return (
    <Card title="Block" tools={tools}>
      {prompt && (
        <p class="question" role="alert">
          <span>? {prompt}</span>
          <Action
            target={prompt}
            needs="operator"
            class="primary"
            onClick={() => confirmPrompt(name, prompt)}
          >
            Confirm
          </Action>
        </p>
      )}
      <dl class="near">
        {Object.entries({ Mode: mode, Step: step, Remark: remark }).map(
          ([label, tag]) =>
            tag && (
              <Fact name={label}>
                <Reading tag={tag} />
              </Fact>
            ),
        )}
      </dl>
    </Card>
  );
}
