import type { ComponentChildren, JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { announce } from "../link/query";
import { Store, useStore } from "../link/store";
import { type Fields, Form } from "./form";

interface Question {
  title: string;
  body?: ComponentChildren;
  verb: string;
  act: (field: Fields) => Promise<unknown>;
}

const question = new Store<Question | undefined>(undefined);
let turn = 0;
window.addEventListener("hashchange", () => {
  ++turn;
  question.set(undefined);
});

/** For a question that has to be prepared. It is dropped if the user has moved on meanwhile. */
export function askLater(): (asked: Question) => void {
  const mine = ++turn;
  return (asked) => {
    if (mine === turn && !question.value) question.set(asked);
  };
}

/** Nothing happens until the user has confirmed. Unless there is a field, Enter cancels. */
export const ask = (asked: Question): void => askLater()(asked);

export function Dialogs(): JSX.Element | null {
  const asked = useStore(question);
  return asked ? <Dialog key={asked} asked={asked} /> : null;
}

function Dialog({ asked }: { asked: Question }) {
  const dialog = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => {
    dialog.current?.showModal();
    dialog.current?.querySelector("input")?.select();
  }, []);
  const close = () => {
    dialog.current?.close();
    if (question.value === asked) question.set(undefined);
  };
  const submit = async (field: Fields) => {
    await asked.act(field);
    announce();
    close();
  };
  return (
    <dialog ref={dialog} aria-labelledby="question" onClose={close}>
      <h2 id="question">{asked.title}</h2>
      <Form
        verb={asked.verb}
        submit={submit}
        beside={
          <button type="button" onClick={close}>
            Cancel
          </button>
        }
      >
        {asked.body}
      </Form>
    </dialog>
  );
}
