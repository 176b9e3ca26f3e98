import type { ComponentChildren, JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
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
  /** For one that acts without asking: it pauses when this changes, so that it is read first. */
  target?: string;
  class?: string;
  children: ComponentChildren;
}

/** A button that acts on the gateway. One that cannot is dimmed, and says why when it is pressed. */
export function Action({ needs, onClick, label, target, children, ...rest }: Props): JSX.Element {
  const [isWorking, setWorking] = useState(false);
  const [settled, setSettled] = useState<string>();
  useEffect(() => {
    const timer = setTimeout(() => setSettled(target), 800);
    return () => clearTimeout(timer);
  }, [target]);
  const isBusy = isWorking || settled !== target;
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
    setWorking(true);
    try {
      await onClick();
      announce();
    } catch (error) {
      notify(messageOf(error));
    }
    setWorking(false);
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
