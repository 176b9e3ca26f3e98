import { toBase64 } from "../format";
import { connect, isOnline } from "./socket";
import { Store } from "./store";

export const roles = ["viewer", "operator", "engineer", "admin"] as const;
export type Role = (typeof roles)[number];

export interface User {
  name: string;
  role: Role;
  /** The gateway takes no further page from them. */
  lacksSeat?: boolean;
}

/** Null if nobody is signed in, and undefined until that is known. */
export const user = new Store<User | null | undefined>(undefined);

let retryNow = () => {};

/** What a description names. For nobody it takes an admin. */
export const roleOf = (name: string | undefined): Role =>
  roles.find((role) => name === `ROLE_${role.toUpperCase()}`) ?? "admin";

export const higherOf = (one: Role, other: Role): Role =>
  roles.indexOf(one) > roles.indexOf(other) ? one : other;

/** Only to save a vain attempt. The gateway decides. */
export const may = (role: Role): boolean =>
  !!user.value && higherOf(role, user.value.role) === user.value.role;

export async function stayConnected(): Promise<never> {
  window.addEventListener("online", () => retryNow());
  let delay = 0;
  isOnline.listen(() => (delay = 0));
  for (;;) {
    try {
      const response = await fetch("/session", { signal: AbortSignal.timeout(15_000) });
      const session = (await response.json()) as User | { name: undefined };
      user.set(session.name === undefined ? null : session);
      if (user.value) await connect();
    } catch {
      // The page shows that it is offline, and this tries again.
    }
    delay = Math.min(2 * delay + 250, 5000);
    await new Promise<void>((resolve) => {
      retryNow = resolve;
      if (user.value !== null) setTimeout(resolve, delay);
    });
  }
}

async function post(path: string, options: RequestInit): Promise<void> {
  const response = await fetch(path, { method: "POST", ...options }).catch(() => {
    throw new Error("the gateway cannot be reached");
  });
  if (!response.ok) throw new Error((await response.text()).trim());
  retryNow();
}

const basic = (name: string, password: string) => ({
  Authorization: `Basic ${toBase64(`${name}:${password}`)}`,
});

export const signIn = (name: string, password: string): Promise<void> =>
  post("/sign-in", { headers: basic(name, password) });

export const followLink = (code: string): Promise<void> => post("/link", { body: code });

// Loading anew leaves nothing of the plant in the page's memory.
export const signOut = (): Promise<void> => post("/sign-out", {}).then(() => location.reload());

export const changePassword = (old: string, password: string): Promise<void> =>
  post("/password", { headers: basic(user.value?.name ?? "", old), body: password }).then(() =>
    location.reload(),
  );
