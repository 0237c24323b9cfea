// The upgrade steps of 2.0.0, applied to the input of a recorded invocation.

const TIMING_PROBLEM = /rtc|system|placement/i;

/** Removes `details`, adds the `defaults` that `options` lacks, and requests a placement's headroom with `margins`. */
function upgradeOptions(problem, { details, ...options }, defaults) {
  return { ...defaults, ...options, ...(details && /placement/i.test(problem) && { margins: true }) };
}

export function upgradeCall({ solve, request }, defaults) {
  return { solve, request: TIMING_PROBLEM.test(solve) ? upgradeOptions(solve, request, defaults) : request };
}

export function upgradeRead(read, defaults) {
  return read.options ? { ...read, options: upgradeOptions(read.solve, read.options, defaults) } : read;
}

export function upgradePost(post, defaults) {
  const [route, query] = post.path.split("?");
  if (!TIMING_PROBLEM.test(route)) return post;
  if (route.endsWith("/batch")) {
    const { requests } = typeof post.body === "string" ? JSON.parse(post.body) : post.body;
    return { ...post, body: { requests: requests.map((request) => upgradeOptions(route, request, defaults)) } };
  }
  const options = upgradeOptions(route, Object.fromEntries(new URLSearchParams(query)), defaults);
  return { ...post, path: `${route}?${new URLSearchParams(options)}` };
}

export function upgradeCommand({ args }, defaults) {
  if (!TIMING_PROBLEM.test(args[0])) return { args };
  const upgradedArgs = args.filter((arg) => arg !== "--details");
  if (args[0] === "placement" && args.includes("--details")) upgradedArgs.push("--margins");
  if (defaults.strict === false && !args.includes("--strict")) upgradedArgs.push("--no-strict");
  return { args: upgradedArgs };
}
