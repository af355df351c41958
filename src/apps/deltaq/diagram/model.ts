/** A step in an outcome diagram. */
export type DiagramStep =
  /** Something that is only observed. */
  | { readonly kind: 'outcome'; readonly name: string }
  /** A probe that the diagram defines elsewhere. */
  | { readonly kind: 'probe'; readonly name: string }
  | {
      readonly kind: 'first' | 'all' | 'choice';
      readonly name: string;
      readonly branches: readonly (readonly DiagramStep[])[];
      /** Of a choice, one for each branch. */
      readonly chances?: readonly number[];
    };

/**
 * The probes of a diagram, each with the steps that it spans. `system` is the last, if it is there.
 */
export type Diagram = readonly { readonly name: string; readonly steps: readonly DiagramStep[] }[];
