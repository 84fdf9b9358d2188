export const SCALE_CHECKS = {};
