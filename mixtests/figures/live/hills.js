// A likelihood surface as bands of colour, and their key.

import { clamp, fixed, make } from "./drawing.js";

function shaded({ heights, bands }, width, height) {
  const canvas = make("canvas", { width, height });
  const image = new ImageData(width, height);
  const last = heights.length - 1;
  for (let row = 0; row < height; row++) {
    const up = (1 - (row + 0.5) / height) * last;
    const [below, above, part] = [heights[Math.floor(up)], heights[Math.ceil(up)], up % 1];
    const line = below.map((value, i) => value + part * (above[i] - value));
    for (let column = 0; column < width; column++) {
      const across = ((column + 0.5) / width) * last;
      const value = line[Math.floor(across)] + (across % 1) * (line[Math.ceil(across)] - line[Math.floor(across)]);
      const band = clamp(Math.floor((value - bands.low) / bands.step) + 1, 0, bands.colours.length - 1);
      image.data.set(bands.colours[band], 4 * (row * width + column));
    }
  }
  canvas.getContext("2d").putImageData(image, 0, 0);
  return canvas.toDataURL();
}

export const hills = (terrain, place) => make("image", { ...place, href: shaded(terrain, Math.round(place.width), Math.round(place.height)), preserveAspectRatio: "none" });

export function colourKey({ low, top, colours }) {
  const swatches = colours.map(([red, green, blue]) => make("i", { style: `background: rgb(${red} ${green} ${blue})` }));
  return make("div", { class: "key" }, `2·log LR: ${fixed(low)}`, make("span", {}, swatches), fixed(top));
}
