// Talking to the server. Addresses are relative to the page's own, which holds the token.

/** `problems` are objects with `text`, `key`, `file`, `row`, `column`, `sites` and `zones`. */
export class Refusal extends Error {
  constructor(problems, status) {
    super(problems.map(({ text }) => text).join("\n"));
    Object.assign(this, { problems, status });
  }
}

const GONE =
  "The application does not answer. Start it again in the terminal, and open the address it prints.";
const refusal = (text, status) => new Refusal([{ text, key: [], sites: [], zones: [] }], status);

function answerOf(status, text) {
  if (status === 200) return JSON.parse(text);
  if (text.startsWith('{"problems"')) throw new Refusal(JSON.parse(text).problems, status);
  throw refusal(
    status === 403 ? text : `The application failed (${status}). The terminal has details.`,
    status,
  );
}

async function request(address, options) {
  const heard = async (response) => [response.status, await response.text()];
  const gone = () => Promise.reject(refusal(GONE, 0));
  return answerOf(...(await fetch(address, options).then(heard).catch(gone)));
}

export const get = (path, query = {}) => request(`${path}?${new URLSearchParams(query)}`);

export const post = (path, body = {}) => request(path, { method: "POST", body: JSON.stringify(body) });

const schemas = new Map();

/** That of "settings", "sites", "zones" or "places". */
export function schema(kind) {
  if (!schemas.has(kind)) schemas.set(kind, get("api/schema", { kind }));
  return schemas.get(kind);
}

/**
 * Resolves to a job's answer, or to null if it was cancelled. `onProgress` hears the job, with its `status`,
 * `label` and `share`.
 */
export async function follow(started, onProgress = () => {}) {
  let job = await started;
  while (job.status === "waiting" || job.status === "running") {
    onProgress(job);
    job = await get(`api/jobs/${job.id}`, { seen: job.revision });
  }
  if (job.status === "failed") throw new Refusal(job.problems, 400);
  return job.status === "done" ? job.answer : null;
}

/** `how` is "stop", which keeps what was found, "cancel", or "kill" for a job that does not listen. */
export const endJob = (job, how) => post(`api/jobs/${job.id}/${how}`);

/** Resolves to the files' names in the folder. Give those that belong together, such as a Shapefile's, at once. */
export async function upload(files, onProgress = () => {}) {
  const distinct = [...new Map([...files].map((file) => [file.name, file])).values()];
  const { names } = await post("api/uploads", { sizes: distinct.map(({ name, size }) => [name, size]) });
  const total = distinct.reduce((sum, { size }) => sum + size, 0) || 1;
  let sent = 0;
  for (const [place, file] of distinct.entries()) {
    await send(names[place], file, (bytes) => onProgress((sent + bytes) / total));
    sent += file.size;
  }
  return names;
}

/** `fetch` cannot tell how much it has sent. */
async function send(name, file, onBytes) {
  const call = new XMLHttpRequest();
  await new Promise((resolve, reject) => {
    call.open("PUT", `api/file?${new URLSearchParams({ name })}`);
    call.upload.onprogress = ({ loaded }) => onBytes(loaded);
    call.onload = resolve;
    call.onerror = () =>
      reject(refusal(`${file.name} could not be read or sent. Bring in files, not folders.`, 0));
    call.send(file);
  });
  answerOf(call.status, call.responseText);
}
