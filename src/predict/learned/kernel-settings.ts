// The covariance of the Gaussian process, for y = 100 ln CCS. These numbers maximised the marginal likelihood on the
// half of C3SDB's compounds that `isSetAside` picks. They belong to version 1 of the model's format.

/** Variances in %². Each is for all adducts, for like adducts, or for the very same one. */
export const VARIANCES = {
  any: { descriptors: 2, fragments: 0.3 },
  like: { constant: 0.5, size: 1, slope: 1.7, descriptors: 13, fragments: 0.5 },
  same: { constant: 0.05, fragments: 0.35, molecule: 0.05 },
  /** Of a source's level, of its slope against `smallness`, and of its level for one family of adducts. */
  source: { constant: 0.8, smallness: 0.7, family: 0.6 },
};

/** The squared distances at which two adducts, and two logarithms of volume, are 1/e alike. */
export const REACH = { adduct: 4, volume: 0.5 };

/** Of the ions that were set aside. */
export const TYPICAL = { logVolume: 4.9, smallness: 0.195, smallnessSpread: 0.084 };

/** For each of a molecule's descriptors, then for each of its sizes: the change that counts as a distance of 1. */
// biome-ignore format: a table
export const LENGTH_SCALES = [
  20, 7.4, 8.1, 7.3, 19, 26, 7.7, 26, 18, 11, 31, 13, 5.3, 14, 3.5, 6.6, 4.7, 8.1, 4.6, 9.7, 13, 9.2, 5, 9.3, 7.5,
  5.3, 5.8, 7.1, 7.7, 3.3, 3, 5.3, 7.3, 5.9, 9.2, 7.2, 1.6, 19, 11, 13, 6.5, 5.4, 14, 4.8, 9.4, 10, 9.8, 5.9, 7.1, 12,
  9.4, 5.8, 1.8, 27, 40, 7.1, 15, 11, 29, 19, 15, 9.2, 4.5, 15, 12, 18, 13, 15, 34, 13, 5.3, 19, 30, 30, 3.2, 23, 29,
  16, 12, 5.8, 31, 15, 3.4, 3.6, 6.4, 8.7, 14, 14, 19, 3.4, 23, 28, 7.5, 6.6, 6.3, 6.1, 1.6, 6.3, 6, 4.8, 6.7, 5, 13,
  12, 3.7, 3.2, 1.6, 2, 5.5, 4.4, 4.8, 4.5, 3.1, 2.1, 3, 2.7, 2.4, 2.3, 1.1, 6.8, 28, 5.3, 4.7, 1.7, 7.8, 5.2, 17, 11,
  8.3, 22, 44, 40, 5, 2.8, 7.2, 11, 11, 13, 15, 26, 10, 12, 10, 10, 8.8, 6.8, 11, 8.7, 20,
];
