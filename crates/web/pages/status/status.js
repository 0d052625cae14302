// Draws /status, once a second.

import { element, updateChildren } from "./dom.js";

/**
 * @typedef {Record<"total" | "done" | "running" | "ready" | "waiting" | "failed", number>} Counts
 * @typedef {{name: string, tasks: Counts}} Phase
 * @typedef {{degree: number, done: boolean, primes: number, terms: number | null}} Degree
 * @typedef {{id: number, name: string, job: {method: string, form: string, quantity: string, problem?: string} | null,
 *   key: string, priority: number, submitted_by: string, submitted_at: string, waiting: string | null,
 *   state: string, error: string | null, blocked: string | null, tasks: Counts, progress: number,
 *   tasks_per_second: number, seconds_left: number | null, seconds: number, terms: number,
 *   phases: Phase[], primes: {prime: string, phases: Phase[]}[], degrees: Degree[]}} Job
 * @typedef {{name: string, state: string, set_aside: string | null, version: string, kernel: string,
 *   threads: number, memory: number, job_id: number | null, phase: string | null,
 *   progress: number, tasks: number, direct: boolean, relayed: string | null, kept_bytes: number}} Worker
 * @typedef {{at: string, job_id: number | null, task_id: number | null, worker: string | null,
 *   message: string}} Incident
 * @typedef {{jobs: Job[], workers: Worker[], errors: Incident[], problem: string | null,
 *   storage_reserved: number, storage_budget: number | null}} Status
 */

const INTERVAL_MS = 1000;
const TIMEOUT_MS = 15000;
/** An answer that takes longer makes the page say that it is out of date. */
const LATE_MS = 4000;
/** More workers than this are drawn as tiles, and more degrees than this have every tenth numbered. */
const MAX_CARDS = 12;
const MAX_NUMBERED = 48;
const STATES = /** @type {const} */ (["done", "running", "failed", "ready", "waiting"]);

/** @type {(count: number, noun: string) => string} */
const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

/** @type {(facts: (string | false)[]) => string} */
const listed = (facts) => facts.filter(Boolean).join(" · ");

/** @type {(state: string) => HTMLElement} */
const badge = (state) => element("span", { class: `state ${state.replace(" ", "-")}` }, state);

/** @type {(seconds: number) => string} */
function duration(seconds) {
  if (seconds < 90) return `${seconds.toFixed(seconds < 10 ? 1 : 0)} s`;
  if (seconds < 5400) return `${(seconds / 60).toFixed(0)} min`;
  if (seconds < 172800) return `${(seconds / 3600).toFixed(1)} h`;
  return `${(seconds / 86400).toFixed(1)} days`;
}

/** @type {(bytes: number) => string} */
function size(bytes) {
  if (bytes < 2 ** 30) return `${(bytes / 2 ** 20).toFixed(0)} MiB`;
  if (bytes < 2 ** 40) return `${(bytes / 2 ** 30).toFixed(1)} GiB`;
  return `${(bytes / 2 ** 40).toFixed(1)} TiB`;
}

/** @type {(shares: Partial<Counts>, label: string) => HTMLElement} */
function bar(shares, label) {
  const parts = STATES.map((state) =>
    element("span", { class: state, style: `flex-grow: ${100 * (shares[state] ?? 0)}` }),
  );
  return element("div", { class: "bar", role: "img", "aria-label": label, title: label }, ...parts);
}

/** @type {(counts: Counts) => HTMLElement} */
const taskBar = (counts) =>
  bar(counts, listed(STATES.map((state) => counts[state] > 0 && `${counts[state]} ${state}`)));

/** A row for each prime and a column for each phase. @type {(job: Job) => HTMLElement} */
function phaseGrid(job) {
  const headings = job.phases.map(({ name, tasks }) =>
    element("span", {}, `${name} ${tasks.done}/${tasks.total}`),
  );
  const rows = job.primes.flatMap((prime, index) => [
    element("span", { class: "quiet", title: prime.prime }, `prime ${index + 1}`),
    ...job.phases.map(({ name }) => {
      const phase = prime.phases.find((each) => each.name === name);
      return phase ? taskBar(phase.tasks) : element("span", {});
    }),
  ]);
  const style = `grid-template-columns: max-content repeat(${job.phases.length}, 1fr)`;
  return element("div", { class: "phases", style }, element("span", {}), ...headings, ...rows);
}

/** What is stored as one term. @type {(job: Job) => string} */
const unit = (job) => (job.job?.form === "sides" ? "orbit" : "term");

/** @type {(job: Job) => string} */
const variable = (job) => (job.job?.quantity === "area" ? "x" : "y");

/** A column for each degree, as tall as it has terms. @type {(job: Job) => HTMLElement} */
function degreeChart(job) {
  const most = Math.max(1, ...job.degrees.map(({ terms }) => terms ?? 0));
  const isWide = job.degrees.length > MAX_NUMBERED;
  const columns = job.degrees.map(({ degree, done, primes, terms }) => {
    const number = isWide && degree % 10 !== 0 ? "\u00a0" : `${degree}`;
    const column = element("span", {
      class: done ? "done" : primes > 0 ? "ready" : "waiting",
      style: `height: ${6 + (44 * (terms ?? 0)) / most}px`,
    });
    const title = `${variable(job)}^${degree}: ${listed([done && counted(terms ?? 0, unit(job)), counted(primes, "prime")])}`;
    return done
      ? element(
          "a",
          {
            title,
            "data-key": `${degree}`,
            href: `jobs/${job.id}/formula.tar?part_version=2&degree=${degree}`,
          },
          column,
          number,
        )
      : element("span", { title, "data-key": `${degree}` }, column, number);
  });
  return element("div", { class: isWide ? "degrees wide" : "degrees" }, ...columns);
}

/** Whether only its lifts are left. @type {(job: Job) => boolean} */
const isOnlyLifting = ({ state, phases }) =>
  state === "running" &&
  phases.every(({ name, tasks }) => name === "lift" || tasks.done === tasks.total);

/** What can be done about it, from a terminal. @type {(job: Job) => HTMLElement | false} */
function advice({ id, job, state }) {
  const [purpose, command] = !job
    ? ["To delete it", "remove"]
    : state === "failed"
      ? ["To resume it", "retry"]
      : state === "paused"
        ? ["To let it go on", "resume"]
        : ["To stop it", "cancel"];
  return (
    !["done", "cancelled"].includes(state) &&
    element(
      "p",
      { class: "quiet", "data-key": "advice" },
      `${purpose}: `,
      element("code", {}, `circum ${command} ${id}`),
    )
  );
}

/** @type {(job: Job) => HTMLElement} */
function jobCard(job) {
  const isDone = job.state === "done";
  const finished = job.degrees.filter(({ done }) => done).length;
  const facts = listed([
    `${Math.floor(100 * job.progress + 1e-6)}%`,
    `${job.tasks.done.toLocaleString("en")} of ${counted(job.tasks.total, "task")}`,
    job.tasks_per_second > 0 && `${job.tasks_per_second.toPrecision(3)} tasks a second`,
    job.seconds_left !== null && `${duration(job.seconds_left)} left`,
    !isDone && finished > 0 && `${finished} of ${counted(job.degrees.length, "coefficient")}`,
    isDone && `${counted(job.terms, unit(job))} in ${duration(job.seconds)}`,
  ]);
  const details = [
    `job ${job.id}`,
    job.job?.method ?? "",
    job.priority !== 0 && `priority ${job.priority}`,
    job.key,
  ];
  const by = job.submitted_by && ` by ${job.submitted_by}`;
  const submission = `Submitted${by} on ${new Date(job.submitted_at).toLocaleString()}`;
  return element(
    "article",
    { class: "card", "data-key": `${job.id}` },
    element(
      "div",
      { class: "title" },
      element("h3", {}, job.name),
      badge(job.state),
      element("span", { class: "quiet" }, listed(details)),
      isDone &&
        element(
          "a",
          { class: "download", href: `jobs/${job.id}/formula.tar?part_version=2` },
          "Download",
        ),
    ),
    element("p", {}, facts),
    bar({ done: job.progress, waiting: 1 - job.progress }, facts),
    job.error && element("p", { class: "problem" }, job.error),
    job.blocked && element("p", { class: "warning" }, job.blocked),
    !job.blocked && job.state !== "paused" && job.waiting && element("p", {}, job.waiting),
    isOnlyLifting(job) &&
      element("p", {}, "All its residues are in, and are being lifted and checked."),
    ...(job.job ? [element("h4", {}, "Tasks by prime and phase"), phaseGrid(job)] : []),
    // Only a polygon's formula comes power by power.
    ...(job.job && !job.job.problem
      ? [
          element(
            "h4",
            {},
            `Terms by power of ${variable(job)}. A finished one can be downloaded.`,
          ),
          degreeChart(job),
        ]
      : []),
    element("p", { class: "quiet", "data-key": "submission" }, submission),
    advice(job),
  );
}

/** @type {(worker: Worker) => string} */
const activity = ({ job_id, phase, tasks }) =>
  `job ${job_id}: ${phase}${tasks > 1 ? `, and ${tasks - 1} more` : ""}`;

/** @type {(worker: Worker) => HTMLElement} */
function workerCard(worker) {
  const facts = [
    counted(worker.threads, "thread"),
    size(worker.memory),
    worker.kernel,
    worker.version,
    worker.direct && "direct",
    worker.kept_bytes > 0 && `keeps ${size(worker.kept_bytes)}`,
  ];
  const task = activity(worker);
  return element(
    "article",
    { class: "card" },
    element("div", { class: "title" }, element("h3", {}, worker.name), badge(worker.state)),
    element("p", { class: "quiet" }, listed(facts)),
    worker.phase && element("p", {}, task),
    worker.progress > 0 && bar({ running: worker.progress, waiting: 1 - worker.progress }, task),
    worker.relayed &&
      element("p", { class: "warning" }, `Goes through the coordinator: ${worker.relayed}`),
    worker.set_aside && element("p", { class: "problem" }, worker.set_aside),
  );
}

/** A square for each, which names it when pointed at. @type {(workers: Worker[]) => HTMLElement} */
function workerTiles(workers) {
  const tiles = workers.map((worker) => {
    const title = listed([worker.name, worker.phase ? activity(worker) : worker.state]);
    return element("span", { class: worker.state === "busy" ? "running" : "waiting", title });
  });
  return element("div", { class: "tiles", "aria-hidden": "true" }, ...tiles);
}

/** @type {(workers: Worker[]) => HTMLElement} */
function workerSummary(workers) {
  /** @type {(figure: "threads" | "memory" | "tasks") => number} */
  const sum = (figure) => workers.reduce((total, worker) => total + worker[figure], 0);
  const relayed = workers.filter((worker) => worker.relayed).length;
  const facts = [
    counted(workers.length, "worker"),
    `${workers.filter(({ state }) => state === "busy").length} busy`,
    `${counted(sum("tasks"), "task")} running`,
    counted(sum("threads"), "thread"),
    size(sum("memory")),
    relayed > 0 && `${relayed} going through the coordinator`,
  ];
  return element("p", {}, listed(facts));
}

/** Those that have gone are only counted. @type {(workers: Worker[]) => HTMLElement[]} */
function workerCards(workers) {
  /** @type {(...states: string[]) => Worker[]} */
  const inState = (...states) => workers.filter(({ state }) => states.includes(state));
  const [live, silent] = [inState("idle", "busy"), inState("silent").length];
  const note = `${counted(silent, "worker")} fell silent in the last hour.`;
  const none = "No worker is running, so no job can go on. Start one with: circum worker";
  return [
    ...(live.length === 0 && workers.length > 0 ? [element("p", { class: "warning" }, none)] : []),
    ...(live.length > MAX_CARDS ? [workerSummary(live), workerTiles(live)] : live.map(workerCard)),
    ...inState("set aside").map(workerCard),
    ...(silent > 0 ? [element("p", { class: "quiet" }, note)] : []),
  ];
}

/** @type {(status: Status) => string} */
function storageNote({ storage_reserved: reserved, storage_budget: budget }) {
  if (budget === null) return reserved > 0 ? `Blocks have reserved ${size(reserved)}.` : "";
  return `Blocks have reserved ${size(reserved)} of a budget of ${size(budget)}.`;
}

/** @type {(errors: Incident[]) => HTMLElement} */
function errorTable(errors) {
  const rows = errors.map(({ at, job_id, task_id, worker, message }) => {
    const subject = listed([
      job_id !== null && `job ${job_id}`,
      task_id !== null && `task ${task_id}`,
      worker ?? "",
    ]);
    const cells = [new Date(at).toLocaleString(), subject, message];
    return element("tr", {}, ...cells.map((text) => element("td", {}, text)));
  });
  return element("table", {}, ...rows);
}

/** @type {(id: string, nodes: HTMLElement[], otherwise: string) => void} */
function show(id, nodes, otherwise) {
  const container = /** @type {HTMLElement} */ (document.getElementById(id));
  updateChildren(
    container,
    nodes.length > 0 ? nodes : [element("p", { class: "quiet" }, otherwise)],
  );
}

/** @type {(state: "live" | "ailing" | "stale", message: string) => void} */
function showConnection(state, message) {
  document.body.className = state;
  updateChildren(/** @type {HTMLElement} */ (document.getElementById("connection")), [
    new Text(message),
  ]);
}

/** @returns {Promise<void>} */
async function refresh() {
  const fallBehind = (/** @type {unknown} */ cause) =>
    showConnection("stale", `Out of date, still trying: ${cause}`);
  const late = setTimeout(fallBehind, LATE_MS, "the coordinator has not answered");
  try {
    // Built from the origin, since fetch refuses an address that has a password in it.
    const address = new URL("status", location.origin + location.pathname);
    const response = await fetch(address, { signal: AbortSignal.timeout(TIMEOUT_MS) });
    if (!response.ok) throw new Error(await response.text());
    /** @type {Status} */
    const status = await response.json();
    const { jobs, workers, errors, problem } = status;
    show("storage", [], storageNote(status));
    show("jobs", jobs.toReversed().map(jobCard), "None yet. Start one with: circum submit 8");
    show("workers", workerCards(workers), "None. Start one with: circum worker");
    show("errors", errors.length > 0 ? [errorTable(errors)] : [], "None.");
    showConnection(problem ? "ailing" : "live", problem ?? "Live");
  } catch (error) {
    fallBehind(error instanceof Error ? error.message : error);
  }
  clearTimeout(late);
  setTimeout(refresh, INTERVAL_MS);
}

await refresh();
