/** How access differs between two versions. */
export const VERDICTS = ['same', 'narrower', 'wider', 'mixed'] as const;
export type Verdict = (typeof VERDICTS)[number];
