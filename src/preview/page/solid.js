// Drawing the stock as a solid, in WebGL 2. Each cell is a corner of the mesh, and one more ring of corners makes the sides.

/** @typedef {import("./stock.js").Stock} Stock */
/** @typedef {{turn: number, tilt: number, zoom: number, right: number, up: number}} Camera Angles in radians; offsets in half heights of the view. */

const VERTEX_SHADER = `#version 300 es
uniform highp sampler2D depths;
uniform int stride;
uniform float cell, thickness;
uniform mat3 turn;
uniform vec2 size, offset;
out vec3 normal;
out vec2 place;
float depth(ivec2 at) { return texelFetch(depths, clamp(at, ivec2(0), textureSize(depths, 0) - 1), 0).r; }
void main() {
  ivec2 cells = textureSize(depths, 0);
  ivec2 corner = (ivec2(gl_VertexID / 2, gl_InstanceID + gl_VertexID % 2) - 2) * stride;
  ivec2 at = clamp(corner, ivec2(0), cells - 1);
  // The ring is two deep, for the top and the foot of the side, so that its edge is sharp.
  vec2 beyond = vec2(corner - at);
  bool isFoot = any(greaterThan(abs(beyond), vec2(stride)));
  // The slope is a weighted mean over five rows, or a wall that lies askew would show in stripes.
  float east = 0.0, north = 0.0;
  for (int beside = -2; beside <= 2; beside++) {
    float weight = float(3 - abs(beside)) / 9.0;
    east += weight * (depth(at + stride * ivec2(1, beside)) - depth(at + stride * ivec2(-1, beside)));
    north += weight * (depth(at + stride * ivec2(beside, -1)) - depth(at + stride * ivec2(beside, 1)));
  }
  normal = turn * normalize(corner == at ? vec3(east, north, 2.0 * cell * float(stride)) : vec3(beyond.x, -beyond.y, 0.0));
  place = (vec2(at) + 0.5) / vec2(cells);
  vec2 span = vec2(cells) * cell;
  vec3 seen = turn * vec3((place - 0.5) * span * vec2(1.0, -1.0), 0.5 * thickness - (isFoot ? thickness : depth(at)));
  seen /= 0.5 * length(vec3(span, thickness));
  float away = 1.0 - 0.2 * seen.z;
  gl_Position = vec4(seen.xy * size + offset * away, -0.5 * seen.z, away);
}`;

const FRAGMENT_SHADER = `#version 300 es
precision highp float;
uniform sampler2D colours;
in vec3 normal;
in vec2 place;
out vec4 seen;
void main() {
  vec3 facing = normalize(normal);
  float light = 0.36 + 0.56 * max(dot(facing, normalize(vec3(-0.55, 0.6, 0.6))), 0.0) + 0.22 * max(facing.z, 0.0);
  seen = vec4(texture(colours, place).rgb * light, 1.0);
}`;

export class Solid {
  /** @param {WebGL2RenderingContext} gl */
  constructor(gl) {
    this.gl = gl;
    this.program = gl.createProgram();
    for (const [kind, source] of /** @type {[number, string][]} */ ([[gl.VERTEX_SHADER, VERTEX_SHADER], [gl.FRAGMENT_SHADER, FRAGMENT_SHADER]])) {
      const shader = /** @type {WebGLShader} */ (gl.createShader(kind));
      gl.shaderSource(shader, source);
      gl.compileShader(shader);
      gl.attachShader(this.program, shader);
    }
    gl.linkProgram(this.program);
    gl.useProgram(this.program);
    gl.enable(gl.DEPTH_TEST);
    ["depths", "colours"].forEach((name, unit) => {
      gl.activeTexture(gl.TEXTURE0 + unit);
      gl.bindTexture(gl.TEXTURE_2D, gl.createTexture());
      for (const filter of [gl.TEXTURE_MIN_FILTER, gl.TEXTURE_MAG_FILTER]) gl.texParameteri(gl.TEXTURE_2D, filter, unit ? gl.LINEAR : gl.NEAREST);
      gl.uniform1i(this.uniform(name), unit);
    });
  }

  /** @param {string} name */
  uniform(name) {
    return this.gl.getUniformLocation(this.program, name);
  }

  /** @param {Stock} stock */
  load({ columns, rows, cell, thickness, depths, colours }) {
    const { gl } = this;
    gl.activeTexture(gl.TEXTURE0);
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.R32F, columns, rows, 0, gl.RED, gl.FLOAT, depths);
    gl.activeTexture(gl.TEXTURE1);
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, columns, rows, 0, gl.RGBA, gl.UNSIGNED_BYTE, colours);
    gl.uniform1f(this.uniform("cell"), cell);
    gl.uniform1f(this.uniform("thickness"), thickness);
  }

  /** @type {(stock: Stock, camera: Camera, stride: number) => void} Draws every `stride`th cell. */
  draw({ columns, rows }, { turn, tilt, zoom, right, up }, stride) {
    const { gl } = this, { width, height } = gl.canvas, least = Math.min(width, height);
    const [cosTurn, sinTurn, cosTilt, sinTilt] = [Math.cos(turn), Math.sin(turn), Math.cos(tilt), Math.sin(tilt)];
    gl.viewport(0, 0, width, height);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    // About Z, and then away from the eye about X; by columns.
    const matrix = [cosTurn, sinTurn * cosTilt, -sinTurn * sinTilt, -sinTurn, cosTurn * cosTilt, -cosTurn * sinTilt, 0, sinTilt, cosTilt];
    gl.uniformMatrix3fv(this.uniform("turn"), false, matrix);
    gl.uniform2f(this.uniform("size"), zoom * least / width, zoom * least / height);
    gl.uniform2f(this.uniform("offset"), right * height / width, up);
    gl.uniform1i(this.uniform("stride"), stride);
    gl.drawArraysInstanced(gl.TRIANGLE_STRIP, 0, 2 * (Math.floor((columns - 1) / stride) + 5), Math.floor((rows - 1) / stride) + 4);
  }
}
