// A canvas' events as plain data, so that they can go to a viewer in a worker.

export type ViewInput =
  | { type: 'resize'; width: number; height: number; pixelRatio: number }
  | {
      type: 'down' | 'move' | 'up' | 'leave';
      id: number;
      x: number;
      y: number;
      button: number;
      shift: boolean;
      touch: boolean;
    }
  | { type: 'wheel'; x: number; y: number; pixels: number }
  | { type: 'key'; key: string; shift: boolean };

const POINTER_EVENTS = {
  pointerdown: 'down',
  pointermove: 'move',
  pointerup: 'up',
  pointercancel: 'leave',
  pointerleave: 'leave',
} as const;
const KEYS = /^(arrow\w+|enter|escape|[-+=fnpxyz])$/;

/** Returns a function that stops it. */
export function forwardInput(canvas: HTMLCanvasElement, send: (input: ViewInput) => void): () => void {
  const listening = new AbortController();
  const options = { signal: listening.signal, passive: false };
  const placeOf = ({ clientX, clientY }: MouseEvent): { x: number; y: number } => {
    const { left, top } = canvas.getBoundingClientRect();
    return { x: clientX - left, y: clientY - top };
  };
  for (const name of Object.keys(POINTER_EVENTS) as (keyof typeof POINTER_EVENTS)[]) {
    const forward = (event: PointerEvent): void => {
      if (name === 'pointerdown') canvas.setPointerCapture(event.pointerId);
      const { pointerId: id, button, shiftKey, ctrlKey, metaKey, pointerType } = event;
      send({
        type: POINTER_EVENTS[name],
        id,
        ...placeOf(event),
        button,
        shift: shiftKey || ctrlKey || metaKey,
        touch: pointerType === 'touch',
      });
    };
    canvas.addEventListener(name, forward, options);
  }
  const forwardWheel = (event: WheelEvent): void => {
    event.preventDefault();
    send({ type: 'wheel', ...placeOf(event), pixels: event.deltaY * (event.deltaMode ? 30 : 1) });
  };
  const forwardKey = (event: KeyboardEvent): void => {
    if (event.ctrlKey || event.metaKey || event.altKey || !KEYS.test(event.key.toLowerCase())) return;
    event.preventDefault();
    send({ type: 'key', key: event.key.toLowerCase(), shift: event.shiftKey });
  };
  canvas.addEventListener('wheel', forwardWheel, options);
  canvas.addEventListener('keydown', forwardKey, options);
  canvas.addEventListener('contextmenu', (event) => event.preventDefault(), options);
  canvas.tabIndex = 0;
  // Containment keeps the drawing buffer's size from feeding back into the layout.
  Object.assign(canvas.style, { touchAction: 'none', contain: 'size' });
  const measure = (): void =>
    send({ type: 'resize', width: canvas.clientWidth, height: canvas.clientHeight, pixelRatio: devicePixelRatio });
  const observer = new ResizeObserver(measure);
  observer.observe(canvas);
  measure();
  return () => {
    listening.abort();
    observer.disconnect();
  };
}
