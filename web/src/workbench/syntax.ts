import { useLoad, useSettled } from "../ui/hooks";
import { checkSyntax, type Fault, type Form } from "./answer";

/** A longer text is checked only when it is sent. */
const longestChecked = 100_000;

/** Checks the syntax of a text whenever the user pauses in typing it. */
export function useSyntax(store: string, text: string): { form?: Form; fault?: Fault } | undefined {
  const settled = useSettled(text, 500);
  const checked = useLoad(
    async (signal) =>
      settled.trim() && settled.length < longestChecked ? checkSyntax(store, settled, signal) : undefined,
    [settled],
  );
  return settled === text ? checked.data : undefined;
}

export const describeFault = ({ line, column, cause }: Fault): string => `Line ${line}, column ${column}: ${cause}`;
