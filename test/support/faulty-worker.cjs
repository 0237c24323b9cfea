// The real worker, except for requests that name a fault.
const { Piscina } = require("piscina");
const { performTrip } = require("../../dist/pool/worker.cjs");

exports.performTrip = (assignment) => {
  const has = (word) => assignment.works.some(({ body }) => body.includes(word));
  if (has("dies")) process.exit(1);
  for (const kept = []; has("grows") && kept.length < 2000; ) kept.push(Buffer.alloc(2 ** 20, kept.length));
  const hangs = (has("overruns") || has("ignores")) && assignment.mode !== "expired";
  if (hangs && has("overruns")) Piscina.workerData.deadline[0] = 0;
  if (hangs) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
  return performTrip(assignment);
};
