/** A moment on two clocks: one can be set back, and the other stands still while the machine is suspended. */
export class Deadline {
  private readonly wall: number;
  private readonly steady: number;

  constructor(milliseconds: number) {
    this.wall = Date.now() + milliseconds;
    this.steady = performance.now() + milliseconds;
  }

  get millisecondsLeft(): number {
    return Math.min(this.wall - Date.now(), this.steady - performance.now());
  }
}
