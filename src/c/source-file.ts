import { SourceText } from './text.js';

/** A file as C. Nothing is scanned or parsed until it is asked for. */
export class SourceFile extends SourceText {}
