// The words by which a cell names a scheduling model, or says what kind of task its row is.

import { words } from "./vocabulary.ts";

/** A column of labels, such as "type", whose cells may name a model. In one of policies they are sure to. */
export const LABEL_COLUMNS = words("type kind class mode schedul* sched preempt*");
export const POLICY_COLUMNS = words("policy scheduler scheduling sched protocol locking algorithm");

export const OTHER_POLICIES = words("queue* buffer* cache overflow drop retry");

export interface ModelInCell {
  pattern: RegExp;
  advice: string;
  /** The option that makes the request agree with the cell. */
  option?: string;
  /** What it speaks of. Without that, we do not model it. */
  means?: "scheduler" | "locking" | "non-preemptive" | "turns" | "unlocked";
  /** Of the option `scheduler` or `locking`. */
  value?: string;
  /** It counts in any column of labels, and not only in one of policies. */
  anywhere?: true;
}

const choose = (option: "scheduler" | "locking", value: string): Omit<ModelInCell, "pattern"> => ({
  means: option,
  option,
  value,
  advice: `set the option "${option}" to ${value}`,
});

export const MODELS_IN_CELLS: ModelInCell[] = [
  {
    pattern: /^(non|np)$|\bcoop\b|\b(non?|not)[ _-]?preempt|cooperative/i,
    means: "non-preemptive",
    advice: 'say so in a column "preemptive"',
    anywhere: true,
  },
  { pattern: /deferrable/i, advice: "give the server a jitter of its period less its budget", anywhere: true },
  { pattern: /\bedf\b|sched_deadline|earliest deadline/i, ...choose("scheduler", "edf"), anywhere: true },
  {
    pattern: /^(fifo|fcfs|first[ -](in|come).*)$/i,
    ...choose("scheduler", "fifo"),
    advice: 'write SCHED_FIFO if it means fixed priorities, as on Linux, or else set the option "scheduler" to fifo',
  },
  {
    pattern: /^(fpp?s?|spp|rms?|dms?|sched_(fifo|rr))$|(fixed|static)[ _-]?prio|(rate|deadline)[ _-]?monotonic/i,
    ...choose("scheduler", "fixed-priority"),
  },
  {
    pattern: /^rr$|round[ _-]?robin|time[ _-]?slic/i,
    means: "turns",
    advice: "taking turns is modelled only among tasks of equal priority, in a table with a priority column",
    anywhere: true,
  },
  {
    pattern: /^(none|no|off|plain)$|(^|[ _-])(non?|not|without)[ _-]+(priority )?(inherit|ceiling|protocol)|prio_none/i,
    means: "unlocked",
    advice: "a lock without a protocol can block for as long as other tasks run, and is not modelled here",
  },
  { pattern: /^(pip|pi|bip)$|inherit/i, ...choose("locking", "inheritance") },
  { pattern: /^(i?pcp|icpp|srp|hlp)$|ceiling|prio_protect/i, ...choose("locking", "ceiling") },
  { pattern: /^(npp|npcs)$/i, ...choose("locking", "non-preemptive") },
  {
    pattern:
      /\b(tdma|llf|lst|cfs|sjf|srtf|cbs|pfair|lottery|global|mpcp|dpcp|msrp|mrsp|fmlp|omlp)\b|sched_(other|normal|batch|idle)|least (laxity|slack)|cyclic executive/i,
    advice: "that is not modelled here",
  },
];

/** A column with one of these words alone says what kind of thing a row is. */
export const TYPE_COLUMNS = words("type kind class category context typ art tipo");
export const HANDLER_TYPE =
  /^((hw|hardware)[ _-]?)?(isr|irq|interrupt)s?([ _-]?(handler|service routine|(cat(egory)?)? ?[12]))?$|^cat(egory)? ?[12] isr$/i;
/** A column with one of these words says how its task arrives, and only these labels leave it strictly periodic. */
export const ARRIVAL_COLUMNS = words("type kind typ art tipo activation trigger* arrival* periodicity");
export const PERIODIC_LABEL =
  /^(strictly )?(periodi\w*|cyclic|zyklisch|p|tt|time[ _-]?triggered|timer|timing ?event|hard|firm|soft|basic|extended|(free)?rtos|(?=task|thread))( ?(task|thread))?$/i;
export const SPORADIC_LABEL =
  /^(is.?)?(sporadi\w*|(a|non.?|not )periodi\w*|async\w*|on.?demand|event([ _-]?(driven|triggered|based))?)( task)?\??$/i;
/** Anywhere in a row, as in a note. */
export const SPORADIC_WORD = /sporadi|(\ba|non.?|not )periodi|event.?(driven|triggered|based)/i;
export const TASK_TYPE = /^((rtos|freertos) )?(task|thread)$/i;
/** Further labels that say nothing but what the analysis assumes anyway. */
export const NEUTRAL_LABEL =
  /^((fully )?preempt(ive|[ai]ble)|full|bcc[12]|[hfs]rt|s|polling|(hard|firm|soft|implicit|constrained) deadline|implicit|constrained|arbitrary|relative|normal|regular|application|app|user|system|kernel|background|idle|((hard|firm|soft)[ _-])?(rt|real[ _-]?time))( (task|thread))?$/i;
/** An OSEK extended task may wait for an event within a job. Self-suspension is not modelled. */
export const SUSPENDING_LABEL = /extended/i;
/** With such a name a row may be a handler, as with ADC_IRQHandler, UART_Handler or TIMER0_vect. So it may with such a label. */
export const HANDLER_NAME = /ISR|Isr|_Handler$|_vect$|(?<![a-zA-Z])(isrs?|nmi|NMI)(?![a-zA-Z])|^isr[A-Z]/;
export const HANDLER_TOPIC = /irq|fiq|interrupt|systick|pendsv/i;
export const HANDLER_LABEL = /\b(handlers?|exceptions?|int|hw|zli)\b/i;
