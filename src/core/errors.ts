/** A failure whose message is written for the user: it names the subject, the cause and the remedy. */
export class PulsepairError extends Error {
  override name = 'PulsepairError';
}

/** Bad usage or unreadable input. The command line exits with status 2. */
export class InputError extends PulsepairError {
  override name = 'InputError';
}

/** A fault while running, such as a full disk or a lost device. The command line exits with status 1. */
export class FaultError extends PulsepairError {
  override name = 'FaultError';
}

const SYSTEM_CAUSES: Record<string, string> = {
  ENOENT: 'no such file or folder. Check the path',
  ENOTDIR: 'part of the path is not a folder. Check the path',
  EISDIR: 'this is a folder. Name a file',
  EACCES: 'permission denied. Check its owner and mode',
  EPERM: 'permission denied. Check its owner and mode',
  EROFS: 'the file system is read-only. Choose another place',
  ENOSPC: 'the disk is full. Free some space or choose another place',
  EDQUOT: 'the disk quota is used up. Free some space or choose another place',
  EFBIG: 'the file has reached the size limit of this disk or account. Choose another place',
  EEXIST: 'the file exists already. Choose another name',
};

export function errorCode(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}

/** The cause of any error in words, without a final full stop. */
export function causeOf(error: unknown): string {
  const message = error instanceof Error ? error.message : String(error);
  return SYSTEM_CAUSES[errorCode(error) ?? ''] ?? message.replace(/\.$/, '');
}

export function unreadable(path: string, error: unknown): PulsepairError {
  if (error instanceof PulsepairError) return error;
  return new InputError(`Cannot read ${path}: ${causeOf(error)}.`, { cause: error });
}

/** A path that cannot be created is bad usage; a disk that fails is a fault. */
export function unwritable(path: string, error: unknown): PulsepairError {
  if (error instanceof PulsepairError) return error;
  const isUsage = ['ENOENT', 'ENOTDIR', 'EISDIR', 'EACCES', 'EROFS', 'EEXIST'].includes(errorCode(error) ?? '');
  return new (isUsage ? InputError : FaultError)(`Cannot write ${path}: ${causeOf(error)}.`, { cause: error });
}

/** What a value is, for a message: "Float64Array", "Object", "undefined". */
export const typeNameOf = (value: unknown): string =>
  value === null || value === undefined ? String(value) : (Object(value).constructor?.name ?? 'Object');
