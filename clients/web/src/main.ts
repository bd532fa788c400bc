// Keeps the page in step with its source.
import { byId, element, fill, setText } from "./dom";
import { EstimateView } from "./estimate_view";
import type { Estimate, Listing } from "./messages";
import { findSource, type Overview, Refusal } from "./source";
import { TargetList } from "./target_list";
import { Timeline } from "./timeline";

const POLL_MS = 500;
const CACHED_REVISIONS = 48;

/** What has been read of the selected target. */
interface Selection {
  name: string;
  registered?: number;
  history: Estimate[];
  estimates: Map<number, Estimate>;
  /** The daemon may have another store now, with other revisions under these numbers. */
  stale?: boolean;
}

const source = findSource();
const targetList = new TargetList();
const view = new EstimateView();
const draw = coalesced(drawCurrent);
const refresh = coalesced(readStatus);
const timeline = new Timeline(() => draw().catch(report));
let selection: Selection | undefined;
let uptime = 0;
let lastAnswer: Date | undefined;

/** Runs one call at a time. Calls that come meanwhile share a single later run. */
function coalesced(task: () => Promise<void>): () => Promise<void> {
  let running = Promise.resolve();
  let waiting: Promise<void> | undefined;
  const start = () => {
    waiting = undefined;
    return (running = task());
  };
  return () => (waiting ??= running.then(start, start));
}

async function drawCurrent(): Promise<void> {
  const [wanted, revision] = [selection, timeline.current?.revision];
  if (!wanted || revision === undefined) return;
  const { estimates } = wanted;
  const estimate = estimates.get(revision) ?? (await source.estimate(wanted.name, revision));
  estimates.set(revision, estimate);
  if (estimates.size > CACHED_REVISIONS) estimates.delete([...estimates.keys()][0]);
  if (wanted !== selection) return;
  showNotice();
  view.show(estimate, wanted.history);
}

function showNotice(heading = "", text = "", command = ""): void {
  const notice = byId("notice");
  notice.hidden = !heading;
  if (notice.textContent === heading + text + command) return;
  const parts = [element("h2", "", heading), element("p", "", text)];
  fill(notice, ...parts, command !== "" && element("code", "", command));
}

function setConnection(state: "live" | "saved" | "gone", alerts: string[]): void {
  document.body.dataset.connection = state;
  setText(byId("connection"), { live: "Live", saved: "Saved copy", gone: "Not connected" }[state]);
  setText(byId("alert"), alerts.join(" "));
}

function report(error: unknown): void {
  const offline = error instanceof TypeError && /fetch|load failed/i.test(error.message);
  if (source.live && (offline || error instanceof DOMException || error instanceof SyntaxError)) {
    if (selection) selection.stale = true;
    const since = lastAnswer ? ` This is what it said at ${lastAnswer.toLocaleTimeString()}.` : "";
    return setConnection("gone", [`The daemon does not answer.${since} The page keeps trying.`]);
  }
  if (!(error instanceof Refusal)) console.error(error);
  const reason = error instanceof Error ? error.message : String(error);
  setConnection(source.live ? "live" : "saved", [`This cannot be shown: ${reason}`]);
}

function select(status: Overview): Listing | undefined {
  const asked = new URLSearchParams(location.hash.slice(1)).get("target");
  const named = (name?: string | null) => status.targets.find((target) => target.name === name);
  const target = asked === null ? (named(selection?.name) ?? status.targets.at(0)) : named(asked);
  const restarted = status.uptime_s < uptime;
  const rewound = (target?.revision ?? 0) < (selection?.history.at(-1)?.revision ?? 0);
  uptime = status.uptime_s;
  if (selection && restarted) selection.stale = true;
  const registered = target?.registered_unix_s;
  if (target?.name !== selection?.name || registered !== selection?.registered || rewound) {
    selection = target && { name: target.name, registered, history: [], estimates: new Map() };
    timeline.setHistory([]);
    view.clear();
  }
  targetList.show(status.targets, target?.name);
  setText(byId("title"), target?.name ?? "");
  document.title = target ? `${target.name} · palemap` : "palemap";
  if (!target && asked !== null) {
    showNotice("No such target", `No target is named “${asked}”.`);
  } else if (!target) {
    const command = "palemap replay LOG --target FILE";
    showNotice("No targets yet", "The first will appear here when its exposures arrive.", command);
  }
  return target;
}

/** What is on the screen stays until the new history has come, so the reader keeps their place. */
async function updateHistory(selected: Selection, target: Listing): Promise<void> {
  const pruned = target.pruned_revisions ?? 0;
  const { stale, history } = selected;
  const kept = stale ? [] : history.filter(({ revision }) => revision > pruned);
  const known = kept.at(-1)?.revision;
  const behind = known === undefined || known < target.revision;
  if (!behind && kept.length === history.length) return;
  selected.history = behind ? [...kept, ...(await source.history(target.name, known ?? 0))] : kept;
  if (stale) Object.assign(selected, { stale: false, estimates: new Map() });
  timeline.setHistory(selected.history);
}

async function readStatus(): Promise<void> {
  const status = await source.status();
  lastAnswer = new Date();
  const target = select(status);
  setText(byId("version"), status.version);
  setConnection(source.live ? "live" : "saved", [
    ...(status.storage_error ? [`Exposures are being refused: ${status.storage_error}`] : []),
    ...(target?.solve_error ? [`The last solve failed: ${target.solve_error}`] : []),
  ]);
  if (!target || !selection) return;
  if (source.live && target.revision === 0) {
    return target.searching
      ? showNotice("Searching for the spin period", "The map comes once the period is found.")
      : showNotice("No estimate yet", "The first comes when a phase of the orbit is complete.");
  }
  if (selection.history.length === 0) showNotice("Loading…");
  await updateHistory(selection, target);
  await draw();
}

// Polling holds no connection open, so any number of tabs can watch; hidden ones ask for nothing.
async function poll(): Promise<void> {
  if (!document.hidden || !lastAnswer) await refresh().catch(report);
  if (source.live) setTimeout(() => void poll(), POLL_MS);
}

addEventListener("hashchange", () => void refresh().catch(report));
void poll();
