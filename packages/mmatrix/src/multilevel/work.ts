// Rough costs, in the float operations that `pace` counts. They decide only how often the clock is read.

/** One variable's part in a sweep over a level. */
export const SWEEP_WORK = 10;
/** Bringing one row of a coarse matrix up to date. */
export const ROW_WORK = 50;
/** Forming one aggregate, or listing its neighbours. */
export const AGGREGATE_WORK = 100;
