import { short } from '../../base/wording.ts';
import { COLOUR_MAP, cssOf } from '../../view/colours.ts';
import type { Legend } from '../../view/scenery.ts';

/** What the canvas holds at this moment, on a background and with the legend beside it. */
export function snapshot(
  canvas: OffscreenCanvas,
  legend: Legend | null,
  background: string,
  ink: string,
): Promise<Blob> {
  const unit = Math.max(1, canvas.height / 700);
  const picture = new OffscreenCanvas(canvas.width + (legend ? 150 * unit : 0), canvas.height);
  const context = picture.getContext('2d') as OffscreenCanvasRenderingContext2D;
  context.fillStyle = background;
  context.fillRect(0, 0, picture.width, picture.height);
  context.drawImage(canvas, 0, 0);
  if (legend) {
    const [top, height] = [50, Math.min(240, canvas.height / unit - 90)];
    context.setTransform(unit, 0, 0, unit, canvas.width + 10 * unit, 0);
    const gradient = context.createLinearGradient(0, top + height, 0, top);
    for (const [i, colour] of COLOUR_MAP.entries()) gradient.addColorStop(i / (COLOUR_MAP.length - 1), cssOf(colour));
    context.fillStyle = gradient;
    context.fillRect(0, top, 16, height);
    Object.assign(context, { fillStyle: ink, font: '14px sans-serif', textBaseline: 'middle' });
    context.fillText(legend.quantity, 0, top - 22);
    for (const share of [0, 0.25, 0.5, 0.75, 1])
      context.fillText(short(legend.low + share * (legend.high - legend.low), 4), 24, top + (1 - share) * height);
    if (legend.magnification) context.fillText(`deformed × ${short(legend.magnification, 2)}`, 0, top + height + 26);
  }
  return picture.convertToBlob({ type: 'image/png' });
}
