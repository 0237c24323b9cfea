// Every word that a table's header may use. A new name is one more word here.
//
// Names are written in lower case, without accents, spaces or filler words: "Worst-case execution time" is "execution".

export const words = (...lines: string[]): string[] => lines.flatMap((line) => line.split(" "));

/** Each of the things with each of the states, in either order: "IRQs off" and "disable IRQs". */
const joined = (things: string, states: string): string[] =>
  words(things).flatMap((thing) => words(states).flatMap((state) => [thing + state, state + thing]));

/** The names of each field. Two columns with such a name for one field are refused. */
export const NAMES = {
  name: words("name label"),
  /** Names a task only where no column is called a name. */
  id: words("id identifier task thread process runnable tau τ"),
  wcet: words("c ci e ei wcet execution exec computation cost runtime"),
  period: words("t ti period cycle"),
  interarrival: words("interarrival mit miat iat separation"),
  /** The longest gap between arrivals, which bounds no load. */
  longestGap: words("maxiat"),
  rate: [],
  deadline: words("d di deadline dl"),
  jitter: words("j ji jitter η"),
  blocking: words("b bi blocking block"),
  priority: words("priority prio pri pr"),
  processor: words("processor cpu core pe ecu node proc"),
  /** A processor or a lock. */
  resource: [],
  set: [],
  /** These three are read only for a whole system. */
  bcet: [],
  after: [],
  afterAll: [],
  /** These two are read only if the request asks for offsets. */
  offset: words("offset"),
  clock: [],
  unit: words("unit units"),
  /** The period or the priority. */
  p: words("p pi"),
  interrupt: [],
  /** A column of types, of which some say "ISR". */
  taskType: [],
  preemptive: words("preemptive preemptable preemptible preemption preempt preemptiontype preemptionmode"),
  nonPreemptive: words(
    "nonpreemptive nonpreemptable nonpreemptible nonpreempt nopreempt nopreemption notpreemptive np cooperative coop",
  ),
  nonPreemptiveRegion: words(
    "nonpreemptiveregion nonpreemptivesection nonpreemptivelength nonpreemptivechunk nonpreemptablesection",
    "nonpreemptiblesection npr nps npregion npsection",
  ),
  /** These two are regions as well, but do not make a task preemptive elsewhere. */
  interruptsOff: joined(
    "interrupt interrupts irq irqs int ints",
    "off disabled disable masked masking locked lock lockout",
  ),
  schedulerLock: joined(
    "scheduler sched scheduling preemption preempt",
    "off disabled disable locked lock suspended suspend suspension",
  ),
  segments: words("segments subjobs nonpreemptivesegments"),
  threshold: words("threshold preemptionthreshold preemptthreshold"),
  lock: words("lock locks mutex mutexes semaphore lockname sharedresource"),
  criticalSection: [
    ...words("criticalsection criticalsectionlength criticalregion cslength"),
    ...joined("mutex lock semaphore", "hold held holding duration"),
  ],
  burst: words("burst burstsize burstcount"),
  minDistance: words("mindistance minimumdistance mindist"),
  contextSwitch: words("contextswitch contextswitching contextswitchcost contextswitchoverhead ctxswitch ctxsw"),
} satisfies Record<string, string[]>;

export type Field = keyof typeof NAMES;

/** Names that are read only where no column has one of the names above. */
export const FALLBACK_NAMES: Partial<Record<Field, string[]>> = {
  name: words("nom nombre nome bezeichnung 名称 名 имя название"),
  id: words("i aufgabe tache tarea tarefa 任务 задача"),
  wcet: words(
    "duration et compute computing processing bursttime cpuburst cpubursttime capacity",
    "ausfuhrungszeit ausfuehrungszeit laufzeit rechenzeit dauer duree calcul ejecucion computo duracion execucao computacao duracao 执行 运行 计算",
  ),
  interarrival: words(
    "mininterval minimuminterval mingap minimumgap minarrivalinterval minimumarrivalinterval minbetweenarrivals",
  ),
  period: words("interval periode periodendauer zykluszeit periodo 周期 период"),
  rate: words("rate arrivalrate frequency freq hz khz frequenz frequence frecuencia frequencia 频率"),
  deadline: words(
    "ddl responsedeadline requiredresponse delai delaicritique due duedate dline frist termin zeitschranke echeance datelimite limite plazo fechalimite vencimiento",
    "prazo datalimite prazolimite plazolimite prazofinal 截止 截止期 截止期限 截止日期 期限 时限 死线 最后期限 дедлайн срок",
  ),
  jitter: words(
    "jit schwankung zeitschwankung zittern gigue fluctuacion variacion flutuacao variacao tremulacao 抖动 джиттер",
  ),
  blocking: words("blockierung blockierzeit blockierungszeit blockade blocage bloqueo bloqueio 阻塞"),
  priority: words("prioritat prioritaet priorite prioridad prioridade 优先级 приоритет"),
  processor: words("prozessor kern processeur coeur procesador processador nucleo 处理器"),
  resource: words("resource ressource recurso"),
  set: words("set taskset"),
  interrupt: words("interrupt isr irq interrupthandler"),
  criticalSection: words("cs hold holding"),
  bcet: words("bcet bestcaseexecutiontime"),
  offset: words("initialoffset startoffset phase phasing firstarrival arrival start startdelay releasetime o φ"),
  clock: words("clock"),
  afterAll: words("afterall"),
  after: words("after pred predecessor activatedby triggeredby"),
};

/** The fields that hold times. */
export const TIME_FIELDS = [
  ...(["wcet", "bcet", "period", "interarrival", "longestGap", "rate", "deadline", "jitter", "blocking"] as const),
  ...([
    "nonPreemptiveRegion",
    "interruptsOff",
    "schedulerLock",
    "segments",
    "criticalSection",
    "minDistance",
    "contextSwitch",
    "offset",
  ] as const),
] satisfies Field[];

/** The key of a request that a field gives, where it is not the field's own name. */
export const KEY_OF_FIELD: Partial<Record<Field, string>> = {
  id: "name",
  interarrival: "period",
  longestGap: "maxPeriod",
  rate: "period",
  taskType: "interrupt",
  nonPreemptive: "preemptive",
  interruptsOff: "nonPreemptiveRegion",
  schedulerLock: "nonPreemptiveRegion",
  lock: "locks",
  criticalSection: "locks",
};

export const FILLERS = words(
  "task thread time times max maximum worst case wc relative rel release activation sampling in of i bound level term os rtos is",
  "zeit temps tiempo tempo de du da do la le relatif relativa relativo maximale maxima maximo liberacion liberacao activacion ativacao",
);
/** Chinese has no spaces, so its fillers are cut out of a word. */
export const CHINESE_FILLERS = /任务(?=\p{Script=Han})|时间|相对|最坏情况|最坏|释放/gu;
export const MINIMUM = words("min minimum minimal shortest");
export const MAXIMUM = words("max maximum maximal longest upper maximale maxima maximo");
/** Beside "processor" or "set", these change nothing. */
export const NUMBERING = words(
  "id no nr number index idx name assigned affinity allocated allocation mapped mapping target",
);
/** In brackets, these say nothing about the unit. */
export const REMARKS = words(
  "measured estimated assumed nominal required budget approx hard soft firm est estimate calculated computed guess limit target spec design planned",
);
/** A wcet or a period with one of these words is another figure than the one wanted. */
export const STATISTICS = words("min minimum best bcet acet wcrt bcrt avg average mean periodic");
/** A column with one of these words is about something else, however close its name comes to a known one. */
export const OTHER_TOPICS = words(
  "type kind miss misses missed overrun overruns met output response margin slack load usage utilization utilisation %",
);
export const OTHER_UNITS = words("tick ticks cycles clocks ps minutes h hours hz khz mhz garbled");
/** Losing one of these columns to a slip of the pen would change the verdict. */
export const WATCHED = words(
  "wcet execution prio priority period interarrival deadline jitter blocking processor preemptive",
);
