/** What a file suggests, and a request has no key for. It brings on warnings, and changes no result. */
export interface Hints {
  /** The positions of the tasks that look like interrupt handlers, and are not read as such. */
  likelyHandlers?: ReadonlySet<number>;
  /** The file's own warnings name those. */
  warned?: boolean;
  /** The locks may be semaphores, which follow no locking protocol. */
  hasSemaphores?: boolean;
  /** It has offsets other than 0, whether they are read or not. */
  hasOffsets?: boolean;
  /** What to say if the request asks for offsets, and no task has one. */
  whyNoOffsets?: string;
}
