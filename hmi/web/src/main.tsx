import { render } from "preact";
import { App } from "./app";
import { messageOf } from "./format";
import { watchForNews } from "./link/query";
import { followLink, stayConnected } from "./link/session";
import { notify } from "./parts/notice";
import { replace, route } from "./route";

async function takeLink(): Promise<boolean> {
  const [page, code] = route.value.path;
  if (page !== "link") return false;
  replace("#/");
  try {
    await followLink(code ?? "");
    return true;
  } catch (error) {
    notify(messageOf(error));
    return false;
  }
}

render(<App />, document.body);
watchForNews();
void takeLink().then(stayConnected);
window.addEventListener(
  "hashchange",
  () => void takeLink().then((taken) => taken && location.reload()),
);
