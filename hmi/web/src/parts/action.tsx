import type { ComponentChildren, JSX } from "preact";
import { useState } from "preact/hooks";
import { messageOf } from "../format";
import { announce } from "../link/query";
import { may, type Role, user } from "../link/session";
import { isOnline } from "../link/socket";
import { useStore } from "../link/store";
import { notify } from "./notice";

interface Props {
  needs: Role;
  onClick: () => unknown;
  /** For those who do not see the row that it stands in. */
  label?: string;
  class?: string;
  children: ComponentChildren;
}

/** A button that acts on the gateway. One that cannot is dimmed, and says why when it is pressed. */
export function Action({ needs, onClick, label, children, ...rest }: Props): JSX.Element {
  const [isBusy, setBusy] = useState(false);
  const online = useStore(isOnline);
  useStore(user);
  const obstacle = !may(needs)
    ? `This needs the role ${needs}.`
    : online
      ? ""
      : "There is no connection to the gateway.";
  const act = async () => {
    notify(obstacle);
    if (obstacle || isBusy) return;
    setBusy(true);
    try {
      await onClick();
      announce();
    } catch (error) {
      notify(messageOf(error));
    }
    setBusy(false);
  };
  return (
    <button
      type="button"
      aria-label={label}
      aria-disabled={!!obstacle || isBusy}
      onClick={() => void act()}
      {...rest}
    >
      {children}
    </button>
  );
}
