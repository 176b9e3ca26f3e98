import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { Editor } from "../editor/editor";
import { toBase64 } from "../format";
import type { Definition, Diagnostic, Program, Request, Response } from "../link/api";
import { user } from "../link/session";
import { call } from "../link/socket";
import { Store } from "../link/store";
import { Action } from "../parts/action";
import { askLater } from "../parts/dialog";
import { Field, lengths, Select } from "../parts/form";
import { unsaved } from "../route";
import { Diagnostics, hasErrors, Plan, refusalIn } from "./outcome";

interface Props {
  editor: Editor;
  program: Program;
  definition: Definition;
  end: () => void;
}

/** It outlives the editor when the session ends, so that signing in again brings it back. */
export const draft = new Store<{ user?: string; program: Program; text: string } | undefined>(
  undefined,
);
draft.listen((kept) => unsaved.set(kept && warning));

const warning = "Your changes have not been deployed. Discard them?";
const probations = lengths([1, "1 minute"], [10, "10 minutes"], [60, "1 hour"], [0, "not at all"]);

export function Editing({ editor, program, definition, end }: Props): JSX.Element {
  const [shown, setShown] = useState<Response<"deployProgram">>();
  useEffect(() => {
    editor.onChange = () => {
      draft.set({ user: user.value?.name, program, text: editor.text() });
      setShown((old) => (hasErrors(old?.diagnostics) ? old : undefined));
    };
    return () => void (user.value && draft.set(undefined));
  }, [editor, program]);

  const { name, dialect, fileName } = definition;
  const isOwn = ({ file }: Diagnostic) => file === fileName;
  const send = (text: string, options: Request<"deployProgram">) =>
    call("deployProgram", {
      program: { name, dialect, fileName, source: toBase64(text) },
      replaces: program.version,
      ...options,
    });

  const tryOut = async (withPlan: boolean) => {
    const text = editor.text();
    const { diagnostics = [], plan } = await send(text, { dryRun: true });
    if (text !== editor.text()) throw new Error("the text has changed meanwhile; try again");
    editor.showDiagnostics(diagnostics.filter(isOwn));
    setShown({ diagnostics, plan: withPlan ? plan : undefined });
    return plan;
  };

  const askToDeploy = async () => {
    const ask = askLater();
    const text = editor.text();
    const plan = await tryOut(false);
    if (!plan) return;
    const cold = !!plan.obstacles;
    ask({
      title: `Deploy ${name}`,
      verb: cold ? "Deploy and start afresh" : "Deploy",
      body: (
        <>
          <Plan plan={plan} />
          <Field label="Comment" name="comment" maxLength={500} />
          <Select label="Roll back on a fault within" name="probation" options={probations} />
        </>
      ),
      act: async (field) => {
        const outcome = await send(text, {
          cold,
          comment: field("comment"),
          probation: field("probation"),
        });
        if (!outcome.deployed) throw refusalIn(outcome.diagnostics);
        end();
      },
    });
  };

  return (
    <>
      <div class="heading">
        <p class="quiet">Editing version {program.version}, which runs on meanwhile</p>
        <div class="tools">
          <Action needs="engineer" onClick={() => tryOut(false)}>
            Check
          </Action>
          <Action needs="engineer" onClick={() => tryOut(true)}>
            Dry run
          </Action>
          <Action needs="engineer" class="primary" onClick={askToDeploy}>
            Deploy…
          </Action>
          <button onClick={() => (!unsaved.value || confirm(warning)) && end()}>Discard</button>
        </div>
      </div>
      <div role="status">
        {shown && !hasErrors(shown.diagnostics) && <p>✓ It compiles.</p>}
        <Diagnostics
          found={shown?.diagnostics}
          goTo={(one) => isOwn(one) && editor.reveal(one.line ?? 1, true)}
        />
        {shown?.plan && <Plan plan={shown.plan} />}
      </div>
    </>
  );
}
