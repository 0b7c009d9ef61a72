/** Runs a check on something just opened, and closes it if the check fails. */
export async function closingOnError<Result>(
  opened: { close(): Promise<void> },
  check: () => Result | Promise<Result>,
): Promise<Result> {
  try {
    return await check();
  } catch (error) {
    await opened.close();
    throw error;
  }
}
