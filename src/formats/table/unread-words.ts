// The words that tell whether a column which is not read can change the answer. For phrases, see `hasPhrase`.

import { words } from "./vocabulary.ts";

/** Execution times that cannot exceed the wcet. */
export const EXECUTION_STATISTICS = words(
  "bcet acet best+execution best+exec avg+execution average+execution mean+execution avg+exec avg+wcet average+wcet mean+wcet",
  "min*+wcet min*+execution min*+exec min*+c",
);
/** These cannot make a task later. But for fillers and units, the header must have no words beside those of one phrase. */
export const HARMLESS = words(
  ...EXECUTION_STATISTICS,
  "offset initial+offset start+offset phase phasing arrival first+arrival start o φ",
  "utili* cpu+utili* u load cpu+load cpu+usage cpu+% response wcrt bcrt rt r slack laxity margin result* verdict schedulable",
  "deadline+miss* deadline+met deadline+type hyperperiod type kind stack* stack+size ram rom function file index idx no nr number",
  "owner author colo* preemptions schedule module component asil sil dal requirement+id req+id",
);
/** A header that has a word of `MEMORY` and no others than those of `MEMORY_SIZE` is a size, and no time. */
export const MEMORY = words("stack* usstack* ram rom heap memory");
export const MEMORY_SIZE = words(
  "size depth usage used free peak max high water mark watermark byte* word* b kb kib mb",
);
/** A column with one of these words in its header is harmless if it holds no numbers, or if notes are all that it names. */
export const NOTES = words("comment* note* remark* description desc purpose info kommentar* bemerkung* coment*");
export const ABOUT = words("on about for zu zum zur sur sobre");

/** These change the answer and are not modelled, so a header with all words of a phrase is refused unless every cell is blank or `neutral`. */
export const NOT_MODELLED: { what: string; phrases: string[]; neutral: 0 | 1; unless?: string[] }[] = [
  {
    what: "a self-suspension",
    neutral: 0,
    phrases: words("suspen* selfsuspen* sleep* io+time io+wait io+burst i+o"),
    unless: words("mode"),
  },
  {
    what: "a further delay",
    neutral: 0,
    phrases: words(
      "overhead* extra additional added crpd delay* delai verzogerung retardo atraso spin* penalty preempt*+cost migrat*+cost switch*+time",
      "switch*+cost interrupt+latency irq+latency isr+latency release+latency dispatch+latency wakeup+latency",
      "comm*+time comm*+cost transmission+time memory+time recovery retries reexecution*",
    ),
    unless: words("initial start first response margin data date observed measured end e2e"),
  },
  {
    what: "a further lock or section",
    neutral: 0,
    phrases: words("lock locks mutex* semaphore* critical+section* cs non+preempt* nonpreempt*"),
  },
  {
    what: "a speed other than 1",
    neutral: 1,
    phrases: words("speed* slowdown scal*+factor wcet+factor"),
    unless: words("baud bus link"),
  },
  { what: "a server", neutral: 0, phrases: words("server* reservation* replenish* supply"), unless: words("voltage") },
  {
    what: "several instances",
    neutral: 1,
    phrases: words("instance* copies replica* multiplicity quantity qty num*+tasks no+tasks task+count"),
    unless: words("id name"),
  },
  {
    what: 'a precedence between tasks, which /system reads from a column "after", or a shared lock, which goes in a column "lock"',
    neutral: 0,
    phrases: words("after pred predecessor* activated+by triggered+by preceden* depends dependenc*"),
    unless: words("slack"),
  },
];

/** A second wcet with one of these words is a limit that the kernel enforces, and no other estimate. */
export const BUDGET = words("budget* quota runtime capacity");

/** A column of times with one of these is read or refused, unless it holds results. */
export const HOLDING = words("mask* unmask* locked locking lockout* hold* held wait*");
export const RESULTS = words("waiting+time wait+time turnaround* count* overrun* miss* avg average mean total");
