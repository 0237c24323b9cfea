// The scripts make each change atomic, so a result counts once however often its chunk is run. Unless one says
// otherwise, its KEYS are the job, its results, the open jobs and the claims. `redis-records.ts` has the layout.
//
// A full Redis refuses only a script's first write, and only one that can take memory. So those that end a job begin
// with a removal.

const NOW = `
local function now()
  local time = redis.call('TIME')
  return time[1] * 1000 + math.floor(time[2] / 1000)
end
`;

const JOB = `${NOW}
local state, ttl, pending, claim = unpack(redis.call('HMGET', KEYS[1], 'state', 'ttl', 'pending', 'claim'))
local isOpen = state == 'queued' or state == 'running'
local function eachKey(command, ...)
  redis.call(command, KEYS[1], ...)
  redis.call(command, KEYS[2], ...)
end
local function releaseClaim()
  if claim and redis.call('HGET', KEYS[4], claim) == KEYS[1] then redis.call('HDEL', KEYS[4], claim) end
end
local function finish(last)
  redis.call('ZREM', KEYS[3], KEYS[1])
  redis.call('HDEL', KEYS[1], 'ranges')
  redis.call('HSET', KEYS[1], 'state', last, 'ended', now())
  if not pending then eachKey('PEXPIRE', ttl) end
end
`;

/** ARGV[1]: when it expires unless it is confirmed. Then its fields. */
export const CREATE = `${NOW}
local created = now()
redis.call('HSET', KEYS[1], 'created', created, 'pending', 1, unpack(ARGV, 2))
redis.call('PEXPIRE', KEYS[1], ARGV[1])
return created`;

// The claims never expire, since Redis may evict what does. Each new one clears away a few whose jobs are gone.
const SWEEP = `
local function sweep()
  local cursor, found = unpack(redis.call('HSCAN', KEYS[4], redis.call('HGET', KEYS[4], 'cursor') or 0, 'COUNT', 20))
  for i = 1, #found, 2 do
    if redis.call('EXISTS', found[i + 1]) == 0 then redis.call('HDEL', KEYS[4], found[i]) end
  end
  if cursor ~= '0' then redis.call('HSET', KEYS[4], 'cursor', cursor) else redis.call('HDEL', KEYS[4], 'cursor') end
end
`;

/** ARGV, if any: a claim and the body's digest. Gives the key of the job that stands, which is another if that came first. */
export const CONFIRM = `${JOB}${SWEEP}
if not state then return false end
local first = ARGV[1] and redis.call('HGET', KEYS[4], ARGV[1])
if first and redis.call('EXISTS', first) == 1 then return first end
redis.call('HDEL', KEYS[1], 'pending')
pending = false
if ARGV[1] then
  sweep()
  redis.call('HSET', KEYS[4], ARGV[1], KEYS[1])
  redis.call('HSET', KEYS[1], 'claim', ARGV[1], 'digest', ARGV[2])
end
if not isOpen then eachKey('PEXPIRE', ttl)
elseif redis.call('HGET', KEYS[1], 'total') == '0' then finish('completed')
else
  eachKey('PERSIST')
  redis.call('ZADD', KEYS[3], 'NX', now(), KEYS[1])
end
return KEYS[1]`;

/** The ids in BullMQ's lists. `queuePrefix` is the common prefix of the queue's keys. */
const LISTED_CHUNKS = `
local function getListedChunkIds(queuePrefix)
  local ids = {}
  for _, list in ipairs({'wait', 'active', 'paused'}) do
    for _, id in ipairs(redis.call('LRANGE', queuePrefix .. list, 0, -1)) do ids[id] = true end
  end
  return ids
end
`;

// A chunk can still produce results if a worker holds its lock, or if its data exists and its id is in one of the
// queue's states. BullMQ moves a chunk between states atomically, and removes it only after its results are stored.
// So in a healthy job, each request has a result or belongs to such a chunk.
const SOLVABLE_REQUESTS = `${LISTED_CHUNKS}
local function countSolvableRequests(queuePrefix, ranges)
  local listedIds
  local function isQueued(id)
    if redis.call('ZSCORE', queuePrefix .. 'prioritized', id) then return true end
    if redis.call('ZSCORE', queuePrefix .. 'delayed', id) then return true end
    listedIds = listedIds or getListedChunkIds(queuePrefix)
    return listedIds[id]
  end
  local solvableCount = 0
  for _, range in ipairs(cjson.decode(ranges)) do
    local id, firstIndex, requestCount = unpack(range)
    local key = queuePrefix .. id
    local isLocked = redis.call('EXISTS', key .. ':lock') == 1
    if isLocked or (redis.call('HEXISTS', key, 'data') == 1 and isQueued(id)) then
      solvableCount = solvableCount + requestCount
      if isLocked or redis.call('HEXISTS', key, 'processedOn') == 1 then
        for index = firstIndex, firstIndex + requestCount - 1 do
          solvableCount = solvableCount - redis.call('HEXISTS', KEYS[2], index)
        end
      end
    end
  end
  return solvableCount
end
`;

/**
 * ARGV: the highest known format, the queue's key prefix, "1" to verify the chunks, and the fields to return.
 * Returns a `Finding` followed by those fields, or nil if the job does not exist.
 *
 * A job with evicted chunks or results is marked `lost`, which also ends it, deletes its remaining results and releases
 * its Idempotency-Key. A job that is still being stored is skipped: it is `pending`, or in format 1 open with an expiry.
 */
export const READ = `${JOB}${SOLVABLE_REQUESTS}
if not state then return false end
local function inspectJob()
  local format, lost, total, done = unpack(redis.call('HMGET', KEYS[1], 'format', 'lost', 'total', 'done'))
  if (tonumber(format) or math.huge) > tonumber(ARGV[1]) or lost or pending then return 'none' end
  if isOpen and redis.call('PTTL', KEYS[1]) >= 0 then return 'none' end
  if redis.call('HLEN', KEYS[2]) < tonumber(done) then return 'results-evicted' end
  if not isOpen or ARGV[3] ~= '1' then return 'none' end
  local ranges = redis.call('HGET', KEYS[1], 'ranges')
  if not ranges then return 'ranges-missing' end
  return done + countSolvableRequests(ARGV[2], ranges) < tonumber(total) and 'chunks-evicted' or 'none'
end
local finding = inspectJob()
if finding == 'results-evicted' or finding == 'chunks-evicted' then
  redis.call('DEL', KEYS[2])
  redis.call('HSET', KEYS[1], 'lost', 1)
  releaseClaim()
  if isOpen then finish('cancelled') end
end
return {finding, unpack(redis.call('HMGET', KEYS[1], unpack(ARGV, 4)))}`;

/** ARGV[1]: the job's `ranges`. The HDEL comes first so that the script also runs when Redis is full. */
export const SAVE_RANGES = `${JOB}
if not isOpen then return end
redis.call('HDEL', KEYS[1], 'ranges')
redis.call('HSET', KEYS[1], 'ranges', ARGV[1])`;

/** No KEYS. ARGV[1]: the queue's key prefix. Returns the ids that BullMQ generated, of the chunks in any state. */
export const LIST_NUMERIC_CHUNK_IDS = `${LISTED_CHUNKS}
local ids, numericIds = getListedChunkIds(ARGV[1]), {}
for _, set in ipairs({'prioritized', 'delayed'}) do
  for _, id in ipairs(redis.call('ZRANGE', ARGV[1] .. set, 0, -1)) do ids[id] = true end
end
for id in pairs(ids) do
  if string.match(id, '^%d+$') then table.insert(numericIds, id) end
end
return numericIds`;

/** No KEYS. ARGV: the cursor, pattern and count of a SCAN. Returns the next cursor, and the matches without an expiry. */
export const SCAN_PERSISTENT_KEYS = `
local cursor, keys = unpack(redis.call('SCAN', ARGV[1], 'MATCH', ARGV[2], 'COUNT', ARGV[3]))
local persistentKeys = {}
for _, key in ipairs(keys) do
  if redis.call('PTTL', key) == -1 then table.insert(persistentKeys, key) end
end
return {cursor, persistentKeys}`;

export const CANCEL = `${JOB}
if not isOpen then return 0 end
finish('cancelled')
return 1`;

/** With any ARGV, a job that has a claim stays. */
export const REMOVE = `${JOB}
if claim and ARGV[1] then return 0 end
redis.call('ZREM', KEYS[3], KEYS[1])
eachKey('DEL')
releaseClaim()
return 1`;

/** ARGV[1]: the limit on bytes. ARGV[2]: the problem for a result past it. Then index, kind and body for each result. */
export const RECORD = `${JOB}
if not isOpen then return false end
local total, done, failed, bytes = unpack(redis.call('HMGET', KEYS[1], 'total', 'done', 'failed', 'bytes'))
for i = 3, #ARGV, 3 do
  local kind, body = ARGV[i + 1], ARGV[i + 2]
  if bytes + #body > tonumber(ARGV[1]) then kind, body = 'e', ARGV[2] end
  if redis.call('HSETNX', KEYS[2], ARGV[i], kind .. body) == 1 then
    done, bytes = done + 1, bytes + #body
    if kind == 'e' then failed = failed + 1 end
  end
end
redis.call('HSET', KEYS[1], 'state', 'running', 'done', done, 'failed', failed, 'bytes', bytes)
if pending then redis.call('PEXPIRE', KEYS[2], redis.call('PTTL', KEYS[1]))
else redis.call('ZADD', KEYS[3], 'NX', now(), KEYS[1]) end
if tonumber(done) == tonumber(total) then finish('completed') end
return {tonumber(total), tonumber(done), tonumber(failed)}`;

/** ARGV: the first index, and how many. The lengths follow the number of results that are counted but not there. */
export const LENGTHS = `
local done = redis.call('HGET', KEYS[1], 'done')
if not done then return false end
local lengths = {done - redis.call('HLEN', KEYS[2])}
for i = 1, ARGV[2] do lengths[i + 1] = redis.call('HSTRLEN', KEYS[2], ARGV[1] + i - 1) end
return lengths`;

/** ARGV: the index, and the first and last byte, counted from 1. */
export const SLICE = `
local value = redis.call('HGET', KEYS[2], ARGV[1])
return value and string.sub(value, ARGV[2], ARGV[3])`;

/** KEYS[1]: the open jobs. A worker of release 1.0.0 ends a job without taking it out. */
export const BACKLOG = `${NOW}
local open, jobs, requests, age = redis.call('ZRANGE', KEYS[1], 0, -1, 'WITHSCORES'), 0, 0, 0
for i = 1, #open, 2 do
  local state, total, done = unpack(redis.call('HMGET', open[i], 'state', 'total', 'done'))
  if state == 'queued' or state == 'running' then
    if jobs == 0 then age = now() - open[i + 1] end
    jobs, requests = jobs + 1, requests + total - done
  else
    redis.call('ZREM', KEYS[1], open[i])
  end
end
return {jobs, requests, age}`;
