import type { Estimate, HistoryReply, Listing, Status } from "./messages";

export type Overview = Pick<Status, "version" | "storage_error" | "uptime_s"> & {
  targets: Listing[];
};

/** Where the page's data come from. */
export interface Source {
  readonly live: boolean;
  status(): Promise<Overview>;
  /** The revisions after the given one, oldest first, without their maps and epochs. */
  history(target: string, afterRevision: number): Promise<Estimate[]>;
  estimate(target: string, revision: number): Promise<Estimate>;
}

/** The daemon answered, and said no. */
export class Refusal extends Error {}

async function get<T>(route: string, query: Record<string, string> = {}): Promise<T> {
  const response = await fetch(`api/v1/${route}?${new URLSearchParams(query)}`, {
    signal: AbortSignal.timeout(15000),
  });
  const body: unknown = await response.json();
  if (!response.ok) throw new Refusal((body as { message: string }).message);
  return body as T;
}

const daemon: Source = {
  live: true,
  status: () => get("status"),
  async history(target, afterRevision) {
    const all: Estimate[] = [];
    for (let more = true; more; ) {
      const after_revision = String(all.at(-1)?.revision ?? afterRevision);
      const page = await get<HistoryReply>("history", { target, after_revision });
      all.push(...page.estimates);
      more = page.more && page.estimates.length > 0;
    }
    return all;
  },
  estimate: (target, revision) => get("estimate", { target, revision: String(revision) }),
};

/** Reads a block that saved_page in page.cc wrote. */
async function unpack<T>(id: string): Promise<T> {
  const text = atob(document.getElementById(id)?.textContent ?? "");
  const bytes = new Uint8Array(text.length).map((_, i) => text.charCodeAt(i));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return (await new Response(stream).json()) as T;
}

function savedFile(): Source {
  const history = unpack<Estimate[]>("saved-history");
  return {
    live: false,
    async status() {
      const last = (await history).at(-1);
      if (!last) return { version: "", targets: [], storage_error: "", uptime_s: 0 };
      const days = (last.time ?? NaN) - (last.settings?.epoch ?? NaN);
      const orbits = days / (last.settings?.orbit?.period_days ?? NaN);
      const target = {
        name: last.target,
        exposures: String(last.exposures),
        orbits: Number.isFinite(orbits) ? orbits : undefined,
        revision: last.revision,
      };
      return { version: last.version, targets: [target], storage_error: "", uptime_s: 0 };
    },
    history: () => history,
    async estimate(_, revision) {
      return unpack(`saved-${(await history).findLastIndex((e) => e.revision === revision)}`);
    },
  };
}

export function findSource(): Source {
  return document.getElementById("saved-history") ? savedFile() : daemon;
}
