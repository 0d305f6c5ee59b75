// Draws the model's surfaces, and strokes over them.

struct Settings {
  projection: mat4x4f,
  // The direction to the eye; the scale of the displacement.
  eye: vec4f,
  // The direction of the light; how strong knot lines are.
  light: vec4f,
  // What lies where dot(plane, (x, 1)) > 0 is cut away.
  plane: vec4f,
  // The value at the colour map's start, and 1 / its range, or 0 for no field; pixels across and down.
  range: vec4f,
  // The colour with no field; pixels to a CSS pixel.
  plain: vec4f,
  marked: vec4f,
  colours: array<vec4f, STOPS>,
}

@group(0) @binding(0) var<uniform> settings: Settings;

struct Surface {
  @builtin(position) clip: vec4f,
  // The value; the height above the plane; how strongly it is marked; whether it is the cut face.
  @location(0) values: vec4f,
  @location(1) normal: vec3f,
  @location(2) parameters: vec3f,
  // Whole numbers are knots.
  @location(3) spans: vec3f,
}

@vertex
fn surfaceVertex(
  @location(0) position: vec4f,
  @location(1) displacement: vec4f,
  @location(2) normal: vec4f,
  @location(3) point: vec4f,
  @location(4) spans: vec4f,
) -> Surface {
  let height = dot(settings.plane, vec4f(position.xyz, 1.0));
  let cut = f32(u32(point.w) % 8u == CUT);
  let moved = position.xyz - cut * height * settings.plane.xyz + settings.eye.w * displacement.xyz;
  let values = vec4f(position.w, (1.0 - cut) * height, spans.w, cut);
  let facing = select(normal.xyz, settings.plane.xyz, cut == 1.0);
  return Surface(settings.projection * vec4f(moved, 1.0), values, facing / max(length(facing), 1e-18), point.xyz, spans.xyz);
}

// 1 on a line where a coordinate is a whole number, and 0 from `width` pixels away. Lines fade where they crowd.
fn lines(at: vec3f, width: f32) -> f32 {
  let step = fwidth(at);
  let nearness = saturate(width + 0.5 - abs(at - round(at)) / max(step, vec3f(1e-9)));
  let shown = nearness * smoothstep(vec3f(3.0), vec3f(9.0), 1.0 / (settings.plain.w * max(step, vec3f(1e-9)))) * vec3f(step > vec3f(1e-5));
  return max(shown.x, max(shown.y, shown.z));
}

@fragment
fn surfaceFragment(surface: Surface) -> @location(0) vec4f {
  let onKnot = settings.light.w * lines(surface.spans, 0.4 * settings.plain.w);
  let onEdge = 0.7 * lines(surface.parameters, 0.8 * settings.plain.w);
  if (surface.values.y > 0.0) {
    discard;
  }
  let along = saturate((surface.values.x - settings.range.x) * settings.range.y) * f32(STOPS - 1u);
  let stop = min(u32(along), STOPS - 2u);
  let mapped = mix(settings.colours[stop].rgb, settings.colours[stop + 1u].rgb, along - f32(stop));
  let stripe = 0.75 + 0.25 * step(0.5, fract((surface.clip.x + surface.clip.y) / (10.0 * settings.plain.w)));
  let colour = mix(select(settings.plain.rgb, mapped, settings.range.y > 0.0), settings.marked.rgb, surface.values.z * stripe);
  let either = surface.normal / max(length(surface.normal), 1e-9);
  let normal = either * sign(dot(either, settings.eye.xyz));
  let diffuse = 0.62 + 0.28 * dot(normal, settings.eye.xyz) + 0.2 * saturate(dot(normal, settings.light.xyz));
  let gloss = 0.13 * pow(saturate(dot(normal, normalize(settings.light.xyz + settings.eye.xyz))), 40.0);
  return vec4f(mix(colour * diffuse + gloss, vec3f(0.04, 0.05, 0.08), max(onKnot, onEdge)), 1.0);
}

struct Stroke {
  @builtin(position) clip: vec4f,
  @location(0) colour: vec4f,
  // In pixels: along the stroke from its start, and across it; its length; half its width.
  @location(1) local: vec4f,
}

// `start.w` is the width in CSS pixels, and `end.w` how far to come forward in depth.
@vertex
fn strokeVertex(@builtin(vertex_index) corner: u32, @location(0) start: vec4f, @location(1) end: vec4f, @location(2) colour: vec4f) -> Stroke {
  let half = 0.5 * settings.range.zw;
  let a = settings.projection * vec4f(start.xyz, 1.0);
  let b = settings.projection * vec4f(end.xyz, 1.0);
  let run = (b.xy - a.xy) * half;
  let along = select(vec2f(1.0, 0.0), normalize(run), length(run) > 1e-3);
  let radius = 0.5 * start.w * settings.plain.w;
  let offset = (2.0 * vec2f(f32(corner / 2u), f32(corner % 2u)) - 1.0) * (radius + 1.0);
  let base = select(a, b, corner > 1u);
  let clip = vec4f(base.xy + (offset.x * along + offset.y * vec2f(-along.y, along.x)) / half, max(0.0, base.z - end.w), 1.0);
  return Stroke(clip, colour, vec4f(offset.x + f32(corner / 2u) * length(run), offset.y, length(run), radius));
}

@fragment
fn strokeFragment(stroke: Stroke) -> @location(0) vec4f {
  let gap = length(vec2f(stroke.local.x - clamp(stroke.local.x, 0.0, stroke.local.z), stroke.local.y));
  let cover = stroke.colour.a * saturate(stroke.local.w + 0.5 - gap);
  if (cover < 0.02) {
    discard;
  }
  return vec4f(stroke.colour.rgb * cover, cover);
}
