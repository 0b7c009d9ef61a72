import { Observable, type OperatorFunction } from 'rxjs';

/** A step that keeps state, and gives any number of outputs for each input. */
export interface Stage<In> {
  push(input: In): void;
  end?(): void;
}

export type Emit<Out> = (output: Out) => void;

/** Makes an operator of a stage. Each subscription gets its own, and an exception becomes the stream's error. */
export function operatorOf<In, Out>(create: (emit: Emit<Out>) => Stage<In>): OperatorFunction<In, Out> {
  return (inputs) =>
    new Observable((subscriber) => {
      const stage = create((output) => subscriber.next(output));
      const guarded = (step: () => void): void => {
        try {
          step();
        } catch (error) {
          subscriber.error(error);
        }
      };
      return inputs.subscribe({
        next: (input) => guarded(() => stage.push(input)),
        error: (error) => subscriber.error(error),
        complete() {
          guarded(() => stage.end?.());
          subscriber.complete();
        },
      });
    });
}
