/** Each example's files under examples/, which the build copies beside the page, and its options. */
export const EXAMPLES: Record<string, { files: string[]; options?: Record<string, string> }> = {
  "Three tasks with jitter": { files: ["tasks.csv"] },
  "Firmware with locks": { files: ["firmware.csv"], options: { locking: "ceiling" } },
  "Interrupt handlers above tasks": {
    files: ["tutorial/motor.csv"],
    options: { priorities: "high-number-first", interruptPriorities: "low-number-first", locking: "inheritance" },
  },
  "A CAN bus": {
    files: ["scooter.dbc"],
    options: { assumedPeriod: "20", queuingJitter: "0.2", accept: "queue-assumed" },
  },
  "A bus with chosen offsets": {
    files: ["pack.dbc"],
    options: { offsets: "chosen", queuingJitter: "0.1", accept: "queue-assumed" },
  },
  "A chain from pedal to wheel": { files: ["brake.json"] },
  "Tasks to place on two cores": {
    files: ["drone.csv"],
    options: { route: "placement", cores: "2", objective: "most-headroom", locking: "ceiling" },
  },
  "A Mixing Set": { files: ["mixing-set.json"] },
  "A stochastic program": { files: ["depots/depots.cor", "depots/depots.tim", "depots/depots.sto"] },
};
