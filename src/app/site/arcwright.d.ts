// The types of arcwright.js, which .ci/packages generates from app/worker.rs. That file documents the methods.

export default function load(source: { module_or_path: WebAssembly.Module }): Promise<unknown>;

export class Engine {
  static start(): Engine;
  call(call: string): string;
  upload(name: string, bytes: Uint8Array): string;
  labels(): string;
  learn(labels: string): void;
  content(id: number): Uint8Array | undefined;
  receive(id: number, bytes: Uint8Array): void;
}
