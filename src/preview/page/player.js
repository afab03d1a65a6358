// The player, which runs the job in the machine's own time, or a number of times as fast.

import { showFinished } from "./finished.js";
import { chooseLine, textLines } from "./listing.js";
import { data, moveCount, picture, state } from "./scene.js";

/** Unless the user chooses a rate, the job plays at the lowest that takes no longer than this, in ms. */
const LONGEST_PLAY_MS = 15000;
/** A drawing has no times, and plays for this long for each move, within these limits, in ms. */
const UNTIMED_MS = { move: 60, least: 4000, most: 25000 };

const playButton = /** @type {HTMLButtonElement} */ (document.getElementById("play"));
const slider = /** @type {HTMLInputElement} */ (document.getElementById("position"));
const rateList = /** @type {HTMLSelectElement} */ (document.getElementById("rate"));
const readout = /** @type {HTMLOutputElement} */ (document.getElementById("current"));

let frameRequest = 0, isRateChosen = false;
/** The machine time that has been played, in ms. */
let elapsed = 0;
/** @type {Map<number, number>} The ms for which the machine stands still before a move. */
let waits = new Map();

/** @type {(seconds: number) => string} A time in words, as the summaries give it. */
export function duration(seconds) {
  const whole = Math.round(seconds), minutes = Math.floor(whole / 60);
  if (whole < 60) return `${whole} s`;
  return minutes < 60 ? `${minutes} min ${whole % 60} s` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

/** @typedef {{cutting: number, air: number, rapids: number, dwells: number}} Split */

/** @type {(splits: Split[]) => {total: string, parts: string}} The sum of some times, and its parts, in words. */
export function timeInWords(splits) {
  const sum = (/** @type {keyof Split} */ part) => splits.reduce((seconds, split) => seconds + split[part], 0);
  /** @type {[number, string][]} */
  const parts = [[sum("cutting"), "cutting"], [sum("air"), "feeding in air"], [sum("rapids"), "of rapids"], [sum("dwells"), "of dwells"]];
  const shown = parts.filter(([seconds], index) => index === 0 || Math.round(seconds) > 0);
  return { total: duration(parts.reduce((all, [seconds]) => all + seconds, 0)), parts: shown.map(([seconds, what]) => `${duration(seconds)} ${what}`).join(", ") };
}

/** @type {(ms: number) => string} */
function clockFace(ms) {
  const whole = Math.round(ms / 1000), minutes = Math.floor(whole / 60), padded = (/** @type {number} */ part) => String(part % 60).padStart(2, "0");
  return `${minutes < 60 ? minutes : `${Math.floor(minutes / 60)}:${padded(minutes)}`}:${padded(whole)}`;
}

/** @type {(moves: number) => number} The ms that this many moves take. */
function timeOf(moves) {
  if (data.clock.length) return data.clock[moves - 1] ?? 0;
  return moves && moves / moveCount * Math.min(Math.max(moveCount * UNTIMED_MS.move, UNTIMED_MS.least), UNTIMED_MS.most);
}

/** @type {(played: number, time?: number) => void} Shows this many moves, and the tool where it is at `time`. */
function playTo(played, time = timeOf(played)) {
  const isWhole = played >= moveCount, start = timeOf(played) + (waits.get(played) ?? 0);
  const share = isWhole || time <= start ? 0 : (time - start) / (timeOf(played + 1) - start);
  const line = isWhole ? 0 : data.line[share > 0 ? played : played - 1] ?? 0, lines = `line ${isWhole ? textLines.length : line} of ${textLines.length}`;
  Object.assign(state, { played, share });
  [elapsed, slider.value] = [time, String(played)];
  readout.textContent = data.clock.length ? `${clockFace(time)} of ${clockFace(timeOf(moveCount))}, ${lines}` : lines;
  chooseLine(line);
}

function pause() {
  cancelAnimationFrame(frameRequest);
  frameRequest = 0;
  playButton.textContent = "Play";
}

export function togglePlay() {
  if (frameRequest) return pause();
  if (state.played >= moveCount) playTo(0);
  let last = performance.now();
  const step = () => {
    const now = performance.now(), time = Math.min(elapsed + (now - last) * (data.clock.length ? +rateList.value : 1), timeOf(moveCount));
    let { played } = state;
    while (played < moveCount && timeOf(played + 1) <= time) played++;
    last = now;
    playTo(played, time);
    if (played < moveCount) frameRequest = requestAnimationFrame(step);
    else pause();
  };
  showFinished(false);
  playButton.textContent = "Pause";
  picture.isStale ||= state.played === 0;
  step();
}

/** Puts the player at the end of a new result. */
export function resetPlayer() {
  pause();
  waits = new Map(data.waits);
  slider.max = String(moveCount);
  rateList.hidden = !data.clock.length;
  const rates = [...rateList.options].map(option => +option.value);
  if (!isRateChosen) rateList.value = String(rates.find(rate => timeOf(moveCount) / rate <= LONGEST_PLAY_MS) ?? rates.at(-1));
  playTo(moveCount);
}

playButton.onclick = togglePlay;
rateList.onchange = () => { isRateChosen = true; };
slider.oninput = () => { pause(); playTo(+slider.value); };
